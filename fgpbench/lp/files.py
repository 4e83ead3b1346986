"""Linear programs in the MPS and LP file formats."""

import math
import re
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse import csc_array, csr_array

from fgpbench.errors import InputError
from fgpbench.model.arrays import Floats

_INFINITY = 1e30  # how both formats spell a side that is open
_LONGEST_NAME = 200  # solvers take 255 characters; the rest is room for suffixes
# Readers take these for keywords or numbers, in any case. obj, rhs, rng and bnd are the writer's own names.
_RESERVED = re.compile(
    r"(?:min|max)(?:imi[sz]e|imum)?|subject|such|that|to|st|s\.t\.?|st\.|bounds?|free|gen(?:erals?)?|int(?:egers?)?"
    r"|bin(?:ary|aries)?|semis?|sos[12]?|end(?:ata)?|name|obj(?:sense|name)?|rows|columns|rhs|ranges|rng|bnd"
    r"|[qc]section|qc?matrix|quadobj|indicators|sets|marker|(?:inf|nan|e[0-9]).*",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class FileModel:
    """A linear program as a file holds it, and what HiGHS said as it read."""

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
    integers: tuple[str, ...] = ()
    semicontinuous: tuple[str, ...] = ()
    quadratic: bool = False
    warnings: tuple[str, ...] = ()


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
    said = re.sub(r"^ERROR:\s*Parser error reading.*", "", said, flags=re.MULTILINE)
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


def write_model(
    path: Path,
    *,
    cost: Floats,
    offset: float,
    maximize: bool,
    matrix: "csr_array[np.float64, tuple[int, int]]",
    lower: Floats,
    upper: Floats,
    row_lower: Floats,
    row_upper: Floats,
    column_names: Sequence[str],
    row_names: Sequence[str],
) -> None:
    """Write .lp or free .mps, by the suffix. HiGHS's own writer is not used, as it rounds to 15 digits."""
    lines = {".lp": _lp_lines, ".mps": _mps_lines}.get(path.suffix.lower())
    if lines is None:
        raise InputError(f"{path}: the name must end in .lp or .mps, to tell the format")
    entries = csr_array(matrix, copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    names = _legal_names(column_names), _legal_names(row_names)
    model = FileModel(cost, offset, maximize, entries, lower, upper, row_lower, row_upper, *names)
    try:
        with path.open("w", encoding="ascii", newline="\n") as file:
            file.writelines(f"{line}\n" for line in lines(model))
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {error.strerror}. Choose another place") from None


def _legal_names(names: Sequence[str]) -> tuple[str, ...]:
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
    name = "_".join(re.findall(r"[A-Za-z0-9_.]+", name))[:_LONGEST_NAME]
    return f"_{name}" if not name or name[0] in "0123456789." or _RESERVED.fullmatch(name) else name


def _in_ascii(character: str) -> str:
    if character.isascii():
        return character
    if not character.isalpha():
        return "" if unicodedata.combining(character) else " "
    spoken = re.search(r"LETTER (?:\w+ )*?(\w+)(?: WITH .*)?$", unicodedata.name(character, ""))
    return spoken[1].lower() if spoken else f"u{ord(character):x}"


def _number(value: float) -> str:
    return repr(min(max(float(value), -_INFINITY), _INFINITY) + 0.0).removesuffix(".0")


def _lp_lines(model: FileModel) -> Iterator[str]:
    names, matrix = model.column_names, model.matrix
    yield "Maximize" if model.maximize else "Minimize"
    # Costs of 0 are written too, because a reader numbers the columns as it meets them.
    terms = [*zip(model.cost, names, strict=True), *([(model.offset, "")] if model.offset else [])]
    yield f" obj: {_lp_sum(terms)}"
    yield "Subject To"
    rows: list[tuple[str, int, str, float]] = []
    for row, (name, low, high) in enumerate(zip(model.row_names, model.row_lower, model.row_upper, strict=True)):
        if low == high:
            rows.append((name, row, "=", low))
        elif low == -math.inf or high == math.inf:
            rows.append((name, row, "<=", high) if low == -math.inf else (name, row, ">=", low))
        else:  # the format has no range that all solvers read
            rows += [(f"{name}_min", row, ">=", low), (f"{name}_max", row, "<=", high)]
    for name, (_, row, sense, side) in zip(_legal_names([name for name, *_ in rows]), rows, strict=True):
        entries = range(matrix.indptr[row], matrix.indptr[row + 1])
        terms = [(matrix.data[entry], names[matrix.indices[entry]]) for entry in entries]
        yield f" {name}: {_lp_sum(terms or [(0.0, names[0])])} {sense} {_number(side)}"
    yield "Bounds"
    for name, low, high in zip(names, model.lower, model.upper, strict=True):
        if low == high:
            yield f" {name} = {_number(low)}"
        elif high < math.inf:
            yield f" {'-inf' if low == -math.inf else _number(low)} <= {name} <= {_number(high)}"
        elif low:
            yield f" {name} free" if low == -math.inf else f" {name} >= {_number(low)}"
    yield "End"


def _lp_sum(terms: Iterable[tuple[float, str]]) -> str:
    """Signed terms on short lines, because some readers cut long ones."""
    lines = [""]
    for value, name in terms:
        term = f"{'-' if value < 0 else '+'} {_number(abs(value))} {name}".rstrip()
        if lines[-1] and len(lines[-1]) + len(term) > 100:
            lines.append("")
        lines[-1] += f" {term}"
    return "\n  ".join(lines).removeprefix(" +").lstrip()


def _mps_lines(model: FileModel) -> Iterator[str]:
    rows = list(zip(model.row_names, model.row_lower, model.row_upper, strict=True))
    # A range is read as side + width or side - width. Start from the smaller side, which the sum would round away.
    kinds = ["E" if low == high else "G" if abs(low) < abs(high) else "L" for _, low, high in rows]
    yield "NAME fgpbench"
    if model.maximize:
        yield from ("OBJSENSE", "    MAX")
    yield from ("ROWS", " N  obj")
    yield from (f" {kind}  {name}" for kind, name in zip(kinds, model.row_names, strict=True))
    yield "COLUMNS"
    matrix = model.matrix.tocsc()
    for column, name in enumerate(model.column_names):
        entries = range(matrix.indptr[column], matrix.indptr[column + 1])
        if model.cost[column] or not entries:
            yield _mps_line("", name, "obj", model.cost[column])
        yield from (_mps_line("", name, model.row_names[matrix.indices[k]], matrix.data[k]) for k in entries)
    yield "RHS"
    if model.offset:
        yield _mps_line("", "rhs", "obj", -model.offset)
    for kind, (name, low, high) in zip(kinds, rows, strict=True):
        if side := high if kind == "L" else low:
            yield _mps_line("", "rhs", name, side)
    if ranges := [_mps_line("", "rng", name, high - low) for name, low, high in rows if 0 < high - low < math.inf]:
        yield from ("RANGES", *ranges)
    yield "BOUNDS"
    for name, low, high in zip(model.column_names, model.lower, model.upper, strict=True):
        if low == high:
            yield _mps_line("FX", "bnd", name, low)
            continue
        if low == -math.inf:
            yield _mps_line("FR" if high == math.inf else "MI", "bnd", name)
        elif low or high < 0:
            yield _mps_line("LO", "bnd", name, low)
        if high < math.inf:
            yield _mps_line("UP", "bnd", name, high)
    yield "ENDATA"


def _mps_line(kind: str, first: str, second: str, value: float | None = None) -> str:
    return f" {kind:2} {first:8}  {second:8}  {'' if value is None else _number(value)}".rstrip()
