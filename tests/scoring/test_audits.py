import numpy as np
import pytest

from fgpbench import score
from fgpbench.scoring.audits import audit_points
from tests import reference
from tests.methods.cases import case, close, priorities, rows


def gains_at(instance, x, others, objectives):
    """The audit's objective at each of the other points that is no worse than x in any of `objectives`."""
    bottom = reference.ratios(instance.problem)[1]
    sizes = (others @ bottom[:, :-1].T + bottom[:, -1]) / (bottom[:, :-1] @ x + bottom[:, -1])
    shares = ((reference.unclipped(instance, others) - reference.unclipped(instance, x)) * sizes)[:, objectives]
    return shares[(shares >= 0).all(axis=1)].clip(max=1).sum(axis=1)


@pytest.mark.parametrize("seed", range(8))
def test_against_a_fine_grid_in_two_variables(seed):
    problem, instance = case(seed, variables=2, followers=1)
    a, b = reference.Model(problem).inequalities()
    corners, [own] = reference.corners(a, b), np.flatnonzero(problem.variable_levels == 1)
    low, high = corners.min(axis=0), corners.max(axis=0)
    grid = np.stack(np.meshgrid(*np.linspace(low, high, 400).T), axis=-1).reshape(-1, 2)
    grid = grid[(grid @ a.T <= b).all(axis=1)]
    points = np.random.default_rng(seed).dirichlet(np.ones(len(corners)), 3) @ corners
    for x, pareto, follower in zip(points, *audit_points(instance, points), strict=True):
        line = np.tile(x, (20_000, 1))
        line[:, own] = np.linspace(low[own], high[own], len(line))
        line = line[(line @ a.T <= b).all(axis=1)]
        everyone = gains_at(instance, x, grid, problem.objective_levels >= 0).max(initial=0)
        alone = gains_at(instance, x, line, problem.objective_levels == 1).max(initial=0)
        assert everyone - 1e-7 <= pareto <= everyone + 0.05 and alone - 1e-7 <= follower <= alone + 2e-3


@pytest.mark.parametrize("seed", range(3, 11))
def test_a_sweep_agrees_with_the_reference(seed):
    problem, instance = case(seed)
    found = rows(problem, "fgp-published", tolerances=[1, 2], audit=True)
    found += rows(problem, "fgp", weights=priorities(problem, seed, 3), tolerances=2, audit=True)
    for each in found:
        x = np.array(each["x"])
        by_follower = [reference.gain(instance, x, level + 1) for level in range(problem.follower_count)]
        assert each["pareto_gain"] == close(reference.gain(instance, x))
        assert each["follower_gain"] == close(max(by_follower, default=None))


@pytest.mark.parametrize("seed", range(30))
def test_payoff_points_are_efficient(seed):
    """There the LP has no interior."""
    _, instance = case(seed)
    assert audit_points(instance, instance.payoff)[0].tolist() == [0] * len(instance.payoff)


def test_a_point_that_rounding_left_just_outside_g_is_audited():
    problem, instance = case(4)
    centre = reference.rivals(instance).mean(axis=0)
    x = instance.payoff[0] + 1e-8 * (instance.payoff[0] - centre)
    assert reference.violation(problem, x) > 1e-9 and score(problem, x).pareto_gain == 0
