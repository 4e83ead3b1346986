"""Each method against its plain statement for SciPy, on random problems."""

import numpy as np
import pytest

from fgpbench import solve
from tests import reference
from tests.methods.cases import TIGHT_SEEDS, case, close, priorities, row, rows

SCALES = [0.3, 1.0, 2.5]
GOAL_METHODS = {
    "fgp": ("fgp", {}, reference.goal_program),
    "soft": ("fgp", {"hard_limits": False}, lambda *scenario: reference.goal_program(*scenario, hard_limits=False)),
    "published": ("fgp-published", {}, lambda *scenario: reference.goal_program(*scenario, published=True)),
    "taylor": ("fgp-taylor", {}, reference.taylor_program),
}


def status_of(z):
    return "infeasible" if z is None else "optimal"


@pytest.mark.parametrize("seed", [*range(3, 11), *TIGHT_SEEDS])
@pytest.mark.parametrize("name", GOAL_METHODS)
def test_goal_programs(name, seed):
    (method, options, program), (problem, instance) = GOAL_METHODS[name], case(seed)
    weights = priorities(problem, seed, 3)
    scenarios = [(vector, scale) for vector in weights for scale in SCALES]
    optima = [reference.optimum(program(instance, *scenario)) for scenario in scenarios]
    for engine in ("auto", "highs"):
        found = rows(problem, method, weights=weights, tolerances=SCALES, engine=engine, **options)
        assert [(each["status"], each["z"]) for each in found] == [(status_of(z), close(z)) for z in optima]
    for each, scenario in zip(found, scenarios, strict=True):
        if each["x"]:  # the point itself must earn that z
            model, costs = program(instance, *scenario)
            model.bounds[: model.size] = [(value - 1e-9, value + 1e-9) for value in each["x"]]
            assert reference.optimum((model, costs)) == close(each["z"])
    answer = solve(problem, method, weights=weights[0], tolerance=SCALES[0], **options)
    assert (answer.status, answer.z) == (status_of(optima[0]), close(optima[0]))


def test_the_tight_seeds_are_infeasible_where_they_are_said_to_be():
    found = [[each["status"] for each in rows(case(seed)[0], "fgp", tolerances=[0.3, 2.5])] for seed in TIGHT_SEEDS]
    assert found == [["infeasible", "optimal"], ["infeasible", "infeasible"]]


@pytest.mark.parametrize("seed", [*range(3, 11), *TIGHT_SEEDS])
def test_shih(seed):
    problem, instance = case(seed)
    levels = [(found := reference.max_min(instance, scale)) and found[0] for scale in SCALES]
    swept = rows(problem, "shih", tolerances=SCALES)
    assert [(each["status"], each["z"]) for each in swept] == [(status_of(z), close(z)) for z in levels]
    answer = solve(problem, "shih", tolerance=SCALES[0])
    assert (answer.status, answer.z) == (status_of(levels[0]), close(levels[0]))


@pytest.mark.parametrize(
    ("seed", "scale", "options"),
    [
        (0, 1.0, {"step": 0.3}),
        (4, 2.5, {"step": 0.3, "demand": 0.7}),
        (5, 1.0, {"step": 0.5, "demand": 0.9, "max_rounds": 2}),
        (6, 1.0, {}),
        (9, 0.3, {"step": 0.6, "demand": 0.95}),
        (10, 1.0, {"step": 0.7, "demand": 1, "max_rounds": 4}),
        (21, 1.0, {}),
    ],
)
def test_shih_interactive(seed, scale, options):
    problem, instance = case(seed)
    level, accepted, rounds = reference.interactive(instance, scale, **options) or (None, None, None)
    expected = {True: "optimal", False: "feasible", None: "infeasible"}[accepted], close(level), accepted, rounds
    answer = solve(problem, "shih-interactive", tolerance=scale, **options)
    assert (answer.status, answer.z, answer.accepted, answer.rounds) == expected
    swept = rows(problem, "shih-interactive", tolerances=[0.2, scale], **options)[1]
    assert (swept["status"], swept["z"], swept["accepted"], swept["rounds"]) == expected


@pytest.mark.parametrize(("seed", "ratio"), [(0, (0.6, 0.8)), (4, (0.6, 0.8)), (5, (1.2, 1.6))])
def test_sakawa(seed, ratio):
    problem, instance = case(seed)
    level, rounds = reference.sakawa(instance, ratio)
    answer = solve(problem, "sakawa", ratio=ratio)
    assert (answer.status, answer.accepted, answer.z, answer.rounds) == ("optimal", True, close(level), rounds)
    assert answer.mu_follower == close(level) and ratio[0] <= level / answer.mu_leader <= ratio[1]
    assert row(problem, "sakawa", ratio=ratio)["z"] == close(level)


@pytest.mark.parametrize("seed", range(2, 10))
def test_compensatory_on_linear_objectives(seed):
    problem, instance = case(seed, linear=True)
    gamma = [0, 0.3, 0.5, 0.9][seed % 4]
    values = [reference.compensatory(instance, scale, gamma) for scale in SCALES]
    swept = rows(problem, "compensatory", tolerances=SCALES, gamma=gamma)
    assert [(each["status"], each["z"]) for each in swept] == [(status_of(z), close(z)) for z in values]
    assert solve(problem, "compensatory", tolerance=SCALES[0], gamma=gamma).z == close(values[0])


def least_found(instance, value, scale):
    """The best of many points within the limits, each of the three best improved by a local search."""
    points = reference.rivals(instance, scale)
    return min(reference.local_minimum(instance, value, x, scale) for x in points[np.argsort(value(points))[:3]])


@pytest.mark.parametrize("seed", range(3, 10))
def test_no_point_within_the_limits_beats_fgp_exact(seed):
    (problem, instance), scale = case(seed), SCALES[seed % 3]
    [weights] = priorities(problem, seed, 1)
    answer = solve(problem, "fgp-exact", weights=weights, tolerance=scale)
    x = np.array(answer.x)
    assert answer.status == "optimal" and answer.gap <= 1e-5 and reference.within_limits(instance, x, scale, 1e-7)
    assert answer.z == close(reference.true_shortfall(instance, x, weights, scale))
    rival = least_found(instance, lambda x: reference.true_shortfall(instance, x, weights, scale), scale)
    assert answer.z * (1 - answer.gap) <= rival + 1e-6
    assert row(problem, "fgp-exact", weights=weights, tolerances=scale)["z"] == close(answer.z)


@pytest.mark.parametrize("seed", range(3, 8))
def test_no_point_within_the_limits_beats_exact_compensatory(seed):
    (problem, instance), scale, gamma = case(seed), SCALES[seed % 3], [0.2, 0.5][seed % 2]
    exact = solve(problem, "compensatory", tolerance=scale, gamma=gamma, exact=True)
    x = np.array(exact.x)
    assert exact.status == "optimal" and reference.within_limits(instance, x, scale, 1e-7)
    assert exact.z == close(reference.werners(instance, x, scale, gamma))
    assert exact.z >= -least_found(instance, lambda x: -reference.werners(instance, x, scale, gamma), scale) - 1e-6


@pytest.mark.parametrize(
    ("method", "options"), [("fgp-exact", {}), ("compensatory", {"exact": True}), ("compensatory", {})]
)
def test_the_nonlinear_models_are_infeasible_where_fgp_is(method, options):
    statuses = [each["status"] for each in rows(case(TIGHT_SEEDS[0])[0], method, tolerances=[0.3, 2.5], **options)]
    assert statuses == ["infeasible", "feasible" if (method, options) == ("compensatory", {}) else "optimal"]
