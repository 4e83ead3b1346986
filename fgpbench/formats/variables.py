"""Which names are variables, and who controls each.

Where a pattern or an omitted `controls` takes in names that nobody listed, a typo would make a new variable. So such
names are checked against the rest of the file.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain

from fgpbench.algebra.tokens import spelling
from fgpbench.algebra.vocabulary import Vocabulary
from fgpbench.errors import InputError, listing, located, unknown
from fgpbench.formats.patterns import NameIndex, Selector, selectors

_CONFIRM = "If it is a variable, name it in `controls` or [bounds]"
_LOOK_ALIKES = str.maketrans("lo", "10", "_")


def assign_variables(
    controls: Sequence[Sequence[str] | None],
    maker_names: Sequence[str],
    vocabulary: Vocabulary,
    constrained: Collection[str],
    bounds: Collection[str],
) -> tuple[list[list[str]], list[str]]:
    """The variables of each decision maker, and notes for the user.

    `constrained` holds the names that the typed constraints use, and `bounds` the keys of that table.
    """
    omitted = owner_taking_the_rest(controls, maker_names)
    known = _loosely_spelt_names(vocabulary)
    chosen = [_selectors(maker, typed or [], known) for maker, typed in zip(maker_names, controls, strict=True)]
    listed = dict.fromkeys(selector.text for selector in chain(*chosen) if not selector.is_pattern)
    used = dict.fromkeys([*vocabulary.imported, *sorted(vocabulary.mentions, key=_natural_order)])
    candidates = used | listed
    _refuse_parameters_among(candidates, vocabulary)
    vocabulary.refuse_hidden_names(candidates)

    owned = _expand(chosen, maker_names, NameIndex(candidates))
    taken = dict.fromkeys(chain(*owned))
    with located("bounds"):
        bounded = [selector for key in bounds for selector in selectors(key, used)]
        confirmed = {*listed, *vocabulary.imported, *(text for text, is_pattern in bounded if not is_pattern)}
        unlisted = [name for name in used if name not in confirmed]
        patterns = [text for text, is_pattern in bounded if is_pattern and unlisted]
        boxed = set(chain.from_iterable(map(NameIndex(candidates).matches, patterns)))

    uncontrolled = _uncontrolled(vocabulary, taken, confirmed, someone_takes_the_rest=omitted is not None)
    unconstrained = [name for name in unlisted if name not in constrained and name not in boxed]
    used_once = [name for name in unlisted if not vocabulary.mentions[name].elsewhere]
    unused = [name for name in listed if name not in used]
    products = vocabulary.products_like_names(candidates)
    vocabulary.refuse_products(products, {*uncontrolled, *unconstrained, *(() if omitted is None else unused)})
    _refuse_typos(uncontrolled, unconstrained, used_once, vocabulary, used, taken)

    if unused and omitted is not None:
        owner = next(owner for owner, names in enumerate(owned) if unused[0] in names)
        raise InputError(f"controls of {maker_names[owner]}: {unknown('variable', unused[0], used)}")
    if omitted is not None:
        owned[omitted] = [name for name in used if name not in taken]
        if not owned[omitted] and vocabulary.parameters.values:
            raise InputError(
                f"controls of {maker_names[omitted]}: no variable is left for it. "
                f"Is a parameter named like one? The parameters are {listing(vocabulary.parameters.values)}"
            )
    if not any(owned):
        raise InputError("the problem has no variable. Use one in an objective")
    return owned, _notes(products, unused, used_once)


def owner_taking_the_rest(controls: Sequence[object], maker_names: Sequence[str]) -> int | None:
    """The decision maker that omits `controls`, if one does."""
    omitted = [owner for owner, typed in enumerate(controls) if typed is None]
    if len(omitted) > 1:
        makers = " and ".join(maker_names[owner] for owner in omitted[:2])
        raise InputError(f"controls: {makers} both omit it, but only one can take the rest. Add it to the others")
    return omitted[0] if omitted else None


def _refuse_typos(
    uncontrolled: list[str],
    unconstrained: list[str],
    used_once: list[str],
    vocabulary: Vocabulary,
    used: Collection[str],
    taken: Collection[str],
) -> None:
    """Refuse a name that nobody controls, that nothing constrains, or that is used once and resembles another.

    All are found before one is reported, so that a message never suggests a name that is refused too.
    """
    refused = [*uncontrolled, *unconstrained]
    parameters = vocabulary.parameters.values
    typos = _typos(used_once, trusted=_without(chain(used, parameters), [*used_once, *refused]))
    known = _without(dict.fromkeys(chain(taken, used, parameters)), [*refused, *typos])
    if uncontrolled:
        advice = "If it is a variable, add it to `controls`, and if it stands for a number, to [parameters]"
        raise _unknown_variable(uncontrolled[0], known, vocabulary, advice)
    if unconstrained:
        advice = f"No constraint or bound has it. {_CONFIRM}"
        raise _unknown_variable(unconstrained[0], known, vocabulary, advice)
    if typos:
        name, meant = next(iter(typos.items()))
        cause = f"unknown variable {name!r}. Did you mean {meant!r}? No other entry has it. {_CONFIRM}"
        raise vocabulary.mentions[name].error(cause)


def _notes(products: Sequence[str], unused: Sequence[str], used_once: Sequence[str]) -> list[str]:
    notes = []
    if products:
        notes.append(
            f"Read as a parameter times what is in the brackets, not as one indexed name: {listing(products)}. "
            "If it is a name, put it in backquotes. If it is a product, put * before the bracket."
        )
    if unused:
        notes.append(f"No constraint or objective uses {listing(unused)}.")
    if used_once:
        notes.append(
            f"Taken as variables, though not named in `controls` and used in one entry only: {listing(used_once)}."
        )
    return notes


def _loosely_spelt_names(vocabulary: Vocabulary) -> set[str]:
    """The names that `controls` may spell with other gaps, or list in one string.

    An indexed name in backquotes is not among them: beside `x[1,2]`, the entry "x[1, 2]" is another variable.
    """
    quoted = {name for name, mention in vocabulary.mentions.items() if mention.is_quoted and "[" in name}
    return {name for name in vocabulary.numbers if name not in quoted or spelling(name) != name}


def _selectors(maker: str, typed: Sequence[str], known: Collection[str]) -> list[Selector]:
    with located(f"controls of {maker}"):
        return list(dict.fromkeys(selector for text in typed for selector in selectors(text, known)))


def _expand(chosen: list[list[Selector]], maker_names: Sequence[str], index: NameIndex) -> list[list[str]]:
    owners: dict[str, int] = {}
    owned: list[list[str]] = [[] for _ in chosen]
    for owner, choices in enumerate(chosen):
        with located(f"controls of {maker_names[owner]}"):
            selections = (index.matches(text) if is_pattern else [text] for text, is_pattern in choices)
            for name in chain.from_iterable(selections):
                if name not in owners:
                    owners[name] = owner
                    owned[owner].append(name)
                elif owners[name] != owner:
                    raise InputError(f"{name} belongs to both {maker_names[owners[name]]} and this one. Keep it in one")
    return owned


def _refuse_parameters_among(variables: Collection[str], vocabulary: Vocabulary) -> None:
    for name in vocabulary.parameters.values:
        if name in variables:
            raise InputError(f"parameter {name}: it is named like a variable. Rename one of them")
        if name == "objective" and vocabulary.objective is not None:
            raise InputError("parameter objective: the word stands for that of the `constraints_file`. Rename it")


def _uncontrolled(
    vocabulary: Vocabulary, taken: Collection[str], confirmed: Collection[str], *, someone_takes_the_rest: bool
) -> list[str]:
    """The typed names that no decision maker gets."""
    imported = set(vocabulary.imported)
    rest = [name for name in vocabulary.mentions if name not in taken and name not in imported]
    if not someone_takes_the_rest:
        return rest
    # A constraints file lists its variables, so the rest is taken from that list alone.
    return [name for name in rest if imported and name not in confirmed]


def _typos(suspects: Sequence[str], trusted: Sequence[str]) -> dict[str, str]:
    """For each suspect that is a likely typo of a trusted one, that one."""
    if not suspects:
        return {}
    by_form = {form: name for name in trusted for form in _near_forms(name)}
    typos: dict[str, str] = {}
    for name in suspects:
        for form in _near_forms(name):
            if form in by_form:
                typos.setdefault(name, by_form[form])
    return typos


def _without(names: Iterable[str], excluded: Iterable[str]) -> list[str]:
    dropped = set(excluded)
    return [name for name in names if name not in dropped]


def _unknown_variable(name: str, known: Sequence[str], vocabulary: Vocabulary, advice: str) -> InputError:
    if name == "objective":
        advice = "The word stands for the objective of a `constraints_file`, and there is none"
    return vocabulary.mentions[name].error(f"{unknown('variable', name, known)} {advice}")


def _near_forms(name: str) -> Iterator[str]:
    """Two names share a form if they differ in case, in l for 1 or O for 0, or by one letter in a longer word."""
    plain = name.casefold()
    yield plain.translate(_LOOK_ALIKES)
    for word in re.finditer(r"[^\W\d_]{4,}", plain[:40]):
        for index in range(*word.span()):
            yield (plain[:index] + plain[index + 1 :]).translate(_LOOK_ALIKES)


def _natural_order(name: str) -> list[tuple[int, str]]:
    """x2 before x10. Digits are compared by length and then as text, which needs no conversion."""
    parts = re.split(r"([0-9]+)", name)  # every second one is a run of digits
    return [(len(part) if index % 2 else 0, part) for index, part in enumerate(parts)]
