"""Words of an LP file that could be either one name or a piece of algebra."""

import re

from fgpbench.errors import listing
from fgpbench.formats.model_files.draft import Draft
from fgpbench.formats.model_files.lp_terms import CPLEX_TOKEN, NUMBER

# A word such as make-A, between spaces, where a whole name could stand. Two keywords have a hyphen too.
_HYPHENATED_WORD = re.compile(
    r"(?<!\S)(?!(?i:semi-continuous|multi-objectives)\s)[^\W\d][^\s+\-*^<>=:]*+(?:-[^\s+\-*^<>=:]++)++"
    r"(?!\S)(?=[^\S\n]*+(?:[-+<>=\n]|(?i:free)\b))"
)
_LABEL = re.compile(r"(?m)^[^\n:]*+:")
_GLUED_MULTIPLE = re.compile(rf"(?<!\S)(?>{NUMBER.pattern})[^\W\d]\w*+(?!\S)")
_OPERATOR = re.compile(r"[-+*/^,;()]")


def check_hyphens(draft: Draft) -> None:
    """In CPLEX's dialect make-A is a difference. That is not believed if neither part is a variable elsewhere."""
    positions: dict[str, int] = {}
    for match in _HYPHENATED_WORD.finditer(draft.text):
        if not _is_one_name(match):
            positions.setdefault(match[0], match.start())
    if not positions:
        return
    rest = _HYPHENATED_WORD.sub(lambda match: match[0] if _is_one_name(match) else "", draft.text)
    elsewhere = _names_in(_LABEL.sub("", rest))
    uncertain = []
    for word, position in positions.items():
        parts = _names_in(word)
        if parts.isdisjoint(elsewhere):
            raise draft.error(
                position,
                f"ambiguous: is {word[:100]} one name with a hyphen, or a difference? "
                "Write _ for the hyphen in a name, or spaces around a minus sign; or export the model as MPS",
            )
        if not parts <= elsewhere:
            uncertain.append(word)
    if uncertain:
        draft.notes.append(f"taken as differences, not as names with a hyphen: {listing(uncertain)}.")


def check_algebra_in_names(draft: Draft, *, is_from_program: bool) -> None:
    """Round brackets, / , and ; are letters in this format, so a typed x/2 or 2 (x + y) would add variables."""
    for name in draft.columns:
        if name.count("(") != name.count(")"):
            cause = f"the LP format has no brackets, so {name!r} would be a variable. Multiply them out"
            raise draft.error(draft.text.find(name), cause)
    names = [name for name in draft.columns if _joins_variables(name, draft)]
    if names and not is_from_program:
        cause = f"{names[0]!r} would be a new variable. Write each term as in 0.5 x, and each bound on its own line"
        raise draft.error(draft.text.find(names[0]), cause)
    if names:  # a program may write the name x/y beside x and y, but so may a person who adds a row to its file
        draft.notes.append(f"a program wrote it, so each of these is one variable: {listing(names)}.")


def note_leading_digits(draft: Draft) -> None:
    """PuLP would mean 2nd as a name."""
    if words := _GLUED_MULTIPLE.findall(draft.text):
        draft.notes.append(
            f"taken as multiples, not as names that start with a digit: {listing(dict.fromkeys(words))}."
        )


def _names_in(text: str) -> set[str]:
    return {token["name"] for token in CPLEX_TOKEN.finditer(text) if token["name"]}


def _is_one_name(word: re.Match[str]) -> bool:
    """Its hyphens are all inside an index, as in make[a-b]."""
    return _names_in(word[0]) == {word[0]}


def _joins_variables(name: str, draft: Draft) -> bool:
    """Whether the name is made of other variables, numbers and signs alone. An index, as in x(1), is no such case."""
    if name.endswith(")") and not name.startswith("("):
        return False
    factors = []
    for part in _OPERATOR.split(name):
        coefficient = NUMBER.match(part)
        if factor := part[coefficient.end() if coefficient else 0 :]:
            factors.append(factor)
    return bool(factors) and factors != [name] and all(factor in draft.columns for factor in factors)
