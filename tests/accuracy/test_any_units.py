"""Small problems in awkward units, against exact fractions."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import DecisionMaker, Objective, Problem, solve, sweep
from fgpbench.procedure import accuracy
from tests.by_vertices import Truth, exact

KINDS = ["whole", "restated", "business", "huge bounds"]
PRIORITIES = [[1, 1, 1], [0, 1, 2], [3, 0, 0], [1e-6, 1e6, 1], [0.7, 1.9, 0.4]]


def awkward_problem(seed, kind):
    """Whole numbers, which tie often, with each variable, row and objective then given a power of ten."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 4))
    matrix = np.vstack([rng.integers(-2, 4, (2, size)), rng.integers(1, 4, size)])
    sides = np.abs(matrix) @ rng.integers(0, 3, size) + rng.integers(0, 6, 3)
    columns, rows, objectives = np.zeros(size, int), np.zeros(3, int), np.zeros(3, int)
    upper = np.inf
    if kind == "restated":
        columns, rows, objectives = (rng.integers(-6, 7, count) for count in (size, 3, 3))
    elif kind == "business":
        columns, rows, objectives = np.full(size, 5), np.full(3, 5), rng.choice([-3, 0, 8], 3)
    elif kind == "huge bounds":
        matrix[-1], upper = 0, 10.0 ** rng.integers(6, 10)

    def shifted(values, powers):
        values, powers = np.broadcast_arrays(values, powers)
        numbers = [float(Decimal(int(v)).scaleb(int(p))) for v, p in zip(values.flat, powers.flat, strict=True)]
        return np.reshape(numbers, values.shape)

    def objective(k):
        is_ratio = rng.random() < 0.6
        return Objective(
            f"f{k}",
            shifted(rng.integers(-3, 4, size), objectives[k] - columns),
            shifted(rng.integers(-3, 4), objectives[k]),
            shifted(rng.integers(0, 4, size) * is_ratio, -columns),
            rng.integers(1, 5) if is_ratio else 1,
            rng.choice(["minimize", "maximize"]),
        )

    split = int(rng.integers(1, 3))
    return Problem(
        matrix=shifted(matrix, rows[:, None] - columns),
        row_upper=shifted(sides, rows),
        upper=upper,
        leader=DecisionMaker([0], [objective(k) for k in range(split)]),
        followers=[DecisionMaker(list(range(1, size)), [objective(k) for k in range(split, 3)])],
    )


def same(values, truths, units):
    return all(
        abs(exact(value) - truth) <= 1e-6 * abs(unit) + 1e-15 * abs(truth)
        for value, truth, unit in zip(values, truths, units, strict=True)
    )


def ranges(truth, optima):
    return [(min(values), max(values)) for values in zip(*map(truth.memberships, optima), strict=True)]


def assert_is_an_optimum(row, truth, optima):
    assert row["status"] == "optimal"
    for membership, (least, greatest) in zip(row["memberships"], ranges(truth, optima), strict=True):
        assert least - 1e-6 <= membership <= greatest + 1e-6


seeded = settings(max_examples=25, deadline=None, derandomize=True)
seeds = st.integers(0, 10**6)


@pytest.mark.parametrize("kind", KINDS)
@seeded
@given(seeds)
def test_defaults_and_the_papers_weights(kind, seed):
    problem = awkward_problem(seed, kind)
    truth, answer = Truth(problem), solve(problem)
    spans = [truth.spans.get(k, 0) for k in range(3)]
    assert same(answer.goals, truth.goals, spans) and same(answer.limits, truth.limits, spans)
    assert same(answer.worst, truth.worst, [worst - goal for worst, goal in zip(truth.worst, truth.goals, strict=True)])
    assert same(answer.decision, truth.decision, [truth.tolerances[0] or 1e-6])
    assert same(answer.tolerances[0], truth.tolerances * 2, truth.tolerances * 2)
    if (found := truth.fgp([1, 1, 1], 1)) is None:
        assert answer.status == "infeasible"
        return
    assert_is_an_optimum(answer.to_dict(), truth, found[1])
    if len(found[1]) == 1:
        assert answer.tied is False
    elif any(greatest - least > 1e-5 for least, greatest in ranges(truth, found[1])):
        for k, span in truth.spans.items():
            values = [truth.value(k, x) for x in found[1]]
            assert same(answer.tied_ranges[k], [min(values), max(values)], [span, span])


@pytest.mark.parametrize("kind", KINDS)
@settings(seeded, max_examples=12)
@given(seeds, st.sampled_from(["auto", "highs"]))
def test_a_sweep_with_priorities_of_0_and_far_apart(kind, seed, engine):
    assert_sweep_is_right(awkward_problem(seed, kind), engine)


@pytest.mark.parametrize("seed", [102602, 205205, *range(10)])
def test_the_certificate_alone_is_enough_with_huge_bounds(seed, monkeypatch):
    """As it must be on larger problems. The first has a goal row that cancels, and the second nearly parallel rows."""
    monkeypatch.setattr(accuracy, "_TINY_PROBLEM", 0)
    assert_sweep_is_right(awkward_problem(seed, "huge bounds"), "auto")


def assert_sweep_is_right(problem, engine):
    truth = Truth(problem)
    for row in sweep(problem, weights=PRIORITIES, tolerances=[0.5, 2], engine=engine).to_pylist():
        if (found := truth.fgp(row["weights"], row["tolerance"])) is None:
            assert row["status"] == "infeasible"
            continue
        z, optima = found
        assert_is_an_optimum(row, truth, optima)
        cheapest = min(
            (p / abs(truth.spans[k]) for k, p in enumerate(row["weights"]) if p and k in truth.spans), default=0
        )
        assert row["z"] == pytest.approx(float(z), rel=1e-6, abs=1e-6 * cheapest)
        assert row["tied"] == (len(optima) > 1)


@pytest.mark.parametrize("kind", KINDS)
@seeded
@given(seeds)
def test_max_min(kind, seed):
    problem = awkward_problem(seed, kind)
    truth, answer = Truth(problem), solve(problem, "shih")
    assert answer.status == ("optimal" if truth.reaches(0, 1) else "infeasible")
    if answer.status == "optimal":
        assert truth.reaches(answer.z - 1e-7, 1) and not truth.reaches(answer.z + 1e-7, 1)
        assert min(answer.mu_min, answer.mu_decision) == pytest.approx(answer.z, abs=1e-6)
