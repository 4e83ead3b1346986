"""The BOUNDS section of an MPS file."""

import math
from collections.abc import Iterable

from fgpbench.errors import listing
from fgpbench.formats.model_files import unsupported
from fgpbench.formats.model_files.draft import Draft
from fgpbench.formats.model_files.mps_fields import NUMBER, Layout, read_number
from fgpbench.formats.model_files.mps_sections import Card

# The sides that a type sets to the card's value, and the types that bring their own values.
_SIDES = {"LO": ["lower"], "LI": ["lower"], "UP": ["upper"], "UI": ["upper"], "FX": ["lower", "upper"]}
_IMPLIED_SIDES = {
    "FR": {"lower": -math.inf, "upper": math.inf},
    "MI": {"lower": -math.inf},
    "PL": {"upper": math.inf},
    "BV": {"lower": 0.0, "upper": 1.0},
}
_INTEGER_TYPES = ("LI", "UI", "BV")
_SEMICONTINUOUS_TYPES = ("SC", "SI")


def read_bounds(draft: Draft, layout: Layout, cards: Iterable[Card]) -> list[str]:
    """Put the bounds into the draft, and give the names of their sets."""
    marked_as_integer = list(draft.integers)
    stated = draft.stated_bounds
    set_names: dict[str, None] = {}
    for card in cards:
        fields = layout.fields(card, has_type=True)
        set_name, column, sides = _bound(draft, card, fields)
        # An open side may be closed later, as by FR and then LO. Solvers differ on which of two numbers wins.
        for side, earlier in stated.get(column, {}).items():
            if math.isfinite(earlier) and sides.get(side, earlier) != earlier:
                cause = f"the {side} bound of {column} is {earlier:g} already. Keep one of the two"
                raise draft.error(card.position_of(column), cause)
        draft.set_bounds(column, card.position, **sides)
        set_names[set_name] = None
        if fields[0].upper() in _INTEGER_TYPES:
            draft.integers.setdefault(column, card.position)

    # Two conventions of the format, for what is not stated.
    for name in marked_as_integer:
        if name not in stated:
            draft.set_bounds(name, draft.integers[name], upper=1.0)
    negative = [name for name, sides in stated.items() if "lower" not in sides and sides["upper"] < 0]
    for name in negative:
        stated[name]["lower"] = -math.inf
    if negative:
        draft.notes.append(
            f"the lower bound became -inf where only a negative upper one is given: {listing(negative)}."
        )
    return [name for name in set_names if name]


def _bound(draft: Draft, card: Card, fields: list[str]) -> tuple[str, str, dict[str, float]]:
    """The name of its set, which may be empty; its column; and the sides that it sets."""
    kind = fields[0].upper()
    names = fields[1:]
    if kind in _SEMICONTINUOUS_TYPES:
        raise draft.error(card.position_of(fields[0]), unsupported.SEMICONTINUOUS_VARIABLE)
    if kind in _SIDES:
        sides = dict.fromkeys(_SIDES[kind], read_number(draft.text, card, fields[-1]))
        names.pop()
    elif kind in _IMPLIED_SIDES:
        sides = _IMPLIED_SIDES[kind]
        if _ends_in_unused_value(draft, names):
            names.pop()
    else:
        cause = f"{fields[0][:40]!r} is no type of bound. Write one of {listing([*_SIDES, *_IMPLIED_SIDES])}"
        raise draft.error(card.position_of(fields[0]), cause)
    # A bound may bring in a column that has no entry. With no set's name, though, a field is more likely missing.
    if len(names) == 2:
        return names[0], names[1], sides
    if len(names) == 1 and names[0] in draft.columns:
        return "", names[0], sides
    raise draft.error(card.position, "expected a type, a set, a column and a value. Write it as in: UP BND x 4")


def _ends_in_unused_value(draft: Draft, fields: list[str]) -> bool:
    """Some writers put a value after a type that takes none."""
    if len(fields) < 2 or not NUMBER.fullmatch(fields[-1]):
        return False
    return len(fields) > 2 or fields[-1] not in draft.columns
