import gzip
import locale
import re
import subprocess
import sys
import tempfile
from math import inf, isfinite

import highspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array

from fgpbench import InputError, load_problem
from fgpbench.formats import text
from fgpbench.formats.constraints_file import read_constraints
from fgpbench.formats.model_files.lp_reader import read_lp
from fgpbench.formats.model_files.mps_reader import read_mps
from tests.support import NETLIB, NETLIB_OPTIMA, ROOT, needs_netlib

MPS = """\
NAME small
ROWS
 N cost
 L r1
 G r2
COLUMNS
 x cost 1 r1 2
 x r2 1
 y cost -3 r1 4
RHS
 rhs r1 10 r2 1
 rhs cost -7
RANGES
 rng r1 6
BOUNDS
 UP b x 4
 FR b y
ENDATA
"""
LP = """\
Minimize
 cost: x - 3 y + 7
Subject To
 r1: 2 x + 4 y <= 10
 r2: x >= 1
Bounds
 x <= 4
 y free
End
"""


def variant(suffix, old, new):
    original = MPS if suffix == "mps" else LP
    assert old in original
    return f"m.{suffix}", original.replace(old, new)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("m.mps", MPS),
        ("M.MPS", MPS.replace("\n", "\r\n").encode("utf-16")),
        ("m.mps.gz", gzip.compress(MPS.encode())),
        ("unzipped.mps.gz", "\ufeff" + MPS),
        *[("m.mps", MPS.replace("ENDATA\n", end)) for end in ["ENDATA\n;", "ENDATA;\n", "ENDATA ;\n\n ;\n"]],
        ("m.lp", LP),
        ("pasted.lp", LP.replace("- 3 ", "\u22123\u00a0").replace("<=", "\u2264")),
    ],
    ids=range(9),
)
def test_everything_is_kept_and_nothing_is_printed(read_model, capfd, name, content):
    found = read_model(name, content)
    assert (found.variables, found.constraints, found.notes) == (("x", "y"), ("r1", "r2"), ())
    assert found.region.matrix.toarray().tolist() == [[2, 4], [1, 0]]
    assert [*found.region.row_lower, *found.region.row_upper] == [-inf if name.endswith("lp") else 4, 1, 10, inf]
    assert [*found.region.lower, *found.region.upper] == [0, -inf, 4, inf]
    assert [*found.objective, found.objective_constant] == [1, -3, 7]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("suffix", "old", "new", "note"),
    [
        ("mps", " L r1", " N profit\n L r1", "the first, cost; left out: profit"),
        ("mps", "ROWS\n N cost", "OBJNAME\n profit\nROWS\n N cost\n N profit", "is profit, as OBJNAME says"),
        ("mps", "ENDATA", "QUADOBJ\n x x 1\nENDATA", "quadratic part"),
        ("lp", "+ 7", "+ [ x^2 ] / 2", "quadratic part"),
        ("mps", "ROWS", "OBJSENSE\n MAX\nROWS", "maximises"),
        ("mps", "ROWS", "OBJSENSE MAXIMIZE\nROWS", "maximises"),
        ("lp", "Minimize", "Maximize", "maximises"),
        ("mps", "r1 2", "r1 1e-12", "taken as 0 (1 here)"),
        ("mps", " r2 1\n rhs", "\n other r2 1\n rhs", "several sets (rhs, other)"),
        ("mps", "UP b x", "UP b z", "uses z"),
        ("mps", "NAME", "*SENSE:Maximize\nNAME", "maximises"),
        ("mps", "ENDATA", "QSECTION cost\n x x 1\nENDATA", "quadratic part"),
        ("mps", "UP b x 4", "UP b x -4", "lower bound became -inf"),
        ("lp", "r2: x >= 1", "r2: x-slack = 1", "taken as differences, not as names with a hyphen: x-slack"),
    ],
)
def test_what_is_left_out_is_noted(read_model, capfd, suffix, old, new, note):
    [found] = read_model(*variant(suffix, old, new)).notes
    assert found.startswith(f"m.{suffix}: ")
    assert note in found
    assert capfd.readouterr() == ("", "")


def test_integers_can_be_relaxed(read_model):
    found = read_model(*variant("mps", "UP b x 4", "BV b x"), relax_integers=True)
    assert found.region.upper[0] == 1
    assert "treated as continuous: x" in found.notes[0]


def test_archives_and_suffixes(read_model, monkeypatch):
    with pytest.raises(InputError, match="damaged"):
        read_model("m.mps.gz", gzip.compress(MPS.encode())[:-20])
    with pytest.raises(InputError, match="must end in"):
        read_model("m.txt", MPS)
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(InputError, match="unzipped file is larger"):
        read_model("m.mps.gz", gzip.compress(b"*\n" * 100_000))


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_reading_needs_no_solver_and_no_temporary_folder(read_model, monkeypatch, tmp_path, suffix):
    """HiGHS follows the locale, and on Windows cannot open a path with an accent."""
    monkeypatch.setitem(sys.modules, "highspy", None)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "Jos\u00e9" / "absent"))
    name, content = variant(suffix, " 4\n", " 2.5\n")
    assert read_model(f"d\u00e9bit-{name}", content).region.upper[0] == 2.5


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_a_locale_with_a_decimal_comma_changes_nothing(read_model, suffix):
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("no German locale is installed")
    try:
        assert read_model(*variant(suffix, " 4\n", " 2.5\n")).region.upper[0] == 2.5
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


@settings(derandomize=True, database=None, deadline=None, max_examples=400)
@given(st.data(), st.sampled_from([(read_mps, MPS), (read_lp, LP)]))
def test_a_damaged_file_is_read_or_refused_with_a_line(data, case):
    reader, content = case
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.integers(0, 6))
        content = content[:start] + data.draw(st.text(" \n\txy19e.,+-<=:[]()$*\\/\u00e9", max_size=4)) + content[end:]
    try:
        draft = reader(content)
    except InputError as error:
        assert re.match(r"line \d+: .*[.?] [A-Z]", str(error))
    else:
        region = draft.region()
        assert all(low <= high for low, high in zip(region.lower, region.upper, strict=True))
        assert all(map(isfinite, [*draft.cost, *region.matrix.data]))


def test_a_problem_file_adds_to_it(tmp_path, load, refusal):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/m.mps").write_text(MPS.replace("ROWS", "OBJSENSE\n MAX\nROWS"))
    typed = """
        constraints_file = 'data\\m.mps'
        constraints = "x + y + z <= 9"
        bounds = { x = [1, 2] }
        leader = { controls = ["z", "y"], objectives = { max = "(2 objective + z) / (x + 1)" } }
        follower = { objectives = { min = "x" } }
    """
    problem = load(typed)
    assert (problem.variables, problem.constraints) == (("z", "y", "x"), ("c1", "r1", "r2"))
    assert problem.matrix.toarray().tolist() == [[1, 1, 1], [0, 4, 2], [0, 0, 1]]
    assert [*problem.lower, *problem.upper] == [0, -inf, 1, inf, inf, 2]
    assert [*problem.numerators[0], problem.numerator_constants[0]] == [1, -6, 2, 14]
    assert "maximises" in problem.notes[0]
    assert "unknown variable 'w'" in refusal(typed.replace("x + y + z", "w + y + z"))
    assert "nobody controls x" in refusal(typed.replace("follower = {", "follower = { controls = [],"))
    assert "constraints_file: " in refusal(typed.replace("m.mps", "none.mps"))
    with pytest.raises(InputError, match="constraints_file = "):
        load_problem(tmp_path / "data/m.mps")


def test_a_plain_problem_file_does_not_load_the_solver():
    script = "import sys, fgpbench; fgpbench.load_problem(sys.argv[1]); print({'highspy', 'numba'} & set(sys.modules))"
    command = [sys.executable, "-c", script, ROOT / "generators/catalog/one-level.toml"]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "set()\n"


@needs_netlib
@pytest.mark.parametrize("name", [*NETLIB_OPTIMA, "galenet"])
def test_netlib_optima(load, name):
    path = NETLIB / f"{name}.mps"
    problem = load(f"constraints_file = '{path}'\n[leader]\nobjectives = {{ minimize = 'objective' }}")
    rows = LinearConstraint(problem.matrix, problem.row_lower, problem.row_upper)
    result = milp(problem.numerators[0], constraints=rows, bounds=Bounds(problem.lower, problem.upper))
    if name == "galenet":
        assert "infeasible" in result.message
    else:
        assert result.fun + problem.numerator_constants[0] == pytest.approx(NETLIB_OPTIMA[name], rel=1e-9)


@needs_netlib
@pytest.mark.parametrize("name", [*NETLIB_OPTIMA, "galenet"])
def test_netlib_files_are_read_as_highs_reads_them_to_the_last_bit(name):
    """Content hashes in stored results depend on it."""
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(NETLIB / f"{name}.mps"))
    theirs = highs.getLp()
    ours = read_constraints(NETLIB / f"{name}.mps")
    matrix = ours.region.matrix.tocsc()
    expected = csc_array((theirs.a_matrix_.value_, theirs.a_matrix_.index_, theirs.a_matrix_.start_), matrix.shape)
    assert (matrix != expected).nnz == 0
    assert [*ours.variables, *ours.constraints] == [*theirs.col_names_, *theirs.row_names_]
    assert [*ours.region.lower, *ours.region.upper] == [*theirs.col_lower_, *theirs.col_upper_]
    assert [*ours.region.row_lower, *ours.region.row_upper] == [*theirs.row_lower_, *theirs.row_upper_]
    assert [*ours.objective, ours.objective_constant] == [*theirs.col_cost_, theirs.offset_]
