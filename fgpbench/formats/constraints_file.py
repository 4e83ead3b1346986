"""A user's MPS or LP file to constraints. Whatever is left out of it is refused or noted."""

import gzip
import io
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fgpbench.algebra.tokens import MINUS_SIGNS, SPACES
from fgpbench.errors import InputError, listing, located
from fgpbench.formats import text as typed_files
from fgpbench.formats.foreign import explain_format
from fgpbench.formats.model_files.draft import Draft
from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.region import Region

_SUFFIXES = (".mps", ".lp")


@dataclass(frozen=True, eq=False, kw_only=True)
class ConstraintsFile:
    """What a model file holds: a region, its names, and the file's own objective as it is written."""

    region: Region
    variables: tuple[str, ...]
    constraints: tuple[str, ...]
    objective: Floats
    objective_constant: float
    notes: tuple[str, ...]


def read_constraints(path: Path, relax_integers: bool = False) -> ConstraintsFile:
    """Read a .mps or .lp file, gzipped or not. Errors and notes name the file."""
    with located(path):
        content = typed_files.read_bytes(path)
        suffix = Path(path.name.lower().removesuffix(".gz")).suffix
        if suffix not in _SUFFIXES:
            raise InputError(
                explain_format(path) or "the name must end in .mps, .lp, .mps.gz or .lp.gz, to tell the format"
            )
        text = _plain_signs(typed_files.decode(_unzipped(content)))
        draft = _read(text, suffix)
        if not draft.columns:
            raise InputError("it has no variable. Check that it is the right file, and whole")
        region = draft.region()
        notes = [
            *draft.notes,
            *_integer_notes(draft, relax_integers),
            *_unused_notes(draft, region.matrix.indices),
            *_objective_notes(draft),
        ]
    return ConstraintsFile(
        region=region,
        variables=tuple(draft.columns),
        constraints=_distinct(draft.row_names),
        objective=np.array(draft.cost, float),
        objective_constant=draft.constant,
        notes=tuple(f"{path.name}: {note}" for note in notes),
    )


def _read(text: str, suffix: str) -> Draft:
    """Most problems have no such file, so the readers are loaded only now."""
    from fgpbench.formats.model_files.lp.reader import read_lp
    from fgpbench.formats.model_files.mps.reader import read_mps

    return read_mps(text) if suffix == ".mps" else read_lp(text)


def _unzipped(content: bytes) -> bytes:
    """The content decides, because browsers unzip a download and keep its name."""
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.open(io.BytesIO(content)) as file:
            content = file.read(typed_files.MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("the gzip archive is damaged or cut short. Fetch or compress it again") from None
    typed_files.check_size(len(content), "the unzipped file")
    return content


def _plain_signs(text: str) -> str:
    """A pasted minus sign would pass for the first letter of a new variable."""
    if text.isascii():
        return text
    text = re.sub(f"[{MINUS_SIGNS}]", "-", text)
    text = re.sub(rf"(?![\n\t])[{SPACES}]", " ", text)
    return text.replace("\u2264", "<=").replace("\u2265", ">=")


def _integer_notes(draft: Draft, relax_integers: bool) -> list[str]:
    if not draft.integers:
        return []
    names = listing(name for name in draft.columns if name in draft.integers)
    if not relax_integers:
        cause = f"integer variables: {names}. Set relax_integers = true to treat them as continuous"
        raise draft.error(min(draft.integers.values()), cause)
    return [f"integer variables are treated as continuous: {names}."]


def _unused_notes(draft: Draft, columns_in_rows: Indices) -> list[str]:
    """A misspelt name among the bounds makes a variable that nothing uses."""
    is_used = np.array(draft.cost) != 0
    is_used[columns_in_rows] = True
    unused = [name for name, column in draft.columns.items() if not is_used[column]]
    return [f"neither a row nor the objective uses {listing(unused)}."] if unused else []


def _objective_notes(draft: Draft) -> list[str]:
    notes = []
    if draft.quadratic_objective:
        notes.append("its objective has a quadratic part, which is left out. `objective` is the linear part.")
    if draft.maximize:
        notes.append('it maximises. `objective` is the expression alone, so write maximize = "objective" to match.')
    return notes


def _distinct(names: list[str]) -> tuple[str, ...]:
    """An LP file may give several rows one name."""
    if len(set(names)) == len(names):
        return tuple(names)
    return tuple(f"{name}#{row}" for row, name in enumerate(names, 1))
