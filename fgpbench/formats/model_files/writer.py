"""A linear program to an MPS or LP file. HiGHS's own writer is not used, as it rounds to 15 digits."""

from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from fgpbench.errors import InputError, listing
from fgpbench.formats.model_files.export_lp import ExportLP, legal_names
from fgpbench.formats.model_files.lp_writer import lp_lines
from fgpbench.formats.model_files.mps_writer import NEGATION_NOTE, mps_lines
from fgpbench.formats.model_files.scaling import with_rows_scaled


def write_model(path: Path, model: ExportLP) -> list[str]:
    """Write .lp or free .mps, by the suffix, and give notes for the user."""
    suffix = path.suffix.lower()
    if suffix not in (".lp", ".mps"):
        raise InputError(f"{path}: the name must end in .lp or .mps, to tell the format")
    lines = lp_lines if suffix == ".lp" else mps_lines
    model = _portable(model)
    region, is_scaled = with_rows_scaled(model.region)
    try:
        with path.open("w", encoding="ascii", newline="\n") as file:
            file.writelines(f"{line}\n" for line in lines(replace(model, region=region)))
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror}. Choose another place") from None
    notes = [NEGATION_NOTE] if suffix == ".mps" and model.maximize else []
    if scaled := listing(compress(model.row_names, is_scaled)):
        notes.append(f"Multiplied by a power of two, so that other solvers keep their coefficients: {scaled}.")
    return notes


def _portable(model: ExportLP) -> ExportLP:
    """With legal names, and without the rows that are open on both sides: GLPK takes 1e30 for a finite side."""
    region = model.region
    kept = np.flatnonzero(np.isfinite(region.row_lower) | np.isfinite(region.row_upper))
    matrix = csr_array(region.matrix[kept], copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return replace(
        model,
        region=replace(region, matrix=matrix, row_lower=region.row_lower[kept], row_upper=region.row_upper[kept]),
        column_names=legal_names(model.column_names),
        row_names=legal_names([model.row_names[row] for row in kept.tolist()]),
    )
