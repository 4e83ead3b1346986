"""A user's MPS or LP file to constraints. Whatever is left out of it is refused or noted."""

import gzip
import io
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from fgpbench.errors import InputError, listing, located
from fgpbench.formats import text as typed_files
from fgpbench.lp.files import read_model
from fgpbench.model.arrays import Floats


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
        text = typed_files.decode(_unzipped(content))
        model = read_model(text, suffix)
        notes = list(model.warnings)
        if model.integers and not relax_integers:
            raise InputError(f"integer variables: {listing(model.integers)}. Set relax_integers = true")
    return Constraints(
        matrix=model.matrix,
        row_lower=model.row_lower,
        row_upper=model.row_upper,
        lower=model.lower,
        upper=model.upper,
        variables=model.column_names,
        constraints=model.row_names,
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
