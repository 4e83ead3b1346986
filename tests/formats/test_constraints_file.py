import gzip
import subprocess
import sys
from math import inf

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from fgpbench import InputError, load_problem
from fgpbench.formats import text
from fgpbench.formats.constraints_file import read_constraints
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


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_constraints(tmp_path / name, **options)

    return read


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
        ("m.lp", LP),
        ("pasted.lp", LP.replace("- 3 ", "\u22123\u00a0").replace("<=", "\u2264")),
    ],
    ids=range(6),
)
def test_everything_is_kept_and_nothing_is_printed(read, capfd, name, content):
    found = read(name, content)
    assert (found.variables, found.constraints, found.notes) == (("x", "y"), ("r1", "r2"), ())
    assert found.matrix.toarray().tolist() == [[2, 4], [1, 0]]
    assert [*found.row_lower, *found.row_upper] == [-inf if name.endswith("lp") else 4, 1, 10, inf]
    assert [*found.lower, *found.upper] == [0, -inf, 4, inf]
    assert [*found.objective, found.objective_constant] == [1, -3, 7]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("suffix", "old", "new", "note"),
    [
        ("mps", " L r1", " N profit\n L r1", "the first, cost; left out: profit"),
        ("mps", "ROWS\n N cost", "OBJNAME\n profit\nROWS\n N cost\n N profit", "though OBJNAME names profit"),
        ("mps", "ENDATA", "QUADOBJ\n x x 1\nENDATA", "quadratic part"),
        ("lp", "+ 7", "+ [ x^2 ] / 2", "quadratic part"),
        ("mps", "ROWS", "OBJSENSE\n MAX\nROWS", "maximises"),
        ("mps", "ROWS", "OBJSENSE MAXIMIZE\nROWS", "maximises"),
        ("lp", "Minimize", "Maximize", "maximises"),
        ("mps", "r1 2", "r1 1e-12", "taken as 0 (1 here)"),
        ("mps", " r2 1\n rhs", "\n other r2 1\n rhs", "several sets (rhs, other)"),
        ("mps", "UP b x", "UP b z", "uses z"),
    ],
)
def test_what_is_left_out_is_noted(read, capfd, suffix, old, new, note):
    [found] = read(*variant(suffix, old, new)).notes
    assert found.startswith(f"m.{suffix}: ")
    assert note in found
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("suffix", "old", "new", "cause"),
    [
        ("mps", "UP b x 4", "BV b x", "integer variables: x. Set relax_integers"),
        ("lp", "End", "General\n y\nEnd", "integer variables: y"),
        ("mps", "UP b x", "SC b x", "semi-continuous variables: x"),
        ("mps", "ENDATA", "SOS\n S1 SOS s1 1\n x 1\n y 2\nENDATA", "SOS"),
        ("mps", "ENDATA", "QCMATRIX r1\n x x 1\nENDATA", "Quadratic rows"),
        ("mps", "ENDATA", "ENDATA\nQUADOBJ\n x x 1\nENDATA", "line 19: text after ENDATA"),
        ("mps", "ENDATA", "", "cut short"),
        ("mps", "r1 2", "r9 2", "r9"),
        ("mps", "x r2 1", "x r1 1", "duplicate"),
        ("mps", "r1 2", "r1 2,5", "line 7: .*decimal comma"),
        ("mps", "r1 10", "r1 10,5", "line 11: .*decimal comma"),
        ("mps", "r1 10", "r1 1O", "1O"),
        ("mps", "b x 4", "b x four", "four"),
        ("mps", "cost 1", "cost 1e30", "1e20 or more"),
        ("mps", " y cost", " name cost", "column name for a keyword"),
        ("lp", "2 x + 4 y", "2 (x + y)", "no brackets"),
        ("lp", "4 y", "4 y + 3", "constant on the left"),
        ("lp", LP, "some prose", "cannot read|no variable"),
    ],
)
def test_refusals_name_the_file(read, capfd, suffix, old, new, cause):
    with pytest.raises(InputError, match=rf"m\.{suffix}: .*({cause})"):
        read(*variant(suffix, old, new))
    assert capfd.readouterr() == ("", "")


def test_fixed_format_names_may_hold_spaces(read):
    found = read(
        "m.mps",
        "NAME          A\nROWS\n N  COST\n L  ROW 1\nCOLUMNS\n"
        "    MY X      COST               1.0   ROW 1              2.0\n"
        "RHS\n    RHS       ROW 1              8.0\nBOUNDS\n UP BND       MY X               3.0\nENDATA\n",
    )
    assert (found.variables, found.constraints, found.notes) == (("MY X",), ("ROW 1",), ())
    assert [*found.matrix.data, *found.row_upper, *found.upper] == [2, 8, 3]


def test_integers_can_be_relaxed(read):
    found = read(*variant("mps", "UP b x 4", "BV b x"), relax_integers=True)
    assert found.upper[0] == 1
    assert "treated as continuous: x" in found.notes[0]


def test_archives_and_suffixes(read, monkeypatch):
    with pytest.raises(InputError, match="damaged"):
        read("m.mps.gz", gzip.compress(MPS.encode())[:-20])
    with pytest.raises(InputError, match="must end in"):
        read("m.txt", MPS)
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 10_000)
    with pytest.raises(InputError, match="unzipped file is larger"):
        read("m.mps.gz", gzip.compress(b"*\n" * 100_000))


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
