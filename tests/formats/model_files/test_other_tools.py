"""Files that other programs wrote, and files that a lenient reader gets wrong.

Each file in `written/` holds this model, under names that are awkward for its writer:

    3 p + 2 q - f + n + 7,  with  p + q <= 8,  2 <= f + q <= 6,  n + f >= -10,  0 <= p <= 5,  q >= 0,  n <= -1

The objective runs from -15, at (0, 0, 6, -16), to 28, at (5, 3, -1, -1). PuLP and linopy write no constant.
The writers were Gurobi 14.0, CPLEX 22.2, DOcplex 2.32, Pyomo 6.11, PuLP 3.3, linopy 0.10, GLPK 5.0
and OR-Tools 9.15.
JuMP's two files are typed in the form that its MathOptInterface prints.
"""

from pathlib import Path

import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import fgpbench
from fgpbench import InputError
from fgpbench.formats.constraints_file import read_constraints

WRITTEN = Path(__file__).parent / "written"
FAULTS = Path(__file__).parent / "faults"


@pytest.mark.parametrize("line_end", [b"\n", b"  \r\n"], ids=["as written", "padded"])
@pytest.mark.parametrize("path", sorted(WRITTEN.glob("[a-z]*")), ids=lambda path: path.name)
def test_a_written_file_holds_the_model(read_model, path, line_end):
    found = read_model(path.name, line_end.join(path.read_bytes().splitlines()))
    rows = LinearConstraint(found.region.matrix, found.region.row_lower, found.region.row_upper)
    bounds = Bounds(found.region.lower, found.region.upper)
    least = milp(found.objective, constraints=rows, bounds=bounds).fun + found.objective_constant
    most = -milp(-found.objective, constraints=rows, bounds=bounds).fun + found.objective_constant
    has_constant = not path.name.startswith(("pulp", "linopy"))
    assert (least, most) == pytest.approx((-15, 28) if has_constant else (-22, 21))
    maximises = path.name.startswith(("gurobi", "pyomo", "pulp", "linopy", "jump.lp", "ortools"))
    assert any("maximises" in note for note in found.notes) == maximises


@pytest.mark.parametrize(
    ("name", "variables"),
    [
        ("gurobi.lp", {"make[a,1]", "make[b-c,2]", "gen", "net-loss", "Constant", "Rgband"}),
        ("cplex.mps", {"make[a,1]", "raw steel 2", "gen", "net-loss"}),
        ("docplex.mps", {"make_a_1", "make b", "d\u00e9bit", "net_loss"}),
        ("pulp.lp", {"make_('a',_1)", "2nd", "gen", "net_loss"}),
    ],
)
def test_names_are_kept(name, variables):
    assert set(read_constraints(WRITTEN / name).variables) == variables


@pytest.mark.parametrize(
    ("name", "value", "note"),
    [
        ("3-ranges-first", 5, None),
        ("4a-gurobi-brackets", 16, "maximises"),
        ("4b-jump-range", 16, "maximises"),
        ("5-negative-up", -1, "the lower bound became -inf"),
        ("6-pulp-sense", 0, "maximises"),
    ],
)
def test_a_tricky_file_is_solved(name, value, note):
    problem = fgpbench.load_problem(FAULTS / f"{name}.toml")
    answer = fgpbench.solve(problem)
    assert (answer.status, answer.objectives) == ("optimal", [pytest.approx(value)])
    assert [note in found for found in problem.notes] == ([True] if note else [])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("1a-spaces-binary", "line 11: integer variables: y"),
        ("1d-spaces-quadratic-row", "line 10: a quadratic constraint"),
        ("2-hyphen", "line 2: ambiguous: is make-A one name with a hyphen"),
        ("4c-lp-solve", "line 1: this is lp_solve's dialect.*lp_solve model.lp -wfmps model.mps"),
    ],
)
def test_a_tricky_file_is_refused(name, expected):
    with pytest.raises(InputError, match=rf"{name}\.(lp|mps): {expected}"):
        fgpbench.load_problem(FAULTS / f"{name}.toml")


def test_hyphens_under_gurobis_header_are_in_the_names(load, tmp_path):
    header = (WRITTEN / "gurobi.lp").read_text().partition("Maximize")[0]
    (tmp_path / "2-hyphen.lp").write_text(header + (FAULTS / "2-hyphen.lp").read_text())
    answer = fgpbench.solve(load((FAULTS / "2-hyphen.toml").read_text()))
    assert answer.objectives == [pytest.approx(14)]


@pytest.mark.parametrize(("name", "best", "open_below"), [("upper-only", 19, "trade"), ("negative-upper", 28, "u, n")])
def test_or_tools_leaves_out_only_an_infinite_lower_bound(name, best, open_below):
    problem = fgpbench.load_problem(FAULTS / f"ortools-{name}.toml")
    assert fgpbench.solve(problem).objectives == [pytest.approx(best)]
    assert problem.notes[0].endswith(f"-inf where none is given: {open_below}.")


def test_a_lower_bound_holds_if_it_is_added_or_the_or_tools_header_is_gone(read_model):
    text = (FAULTS / "ortools-upper-only.lp").read_text()
    assert read_model("m.lp", text.replace("Bounds", "Bounds\n trade >= -2")).region.lower.tolist() == [0, -2]
    assert read_model("m.lp", text.partition("\n")[2]).region.lower.tolist() == [0, 0]


@pytest.mark.parametrize("name", ["ortools.lp", "ortools.mps"])
@pytest.mark.parametrize(("side", "is_noted"), [("1.23457e+06", True), ("0.0333333", True), ("8.125", False)])
def test_the_six_digits_of_or_tools_are_noted(read_model, name, side, is_noted):
    found = read_model(name, (WRITTEN / name).read_text().replace(" 8\n", f" {side}\n"))
    assert any(f"such as {side} may have been rounded" in note for note in found.notes) == is_noted
