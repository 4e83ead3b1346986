"""Models as people write them: lines of numbers, symbols and signs, for the terminal, a page or LaTeX."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fgpbench.thresholds import PRINT_TOL

_MOST_TERMS = 12
_MOST_LISTED = 16  # of the symbols that share their bounds
_WIDEST_FRACTION = 34  # in letters
_INDEXED = re.compile(r"([A-Za-z])([0-9]+)|([^\[\]]+)\[([^\[\]]+)\]")  # as x1 and area[North,wheat] are
ELLIPSIS = "..."
MEMBERSHIP = "mu"


@dataclass(frozen=True)
class Name:
    """The user's own name for a variable or an objective."""

    text: str

    @property
    def base_and_index(self) -> tuple[str, str]:
        """The index, which may be empty, is set as a subscript."""
        if match := _INDEXED.fullmatch(self.text):
            return match[1] or match[3], match[2] or match[4]
        return self.text, ""


@dataclass(frozen=True)
class Deviation:
    """Such as D- of an objective, or eL of a decision variable. A membership is written in the same way."""

    letter: str
    mark: str
    owner: Name


@dataclass(frozen=True)
class Quotient:
    numerator: Sequence["Piece"]
    denominator: Sequence["Piece"]


@dataclass(frozen=True)
class Words:
    text: str


Symbol = Name | Deviation
Atom = float | Symbol | Quotient | Words | str  # a str is a sign: + - / ( ) = <= >= , ; ...
Piece = Sequence[Atom]  # a line breaks between its pieces, and never inside one
Term = tuple[float, Symbol | None]  # None makes it a constant


@dataclass(frozen=True, kw_only=True)
class Line:
    pieces: Sequence[Piece]
    tag: str = ""  # the row's name


@dataclass(frozen=True, kw_only=True)
class Part:
    heading: str  # such as "minimize" or "subject to"
    lines: Sequence[Line]


@dataclass(frozen=True)
class Model:
    name: str  # of its LaTeX file
    caption: str
    parts: Sequence[Part]


def linear_sum(terms: Iterable[Term], most: int = _MOST_TERMS) -> list[Piece]:
    """A long sum keeps its first terms and its last two, which in a goal row are the deviations."""
    kept = [(float(value), symbol) for value, symbol in terms if value]
    if not kept:
        return [[0.0]]
    is_cut = len(kept) > most
    if is_cut:
        kept = [*kept[: most // 4], *kept[-2:]]
    pieces: list[Piece] = []
    for value, symbol in kept:
        sign = ["-"] if value < 0 else ["+"] if pieces else []
        size = [] if symbol is not None and abs(abs(value) - 1) < PRINT_TOL else [abs(value)]
        pieces.append([*sign, *size, *([] if symbol is None else [symbol])])
    if is_cut:
        pieces.insert(-2, ["+", ELLIPSIS])
    return pieces


def quotient(numerator: Sequence[Piece], denominator: Sequence[Piece]) -> list[Piece]:
    """A fraction cannot break across lines, so a long one is written with brackets and a slash."""
    fraction = Quotient(numerator, denominator)
    if printed_width([fraction]) <= _WIDEST_FRACTION:
        return [[fraction]]
    return [*_bracketed(numerator), ["/"], *_bracketed(denominator)]


def _bracketed(pieces: Sequence[Piece]) -> list[Piece]:
    opened = [["(", *pieces[0]], *pieces[1:]]
    return [*opened[:-1], [*opened[-1], ")"]]


def between(lower: float, pieces: Sequence[Piece], upper: float) -> list[Piece]:
    """A sum with its sides, of which either may be infinite."""
    if lower == upper:
        return [*pieces, ["=", float(lower)]]
    if upper == np.inf:
        return [*pieces, [">=", float(lower)] if lower > -np.inf else [Words("free")]]
    start: list[Piece] = [[float(lower), "<="]] if lower > -np.inf else []
    return [*start, *pieces, ["<=", float(upper)]]


def bounds_line(bounds: Iterable[tuple[float, Symbol, float]], most: int) -> Line:
    """Symbols that have the same bounds are listed together, as in x1, x2 >= 0."""
    groups: dict[tuple[float, float], list[Symbol]] = {}
    for lower, symbol, upper in bounds:
        groups.setdefault((lower, upper), []).append(symbol)
    pieces: list[Piece] = []
    for (lower, upper), symbols in list(groups.items())[:most]:
        listed: list[Atom] = [*symbols]
        if len(symbols) > _MOST_LISTED:
            listed = [*symbols[:3], Words(f"and {len(symbols) - 3:,} more")]
        group = between(lower, [*([atom, ","] for atom in listed[:-1]), [listed[-1]]], upper)
        if len(group) > len(listed) + 1:  # each side stays on a line with the symbol next to it
            group[:2] = [[*group[0], *group[1]]]
        group[-2:] = [[*group[-2], *group[-1], ";"]]
        pieces += group
    if len(groups) > most:
        return Line(pieces=[*pieces, [Words(f"and {len(groups) - most:,} more bounds")]])
    return Line(pieces=[*pieces[:-1], pieces[-1][:-1]])


def digits_and_power(value: float) -> tuple[str, str]:
    """The digits of a number's size, and its power of ten if it needs one."""
    digits, _, power = f"{abs(value):.7g}".partition("e")
    return digits, power and str(int(power))


def printed_width(piece: Piece) -> float:
    """About how many letters wide it prints."""
    return sum(map(_atom_width, piece))


def _atom_width(atom: Atom) -> float:
    if isinstance(atom, Name):
        base, index = atom.base_and_index
        return len(base) + 0.7 * len(index) + 0.3
    if isinstance(atom, Deviation):
        return 2 + 0.8 * _atom_width(atom.owner)
    if isinstance(atom, Quotient):
        return max(sum(map(printed_width, atom.numerator)), sum(map(printed_width, atom.denominator)))
    if isinstance(atom, Words):
        return len(atom.text) + 2
    if isinstance(atom, str):
        return 1 if atom in ",()/" else 2.5
    digits, power = digits_and_power(atom)
    return len(digits) + (7 if power else 0) + (atom < 0)
