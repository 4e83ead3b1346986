"""A user's MPS or LP file to constraints. Whatever is left out of it is refused or noted."""

import gzip
import io
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from fgpbench.errors import InputError, listing, located
from fgpbench.formats import text as typed_files
from fgpbench.formats.mps_survey import Survey, survey_mps
from fgpbench.formats.tokens import MINUS_SIGNS, SPACES
from fgpbench.lp.files import FileModel, read_model
from fgpbench.model.arrays import Floats

_MOST_WARNINGS = 5


@dataclass(frozen=True, eq=False)
class Constraints:
    """row_lower <= matrix x <= row_upper and lower <= x <= upper, with the file's own objective as it is written."""

    matrix: "csr_array[np.float64, tuple[int, int]]"
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    variables: tuple[str, ...]
    constraints: tuple[str, ...]
    objective: Floats
    objective_constant: float
    notes: tuple[str, ...]


def read_constraints(path: Path, relax_integers: bool = False) -> Constraints:
    """Read a .mps or .lp file, gzipped or not. Errors and notes name the file."""
    with located(path):
        content = typed_files.read_bytes(path)
        suffix = Path(path.name.lower().removesuffix(".gz")).suffix
        if suffix not in (".mps", ".lp"):
            raise InputError("the name must end in .mps, .lp, .mps.gz or .lp.gz, to tell the format")
        text = _plain_signs(typed_files.decode(_unzipped(content)))
        survey = survey_mps(text) if suffix == ".mps" else Survey()
        model = read_model(text, suffix)
        notes = [*survey.notes(), *_reader_notes(model.warnings)]
        _check_names(model, survey, suffix)
        notes += _variable_notes(model, relax_integers) + _objective_notes(model, survey)
    return Constraints(
        matrix=model.matrix,
        row_lower=model.row_lower,
        row_upper=model.row_upper,
        lower=model.lower,
        upper=model.upper,
        variables=model.column_names,
        constraints=_distinct(model.row_names, len(model.row_lower)),
        objective=model.cost,
        objective_constant=model.offset,
        notes=tuple(f"{path.name}: {note}" for note in notes),
    )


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
    """HiGHS would take a pasted minus sign for the first letter of a new variable."""
    if text.isascii():
        return text
    text = re.sub(rf"(?![\n\t])[{SPACES}]", " ", re.sub(f"[{MINUS_SIGNS}]", "-", text))
    return text.replace("\u2264", "<=").replace("\u2265", ">=")


def _reader_notes(warnings: tuple[str, ...]) -> list[str]:
    notes = []
    for warning in dict.fromkeys(warnings):
        if tiny := re.search(r"contains (\d+) \|value", warning):
            notes.append(f"coefficients of size 1e-9 or less are taken as 0 ({tiny[1]} here). Rescale if they matter.")
        elif "ignored" in warning or "same name" in warning:
            raise InputError(f"part of it would be lost or confused. HiGHS says: {warning}. Correct that entry")
        elif "fixed format" not in warning and "with spaces" not in warning and len(notes) < _MOST_WARNINGS:
            notes.append(f"HiGHS says: {warning}.")
    return notes


def _check_names(model: FileModel, survey: Survey, suffix: str) -> None:
    if not model.column_names:
        raise InputError("it has no variable. Check that it is the right file, and whole")
    first_words = {name.partition(" ")[0] for name in model.column_names}
    if lost := sorted(survey.columns - first_words):
        raise InputError(f"HiGHS takes the column {listing(lost)} for a keyword, and skips it. Rename it")
    if suffix == ".lp" and (split := [name for name in model.column_names if name.count("(") != name.count(")")]):
        raise InputError(f"the LP format has no brackets, so {split[0]!r} would be a variable. Multiply them out")


def _variable_notes(model: FileModel, relax_integers: bool) -> list[str]:
    if model.semicontinuous:
        raise InputError(f"semi-continuous variables: {listing(model.semicontinuous)}. Give them plain bounds")
    if model.integers and not relax_integers:
        raise InputError(
            f"integer variables: {listing(model.integers)}. Set relax_integers = true to treat them as continuous"
        )
    notes = [f"integer variables are treated as continuous: {listing(model.integers)}."] if model.integers else []
    idle = model.cost == 0
    idle[model.matrix.indices] = False
    if idle.any():  # a misspelt name among the bounds makes such a variable
        names = (name for name, unused in zip(model.column_names, idle, strict=True) if unused)
        notes.append(f"neither a row nor the objective uses {listing(names)}.")
    return notes


def _objective_notes(model: FileModel, survey: Survey) -> list[str]:
    if not (np.isfinite(model.cost).all() and np.isfinite(model.offset)):
        raise InputError("its objective has a coefficient that is NaN, or 1e20 or more. Give a smaller number")
    notes = []
    if model.quadratic:
        notes.append("its objective has a quadratic part, which is left out. `objective` is the linear part.")
    if model.maximize or survey.maximize:
        notes.append('it maximises. `objective` is the expression alone, so write maximize = "objective" to match.')
    return notes


def _distinct(names: tuple[str, ...], count: int) -> tuple[str, ...]:
    """An LP file may give several rows one name."""
    if len(set(names)) == count:
        return names
    return tuple(f"{name}#{row}" for row, name in enumerate(names or ("row",) * count, 1))
