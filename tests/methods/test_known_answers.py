"""The catalogue's answers at p = 1 and s = 1, as computed apart from this package with SciPy and SCIP."""

import numpy as np
import pytest

from fgpbench import load_problem, score, solve
from tests.methods.cases import close

PAPER = "abo-sinna-baky-2010"


@pytest.mark.parametrize(
    ("name", "method", "options", "z", "x"),
    [
        (PAPER, "fgp", {}, 6.375, (1, 0)),
        (PAPER, "fgp", {"hard_limits": False}, 5.6375, (0.8, 0.2)),
        (PAPER, "fgp-published", {}, 0, (0.8, 0.2)),
        (PAPER, "shih", {}, 1 / 17, (20 / 17, 0)),
        (PAPER, "fgp-exact", {}, 2.875, (1, 0)),
        (PAPER, "compensatory", {"exact": True}, 0.2916667, (1, 0)),
        ("export-profit", "fgp", {}, 0.0572772, (7.5, 4.5)),
        ("export-profit", "fgp-exact", {}, 0.0572772, (7.5, 4.5)),
        ("export-profit", "shih", {}, 0.6875, (7.25625, 5.23125)),
        ("export-profit", "compensatory", {"gamma": 0.5}, 0.7305556, (7.25625, 5.23125)),
        ("export-profit", "compensatory", {"gamma": 0}, 0.7830688, (7.5, 4.5)),
        ("calvete-gale-1999", "fgp", {}, 0.0263158, (0, 0, 0, 0.5, 0)),
        ("calvete-gale-1999", "shih", {}, 0.5457994, (0, 0, 1.107736, 1.107736, 0.215472)),
        ("one-level", "fgp", {}, 7 / 18, (6, 2)),
        ("one-level", "fgp-exact", {}, 0.1296296, (6, 2)),
        ("two-followers", "fgp", {}, 6.6054107, (0.5, 1.5, 0)),
        ("two-followers", "shih", {}, 0.4560569, (1.184085, 0.624288, 0)),
        ("two-followers", "fgp-exact", {}, 1.9147863, (0.5, 1.5, 0)),
        ("two-followers", "compensatory", {"exact": True}, 0.5506279, (1.170466, 0.829534, 0)),
    ],
)
def test_z_and_x(name, method, options, z, x):
    answer = solve(load_problem(name), method, **options)
    assert (answer.status, answer.z, answer.x) == ("optimal", close(z, 1e-7), close(x))


def test_max_min_on_one_level_is_tied_along_a_segment():
    problem = load_problem("one-level")
    answer = solve(problem, "shih")
    assert answer.z == close(1 / 3) and answer.x[0] == close(4) and answer.tied
    # Both ratios are 0 wherever x1 = 4, so the points differ and the objectives do not.
    assert answer.tied_ranges == close(np.zeros((2, 2)))
    for x2 in (0, 0.5, 4 / 3):
        other = score(problem, [4, x2])
        assert (other.status, other.mu_min) == ("feasible", close(1 / 3))


def test_memberships_in_the_papers_example():
    assert solve(load_problem(PAPER)).memberships == close([1, 0.5, 0, 0.75, 0.75])


def test_the_printed_model_leaves_the_follower_past_its_limit():
    answer = solve(load_problem(PAPER), "fgp-published")
    assert answer.objectives[2] == close(8 / 7) and answer.limits[2] == 1 and answer.beyond_limit


def test_the_gain_at_a_dominated_point():
    assert score(load_problem("two-followers"), [2, 1, 1]).pareto_gain == close(0.793653)
