"""A card of an MPS file to its fields.

Fields are words, unless a name has a space. Then they are cut out by column, and every card must keep to the columns.
Either way the same reader takes them.
"""

import re
from collections.abc import Iterable, Iterator

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.caret import error_on_line
from fgpbench.formats.model_files.mps_sections import Card, Sections

MARKER = "'MARKER'"
# Fortran programs write D for the exponent.
NUMBER = re.compile(r"(?ai)[-+]?(?:(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[ed][-+]?[0-9]++)?|inf(?:inity)?)")
_NUMBER_WITH_COMMA = re.compile(r"[-+]?[0-9.]*+,[0-9.,]++(?:[eE][-+]?[0-9]++)?")

_NAME_START = 4
_GAP = 2
_FIXED_WIDTH = 8  # of a name. CPLEX widens the fields to fit the longest
_MAX_WIDTH = 255
_DOLLAR_WORD = re.compile(r"(?<=\s)\$\S*+")
# Gurobi follows each of several objectives with its priority, its weight and two tolerances.
_OBJECTIVE_ATTRIBUTES = re.compile(r"(?<=\S)(?:\s++[-+.0-9][-+.0-9eE]*+){4}$")


def read_number(text: str, card: Card, field: str) -> float:
    """The value of a field on a card of `text`."""
    if NUMBER.fullmatch(field):
        return float(field.lower().replace("d", "e"))
    position = card.position_of(field)
    if _NUMBER_WITH_COMMA.fullmatch(field):
        raise error_on_line(text, position + field.index(","), syntax_errors.DECIMAL_COMMA)
    raise error_on_line(text, position, f"expected a number, not {field[:40]!r}. Write it as in 4.5 or 1e-3")


def row_fields(card: Card) -> tuple[str, str]:
    """The type and the name on a card of ROWS. The name is empty if it is missing."""
    kind, *rest = card.line.split(maxsplit=1)
    name = "".join(rest).rstrip()
    comment = _DOLLAR_WORD.search(name)
    if comment and not name.endswith(" $"):  # a name such as "COST $"
        name = name[: comment.start()].rstrip()
    if kind.upper() == "N":
        name = _OBJECTIVE_ATTRIBUTES.sub("", name)
    return kind, name


class Layout:
    """How one file sets out the cards of COLUMNS, RHS, RANGES and BOUNDS."""

    def __init__(self, text: str, rows: dict[str, Card], sections: Sections) -> None:
        self._text = text
        self._rows = rows
        self._dollar_words: set[str] = set()
        self.declare(rows)
        self._width = self._name_width(sections.cards("COLUMNS"))
        spaced_rows = (name for name in rows if len(name.split()) > 1)
        self._spaced_name = next(spaced_rows, None) or self._spaced_column(sections.cards("COLUMNS"))

    def declare(self, names: Iterable[str]) -> None:
        """A word that starts with $ opens a comment, unless it is part of one of these names."""
        self._dollar_words.update(word for name in names if "$" in name for word in name.split())

    def fields(self, card: Card, *, has_type: bool = False) -> list[str]:
        """The fields that are not blank. `has_type` says that a bound's type stands before the first name."""
        line = self._without_comment(card.line, has_type)
        words = line.split()
        if self._spaced_name is None or MARKER in words or len(words) == 1:
            return words
        fields = _cut(line, self._width)
        if fields is None:
            starts = f"{_NAME_START + 1} and {_NAME_START + self._width + _GAP + 1}"
            raise error_on_line(
                self._text,
                card.position,
                f"the name {self._spaced_name!r} has a space, so all fields must keep to fixed columns, and these "
                f"do not. Start the names in columns {starts}, or write _ for each space in a name",
            )
        return fields

    def _name_width(self, cards: Iterable[Card]) -> int:
        """As the first entry of COLUMNS shows it."""
        line = next((card.line for card in cards if MARKER not in card.line and card.line.isascii()), "")
        return next((width for width in _widths(line) if self._column_name(line, width)), _FIXED_WIDTH)

    def _spaced_column(self, cards: Iterable[Card]) -> str | None:
        """A column's name with a space, if the file has one.

        A short free card can fit the fixed columns by chance, with `x cost 1` for a name. So where cards can be cut
        that way, most of them must make no sense as words. One mistyped row then changes nothing.
        """
        example = None
        majority = 0
        for card in cards:
            line = self._without_comment(card.line, has_type=False)
            name = self._column_name(line, self._width)
            if name is None or " " not in name:
                continue
            words = line.split()
            if len(words) in (3, 5) and words[1] in self._rows and NUMBER.fullmatch(words[2]):
                majority -= 1
            else:
                majority += 1
                example = example or name
        return example if majority > 0 else None

    def _column_name(self, line: str, width: int) -> str | None:
        """The column's name, if a cut at this width gives a card of COLUMNS."""
        fields = _cut(line, width)
        if fields is None or len(fields) not in (3, 5) or fields[1] not in self._rows:
            return None
        return fields[0]

    def _without_comment(self, line: str, has_type: bool) -> str:
        if "$" not in line:
            return line
        leading_words = 2 if has_type else 1
        from_second_name = line.split(maxsplit=leading_words)[-1]
        for word in _DOLLAR_WORD.finditer(line, max(len(line) - len(from_second_name), 1)):
            if word[0] not in self._dollar_words:
                return line[: word.start()]
        return line


def _widths(line: str) -> Iterator[int]:
    """The widths of the first name field at which a second would start after a gap."""
    for gap in re.finditer(r"  (?=\S)", line):
        width = gap.start() - _NAME_START
        if _FIXED_WIDTH <= width <= _MAX_WIDTH:
            yield width


def _cut(line: str, width: int) -> list[str] | None:
    """The fields, or None if text runs into a gap. Some writers count columns in characters, and some in bytes."""
    fields = _cut_by_characters(line, width)
    if fields is not None or line.isascii():
        return fields
    fields = _cut_by_characters(line.encode().decode("ascii", "surrogateescape"), width)
    return fields and [field.encode("ascii", "surrogateescape").decode(errors="replace") for field in fields]


def _cut_by_characters(line: str, width: int) -> list[str] | None:
    first_end = _NAME_START + width
    second_start = first_end + _GAP
    second_end = second_start + width
    # Only one column after the second name must be blank, so a sign that is typed early stays with its number.
    gaps = line[_NAME_START - 1 : _NAME_START] + line[first_end:second_start] + line[second_end : second_end + 1]
    second_name = line[second_start:second_end].strip()
    if gaps.strip() or not second_name:
        return None
    fields = [line[:_NAME_START].strip(), line[_NAME_START:first_end].strip(), second_name]
    # The rest is a value, and perhaps another name with its value.
    rest = line[second_end:].split(maxsplit=1)
    fields += rest[:1]
    if len(rest) > 1:
        fields += rest[1].rsplit(maxsplit=1)
    return [field for field in fields if field]
