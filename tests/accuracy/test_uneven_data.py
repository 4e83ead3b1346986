"""Case studies that mix their units: the proof in rationals must be short, and its audits right."""

import numpy as np
import pytest
from scipy.optimize import linprog

from fgpbench import solve
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.prepare import in_rationals, prepare
from fgpbench.scoring import audits
from tests.problems import random_problem, unevenly_scaled


@pytest.mark.parametrize("seed", [0, 1])
def test_two_hundred_variables_are_proved_with_little_exact_work(seed, monkeypatch):
    spent = []
    spend = SolveBudget.spend_on_rationals
    monkeypatch.setattr(SolveBudget, "spend_on_rationals", lambda *given: spent.append(given[1]) or spend(*given))
    problem = unevenly_scaled(seed)
    answer = solve(problem)
    assert answer.status == "optimal" and 0 < sum(spent) < 2e7
    rows = np.vstack([problem.matrix.toarray(), -problem.matrix.toarray()])
    sides = np.append(problem.row_upper, -problem.row_lower)
    bounds = np.column_stack([problem.lower, problem.upper])
    best = linprog(-problem.numerators[0], rows[sides < np.inf], sides[sides < np.inf], bounds=bounds)
    assert answer.best[0] == pytest.approx(-best.fun, rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_screen_of_an_exact_audit_changes_no_gain(seed, monkeypatch):
    problem = random_problem(seed)
    points = np.array([solve(problem, "fgp", polish=True).x, prepare(problem).feasible_point])
    in_floats = audits.audit_points(prepare(problem), points)
    monkeypatch.setattr(audits, "is_tiny", lambda problem: False)
    screened = np.hstack([audits.audit_points(in_rationals(prepare(problem)), point[None]) for point in points])
    np.testing.assert_allclose(screened, in_floats, atol=1e-6)
