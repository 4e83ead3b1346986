"""The text of an MPS file to its sections and their lines, which the format calls cards."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from fgpbench.algebra.caret import error_on_line
from fgpbench.formats.model_files import unsupported

ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
QUADRATIC_SECTIONS = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
UNSUPPORTED_SECTIONS = {
    "SOS": unsupported.SOS,
    "SETS": unsupported.SOS,
    "INDICATORS": unsupported.INDICATOR,
    "CSECTION": unsupported.NONLINEAR_TERM,
    "GENCONS": unsupported.NONLINEAR_TERM,
    "PWLOBJ": unsupported.NONLINEAR_TERM,
    "PWLNAM": unsupported.NONLINEAR_TERM,
    "PWLCON": unsupported.NONLINEAR_TERM,
    "SCENARIOS": unsupported.SCENARIOS,
}

_PREAMBLE = ("NAME", "OBJSENSE", "OBJNAME")
_KEYWORDS_WITH_ARGUMENT = (*_PREAMBLE, "QSECTION", "QCMATRIX", "CSECTION", "LAZYCONS")
_KEYWORDS = (
    *_KEYWORDS_WITH_ARGUMENT,
    *ROW_SECTIONS,
    *QUADRATIC_SECTIONS,
    *UNSUPPORTED_SECTIONS,
    *("COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"),
)
_HEADER = re.compile(
    rf"(?im)^(?P<indent>[^\S\n]*+)(?P<keyword>{'|'.join(_KEYWORDS)})(?:(?<=ENDATA);++)?(?!\S)(?P<argument>.*)"
)
# A comment line starts with * in the first column, or with * or $ as a word of its own.
_CARD = re.compile(r"(?m)^(?!\*|[^\S\n]*+[*$](?!\S))[^\S\n]*+\S.*")


class Card(NamedTuple):
    line: str
    position: int

    def position_of(self, field: str) -> int:
        """Where a field stands in the file's text."""
        found = re.search(rf"(?<!\S){re.escape(field)}(?!\S)", self.line)
        return self.position + (found.start() if found else 0)


class Section(NamedTuple):
    keyword: str
    argument: str  # what follows the keyword on its line
    position: int
    start: int  # the cards lie between this and `end`
    end: int


class Sections:
    """All sections of a file, so that they can be read in any order. A title above the first is passed over."""

    def __init__(self, text: str) -> None:
        self._text = text
        headers = list(_headers(text))
        if not headers or headers[-1]["keyword"].upper() != "ENDATA":
            cause = "no ENDATA: the file is cut short, or is not MPS. Export it again"
            raise error_on_line(text, len(text.rstrip()), cause)
        cards_after = _CARD.finditer(text, headers[-1].end())
        if surplus := next((card for card in cards_after if card[0].replace(";", "").strip()), None):
            raise error_on_line(text, surplus.start(), "text after ENDATA would be lost. Move it up, or remove it")
        self._sections = [
            Section(
                keyword=header["keyword"].upper(),
                argument=_without_comment(header["argument"]),
                position=header.start("keyword"),
                start=header.end(),
                end=following.start(),
            )
            for header, following in pairwise(headers)
        ]

    def named(self, *keywords: str) -> list[Section]:
        return [section for section in self._sections if section.keyword in keywords]

    def cards_of(self, section: Section) -> Iterator[Card]:
        for match in _CARD.finditer(self._text, section.start, section.end):
            yield Card(match[0], match.start())

    def cards(self, *keywords: str) -> Iterator[Card]:
        for section in self.named(*keywords):
            yield from self.cards_of(section)

    def setting(self, keyword: str) -> Card | None:
        """The one value of OBJSENSE or OBJNAME, which stands on the keyword's line or below it."""
        values = [Card(section.argument, section.position) for section in self.named(keyword) if section.argument]
        values += [Card(_without_comment(card.line), card.position) for card in self.cards(keyword)]
        if len(values) > 1:
            raise error_on_line(self._text, values[1].position, f"{keyword} takes one value. Remove this one")
        return values[0] if values else None


def _headers(text: str) -> Iterator[re.Match[str]]:
    """Up to ENDATA. A column may be called `name` and a set `RHS`, so a keyword does not always open a section."""
    in_preamble = True
    for header in _HEADER.finditer(text):
        keyword = header["keyword"].upper()
        if _without_comment(header["argument"]).strip("; " if keyword == "ENDATA" else ""):
            is_placed_as_header = in_preamble or (keyword != "NAME" and not header["indent"])
            if keyword not in _KEYWORDS_WITH_ARGUMENT or not is_placed_as_header:
                continue
        in_preamble = in_preamble and keyword in _PREAMBLE
        yield header
        if keyword == "ENDATA":
            return


def _without_comment(text: str) -> str:
    return re.split(r"\s\$\s", text, maxsplit=1)[0].strip()
