import pytest

from fgpbench import DecisionMaker, Objective, Problem, solve


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9, 1e12])
@pytest.mark.parametrize(("side", "status"), [(0.3, "optimal"), (0.29, "infeasible")])
def test_a_row_of_fixed_decision_variables_in_any_units(side, status, unit):
    """In floating point 0.1 + 0.2 exceeds 0.3, and that is all that is left of the first row."""
    problem = Problem(
        matrix=[[unit * 1.1, unit * 1.1, 0], [1, 1, 1]],
        row_upper=[unit * 1.1 * side, 2],
        leader=DecisionMaker([0, 1], [Objective("f", [1, 0, 0], goal=0, limit=1)]),
        followers=[DecisionMaker([2], [Objective("g", [0, 0, 1], sense="maximize", goal=2, limit=0)])],
        decision={"x1": 0.1, "x2": 0.2},
        tolerance={"x1": 0, "x2": 0},
    )
    answer = solve(problem)
    assert (answer.status, answer.z) == (status, pytest.approx(0.1 + 0.15 / 2) if status == "optimal" else None)
