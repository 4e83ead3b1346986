"""Linear programs in the MPS and LP file formats."""

import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import csc_array, csr_array

from fgpbench.errors import InputError
from fgpbench.model.arrays import Floats


@dataclass(frozen=True, eq=False)
class FileModel:
    """What HiGHS read from a file, and what it said meanwhile."""

    cost: Floats
    offset: float
    maximize: bool
    matrix: "csr_array[np.float64, tuple[int, int]]"
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    column_names: tuple[str, ...]
    row_names: tuple[str, ...]
    integers: tuple[str, ...]
    semicontinuous: tuple[str, ...]
    quadratic: bool
    warnings: tuple[str, ...]


def read_model(text: str, suffix: str) -> FileModel:
    """Have HiGHS read the text of a .mps or .lp file. It prints nothing."""
    import highspy  # plain problem files do not need it

    highs = highspy.Highs()
    highs.setOptionValue("log_to_console", False)
    with tempfile.TemporaryDirectory() as folder:
        copy, log = Path(folder, f"model{suffix}"), Path(folder, "log")
        copy.write_bytes(text.encode())
        highs.setOptionValue("log_file", str(log))
        status = highs.readModel(str(copy))
        highs.setOptionValue("log_file", "")  # closes it
        said = log.read_text("utf-8", errors="replace").replace(str(copy), "the file")
    complaints = [" ".join(line.split()) for line in re.findall(r"^(?:WARNING|ERROR):(.*)", said, re.MULTILINE)]
    if status == highspy.HighsStatus.kError:
        raise InputError(f"HiGHS cannot read it ({'; '.join(complaints[:3])}). Check it against the format")

    highs.ensureColwise()
    lp = highs.getLp()
    entries, names = lp.a_matrix_, tuple(lp.col_names_)
    arrays = np.array(entries.value_, float), np.array(entries.index_, np.int32), np.array(entries.start_, np.int32)
    kinds = [kind.name for kind in lp.integrality_]
    return FileModel(
        cost=np.array(lp.col_cost_, float),
        offset=lp.offset_ + 0.0,
        maximize=lp.sense_ == highspy.ObjSense.kMaximize,
        matrix=csc_array(arrays, shape=(lp.num_row_, lp.num_col_)).tocsr(),
        lower=np.array(lp.col_lower_, float),
        upper=np.array(lp.col_upper_, float),
        row_lower=np.array(lp.row_lower_, float),
        row_upper=np.array(lp.row_upper_, float),
        column_names=names,
        row_names=tuple(lp.row_names_),
        integers=tuple(name for name, kind in zip(names, kinds, strict=False) if kind == "kInteger"),
        semicontinuous=tuple(name for name, kind in zip(names, kinds, strict=False) if kind.startswith("kSemi")),
        quadratic=highs.getHessianNumNz() > 0,
        warnings=tuple(complaints),
    )
