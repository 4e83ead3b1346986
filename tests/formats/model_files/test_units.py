"""One model in other units gives one answer, however it comes in or goes out.

Maximise 3 x + y, with x + 2 y <= 14, x <= 5 as a row, and both in [0, 10]. The best is 19.5, or 32 without that row.
"""

import pytest
from typer.testing import CliRunner

import fgpbench
from fgpbench import DecisionMaker, Objective, Problem
from fgpbench.cli.main import app
from tests.formats.model_files.solvers import optima

LP = "max {cx} x + {cy} y\nst\n {a} x + 2 y <= 14\n {b} x <= {side}\nbounds\n x <= {top}\n y <= 10\nend"
MPS = (
    "ROWS\n N f\n L c1\n L c2\nCOLUMNS\n x f {cx} c1 {a}\n x c2 {b}\n y f {cy} c1 2\n"
    "RHS\n r c1 14 c2 {side}\nBOUNDS\n UP b x {top}\n UP b y 10\nENDATA"
)
TYPED = """
constraints = ["{a} x + 2 y <= 14", "{b} x <= {side}"]
bounds = {{ x = [0, {top}], y = [0, 10] }}
limits = "range"
leader.objectives.max = "{cx} x + {cy} y"
"""
PLAIN = {"cx": 3, "cy": 1, "a": 1, "b": 1, "side": 5, "top": 10}
UNITS = {
    "row": {"b": 2e-10, "side": 1e-9},
    "row, further": {"b": 2e-30, "side": 1e-29},
    "objective": {"cx": 3e-14, "cy": 1e-14},
    "variable": {"cx": 3e-10, "a": 1e-10, "b": 1e-10, "top": 1e11},
    "variable with no bound": {"cx": 3e-15, "a": 1e-15, "b": 1e-15, "top": float("inf")},
    "variable, but for one row": {"cx": 3e-10, "a": 1e-10, "side": 5e10, "top": float("inf")},
}


def from_arrays(cx, cy, a, b, side, top):
    leader = DecisionMaker(["x", "y"], [Objective("f1", [cx, cy], sense="maximize")])
    rows = {"matrix": [[a, 2], [b, 0]], "row_upper": [14, side]}
    return Problem(**rows, upper=[top, 10], variables=["x", "y"], leader=leader, limits="range")


@pytest.mark.parametrize("units", UNITS)
def test_every_route_gives_the_same_problem(tmp_path, load, units):
    numbers = PLAIN | UNITS[units]
    problem = from_arrays(**numbers)
    assert fgpbench.solve(problem).objectives[0] / numbers["cy"] == pytest.approx(19.5)
    assert load(TYPED.format(**numbers)).content_hash() == problem.content_hash()
    for name, text in {"m.lp": LP, "m.mps": MPS}.items():
        (tmp_path / name).write_text(text.format(**numbers))
        read = load(f'constraints_file = "{name}"\nlimits = "range"\nleader.objectives.max = "objective"')
        assert read.content_hash() == problem.content_hash()


@pytest.mark.parametrize(("noise", "bounds"), [(1e-12, "x <= 10"), (1e-17, "")])
def test_what_cannot_matter_in_its_row_is_dropped(read_model, noise, bounds):
    found = read_model("m.lp", f"min x\nst\n {noise} x + y <= 1\n x + y >= 1\nbounds\n{bounds}\nend")
    assert found.region.matrix.toarray().tolist() == [[0, 1], [1, 1]]
    assert "taken as 0 (1 here)" in found.notes[0]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("size", [2e-10, 2e-30, 2e16])
def test_other_solvers_keep_an_exported_row_in_any_units(tmp_path, suffix, size):
    goal = "leader.objectives.goal = 39\nleader.objectives.limit = 0"  # z is then the shortfall, over 39 squared
    (tmp_path / "m.toml").write_text(TYPED.format(**PLAIN | {"b": size, "side": 5 * size}) + goal)
    path = tmp_path / f"m{suffix}"
    done = CliRunner().invoke(app, ["export", str(tmp_path / "m.toml"), "--out", str(path)])
    assert "keep their coefficients: c2." in done.output
    assert optima(path) == pytest.approx([(39 - 19.5) / 39 / 39] * 3, rel=1e-5)
