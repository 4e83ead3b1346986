"""A linear program on its way to a file, and names that the MPS and LP readers of all common solvers take."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fgpbench.model.arrays import Floats
from fgpbench.model.region import Region

_MAX_NAME_LENGTH = 85  # CBC takes 100 characters; the rest is room for suffixes
# Readers take these for keywords or numbers, in any case. obj, rhs, rng and bnd are the writer's own names.
_RESERVED_WORD = re.compile(
    r"(?:min|max)(?:imi[sz]e|imum)?|subject|such|that|to|st|s\.t\.?|st\.|bounds?|free|gen(?:erals?)?|int(?:egers?)?"
    r"|bin(?:ary|aries)?|semis?|sos[12]?|end(?:ata)?|name|obj(?:sense|name)?|rows|columns|rhs|ranges|rng|bnd"
    r"|[qc]section|qc?matrix|quadobj|indicators|sets|marker|gencons|pwl(?:obj)?|scenario|semicontinuous"
    r"|(?:inf|nan|e[0-9]).*",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class ExportLP:
    """Optimise cost . x over a region.

    The objective has no constant, because solvers disagree on its sign in MPS, and GLPK reads none in LP.
    """

    cost: Floats
    maximize: bool
    region: Region
    column_names: Sequence[str]
    row_names: Sequence[str]

    def rows(self) -> Iterator[tuple[str, float, float]]:
        return zip(self.row_names, self.region.row_lower, self.region.row_upper, strict=True)

    def columns(self) -> Iterator[tuple[str, float, float]]:
        return zip(self.column_names, self.region.lower, self.region.upper, strict=True)


def legal_names(names: Sequence[str]) -> tuple[str, ...]:
    """Distinct names that both formats allow. One that is legal already is kept, the first time that it occurs."""
    stems = [_legal(name) for name in names]
    kept = {name for name, stem in zip(names, stems, strict=True) if name == stem}
    copies: dict[str, int] = {}
    result: dict[str, None] = {}
    for name, stem in zip(names, stems, strict=True):
        choice = stem
        while choice in result or (choice in kept and choice != name):
            copies[stem] = copies.get(stem, 1) + 1
            choice = f"{stem}_{copies[stem]}"
        result[choice] = None
    return tuple(result)


def _legal(name: str) -> str:
    if not name.isascii():
        name = "".join(map(_in_ascii, unicodedata.normalize("NFKD", name)))
    name = "_".join(re.findall(r"[A-Za-z0-9_.]+", name))[:_MAX_NAME_LENGTH]
    needs_prefix = not name or name[0] in "0123456789." or _RESERVED_WORD.fullmatch(name)
    return f"_{name}" if needs_prefix else name


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    if not character.isalpha():
        return "" if unicodedata.combining(character) else " "
    spoken = re.search(r"LETTER (?:\w+ )*?(\w+)(?: WITH .*)?$", unicodedata.name(character, ""))
    return spoken[1].lower() if spoken else f"u{ord(character):x}"
