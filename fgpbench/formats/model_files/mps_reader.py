"""The text of an MPS file, fixed or free, to a linear program."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fgpbench.errors import InputError, listing
from fgpbench.formats.model_files import unsupported
from fgpbench.formats.model_files.draft import Draft
from fgpbench.formats.model_files.mps_bounds import read_bounds
from fgpbench.formats.model_files.mps_fields import MARKER, Layout, read_number, row_fields
from fgpbench.formats.model_files.mps_sections import (
    QUADRATIC_SECTIONS,
    ROW_SECTIONS,
    UNSUPPORTED_SECTIONS,
    Card,
    Sections,
)

_SENSE = re.compile(r"(?i)(min|max)(?:imi[sz]e|imum)?")
_PULP_MAXIMIZES = re.compile(r"(?im)^\*SENSE:\s*Max")
_GLPK_HEADER = re.compile(r"(?m)^\* Non-zeros:.*\n\* Format: +(?:Fixed|Free) MPS")


class _Value(NamedTuple):
    number: float
    position: int


def read_mps(text: str) -> Draft:
    return _Reader(text).read()


class _Reader:
    def __init__(self, text: str) -> None:
        self.draft = Draft(text)
        self.sections = Sections(text)
        self.row_cards: dict[str, Card] = {}
        self.row_types: dict[str, str] = {}
        self._declare_rows()
        self.objective = self._choose_objective()
        self.layout = Layout(text, self.row_cards, self.sections)

    def read(self) -> Draft:
        self._read_sense()
        self._read_nonlinear_sections()
        constraints = [name for name, kind in self.row_types.items() if kind != "N"]
        self._read_columns({name: row for row, name in enumerate(constraints)})
        right_sides = self._read_vector("RHS")
        ranges = self._read_vector("RANGES")
        self._add_rows(constraints, right_sides, ranges)
        if self.objective in right_sides:
            self._set_constant(right_sides[self.objective])
        self.layout.declare(self.draft.columns)
        self._note_sets("BOUNDS", read_bounds(self.draft, self.layout, self.sections.cards("BOUNDS")))
        self.draft.finish()
        return self.draft

    def _declare_rows(self) -> None:
        for card in self.sections.cards(*ROW_SECTIONS):
            kind, name = row_fields(card)
            if kind.upper() not in ("N", "L", "G", "E") or not name:
                raise self._malformed(card, "a type (N, L, G or E) and a row", "L cap")
            if name in self.row_cards:
                raise self.draft.error(card.position_of(name), f"a second row is called {name}. Rename one")
            self.row_cards[name] = card
            self.row_types[name] = kind.upper()

    def _choose_objective(self) -> str | None:
        """The N row that OBJNAME names, or else the first."""
        candidates = [name for name, kind in self.row_types.items() if kind == "N"]
        named = self.sections.setting("OBJNAME")
        if named and named.line not in candidates:
            cause = f"OBJNAME must name a row of type N. Choose from: {listing(candidates) or 'none'}"
            raise self.draft.error(named.position, cause)
        if not candidates:
            return None
        chosen = named.line if named else candidates[0]
        others = [name for name in candidates if name != chosen]
        self.draft.note_other_objectives(f"{chosen}, as OBJNAME says" if named else f"the first, {chosen}", others)
        return chosen

    def _read_sense(self) -> None:
        stated = self.sections.setting("OBJSENSE")
        if stated is None:
            self.draft.maximize = _PULP_MAXIMIZES.search(self.draft.text) is not None
        elif sense := _SENSE.fullmatch(stated.line):
            self.draft.maximize = sense[1].lower() == "max"
        else:
            raise self.draft.error(stated.position, "OBJSENSE has no such value. Write MIN or MAX")

    def _read_nonlinear_sections(self) -> None:
        """A quadratic objective is left out, and anything else is refused. An empty section does no harm."""
        for section in self.sections.named(*UNSUPPORTED_SECTIONS, *QUADRATIC_SECTIONS):
            for card in self.sections.cards_of(section):
                if section.keyword in UNSUPPORTED_SECTIONS:
                    raise self.draft.error(section.position, UNSUPPORTED_SECTIONS[section.keyword])
                if section.keyword not in ("QUADOBJ", "QMATRIX") and section.argument != self.objective:
                    raise self.draft.error(section.position, unsupported.QUADRATIC_ROW)
                if len(self.layout.fields(card)) not in (3, 5):
                    raise self._malformed(card, "two columns and a value", "x y 2")
                self.draft.quadratic_objective = True

    def _read_columns(self, row_numbers: dict[str, int]) -> None:
        draft = self.draft
        current = None
        rows_of_current: set[str] = set()
        is_integer = False
        for card in self.sections.cards("COLUMNS"):
            fields = self.layout.fields(card)
            if MARKER in fields:
                is_integer = self._opens_integers(card, fields[-1])
                continue
            if len(fields) not in (3, 5):
                raise self._malformed(card, "a column, then one or two rows, each with a value", "x cap 2")
            name = fields[0]
            if name != current and name in draft.columns:
                cause = f"the column {name} came earlier, with others in between. Put its lines together, or rename it"
                raise draft.error(card.position_of(name), cause)
            if name != current:
                current = name
                rows_of_current.clear()
            column = draft.column(name)
            if is_integer:
                draft.integers.setdefault(name, card.position)
            for row, value in self._row_values(card, fields[1:]):
                if row in rows_of_current:
                    raise draft.error(card.position_of(row), f"a duplicate entry of {name} in {row}. Keep one")
                rows_of_current.add(row)
                if row == self.objective:
                    draft.set_cost(column, value, card.position)
                elif row in row_numbers:
                    draft.add_entry(row_numbers[row], column, value, card.position)

    def _opens_integers(self, card: Card, marker: str) -> bool:
        if marker in ("'SOSORG'", "'SOSEND'"):
            raise self.draft.error(card.position_of(marker), unsupported.SOS)
        if marker not in ("'INTORG'", "'INTEND'"):
            raise self.draft.error(card.position_of(marker), "an unknown marker. Write 'INTORG' or 'INTEND'")
        return marker == "'INTORG'"

    def _read_vector(self, keyword: str) -> dict[str, _Value]:
        """The values of RHS or RANGES, by row."""
        values: dict[str, _Value] = {}
        set_names: dict[str, None] = {}
        for card in self.sections.cards(keyword):
            fields = self.layout.fields(card)
            if not 2 <= len(fields) <= 5:
                raise self._malformed(card, "a set, then one or two rows, each with a value", f"{keyword} cap 8")
            if len(fields) % 2:  # the set's name may be blank
                set_names[fields.pop(0)] = None
            for row, number in self._row_values(card, fields):
                if row in values:
                    raise self.draft.error(card.position_of(row), f"a duplicate value for {row} in {keyword}. Keep one")
                if keyword == "RANGES" and self.row_types[row] == "N":
                    raise self.draft.error(card.position_of(row), "a row of type N takes no range. Remove this one")
                values[row] = _Value(number, card.position)
        self._note_sets(keyword, set_names)
        return values

    def _row_values(self, card: Card, fields: list[str]) -> Iterator[tuple[str, float]]:
        for row, field in zip(fields[::2], fields[1::2], strict=True):
            number = read_number(self.draft.text, card, field)
            if row not in self.row_types:
                cause = f"the row {row[:100]!r} is not in ROWS. Correct its name, or add it there"
                raise self.draft.error(card.position_of(row), cause)
            yield row, number

    def _add_rows(self, names: list[str], right_sides: dict[str, _Value], ranges: dict[str, _Value]) -> None:
        for name in names:
            side = right_sides.get(name, _Value(0.0, self.row_cards[name].position))
            span = ranges[name].number if name in ranges else None
            lower, upper = _row_sides(self.row_types[name], side.number, span)
            self.draft.add_row(name, lower, upper, side.position)

    def _set_constant(self, side: _Value) -> None:
        """The objective's right-hand side is minus its constant, for every writer but GLPK."""
        if side.number and _GLPK_HEADER.search(self.draft.text):
            self.draft.set_constant(side.number, side.position)
            self.draft.notes.append(f"GLPK wrote it, so the objective's constant is {side.number:g}, not its negative.")
        else:
            self.draft.set_constant(-side.number, side.position)

    def _note_sets(self, keyword: str, set_names: Iterable[str]) -> None:
        names = list(set_names)
        if len(names) > 1:
            self.draft.notes.append(f"{keyword} has several sets ({listing(names)}), and all of them are applied.")

    def _malformed(self, card: Card, expected: str, example: str) -> InputError:
        words = card.line.split()
        if len(words) == 1 and not card.line[0].isspace():
            return self.draft.error(card.position, f"{words[0][:40]!r} is no section of MPS. Correct it, or remove it")
        return self.draft.error(card.position_of(words[0]), f"expected {expected}. Write it as in: {example}")


def _row_sides(kind: str, side: float, span: float | None) -> tuple[float, float]:
    """A range leads away from the right-hand side. On an equation, its sign says which way."""
    if span is None:
        span = 0.0 if kind == "E" else math.inf
    if kind == "G" or (kind == "E" and span >= 0):
        return side, (math.inf if math.isinf(span) else side + abs(span))
    return (-math.inf if math.isinf(span) else side - abs(span)), side
