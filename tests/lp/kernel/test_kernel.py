"""The kernel against plain, cold HiGHS."""

from dataclasses import replace

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

import fgpbench
from fgpbench.lp import kernel_solver
from fgpbench.lp.batch import Batch, solve_batch
from fgpbench.lp.highs import HighsSolver
from fgpbench.lp.kernel import simplex, visits
from fgpbench.lp.program import LinearProgram
from fgpbench.methods import fgp
from fgpbench.model.points import ENGINES
from fgpbench.model.scenarios import Scenarios
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.goal_program import full_lp
from fgpbench.procedure.prepare import prepare
from tests.problems import random_problem
from tests.support import NETLIB, NETLIB_OPTIMA, needs_netlib

STATUSES = {"Optimal": Status.OPTIMAL, "Infeasible": Status.INFEASIBLE, "Unbounded": Status.UNBOUNDED}


def cold(p):
    highs = highspy.Highs()
    tolerances = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
    for name, value in {"output_flag": False, "presolve": "off", "threads": 1, **tolerances}.items():
        highs.setOptionValue(name, value)
    arrays = p.cost, p.lower, p.upper, p.row_lower, p.row_upper, p.start, p.index, p.value
    highs.passModel(p.column_count, p.row_count, len(p.value), 2, 1, 0, *arrays, np.zeros(p.column_count, "i4"))
    highs.run()
    status = STATUSES[highs.modelStatusToString(highs.getModelStatus())]
    return status, highs.getObjectiveValue() if status == Status.OPTIMAL else np.nan


def assert_agrees(result, programs, rows=slice(None)):
    statuses, values = zip(*map(cold, programs), strict=True)
    assert result.status[rows].tolist() == list(statuses)
    np.testing.assert_allclose(result.z[rows], values, rtol=1e-7, atol=1e-7)


def programs_of(b):
    for factors, scale in zip(b.factors, b.scales, strict=True):
        upper = np.minimum(b.program.upper, b.max_move * scale)
        yield replace(b.program, cost=b.program.cost * factors[b.group], upper=upper)


def random_batch(seed, count=40, degenerate=False, bounded=True):
    """Free, fixed and boxed columns, and rows of every kind. Small integers make many rows meet at one vertex."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(3, 25), rng.integers(2, 20)
    draw = (lambda low, high, size: rng.integers(low, high + 1, size).astype(float)) if degenerate else rng.uniform
    matrix, centre = draw(-2, 2, (m, n)) * (rng.random((m, n)) < 0.5), draw(0, 2, n)
    kind, column_kind = rng.integers(0, 5, m), rng.integers(0, 6, n)
    row_lower = np.where(kind < 2, -np.inf, matrix @ centre - draw(0, 1, m) * (kind != 4))
    row_upper = np.where(kind == 2, np.inf, matrix @ centre + draw(0, 1, m) * (kind != 4))
    lower = np.select([column_kind == 0, column_kind == 1], [-np.inf, centre], 0.0)
    upper = np.select([column_kind == 1, column_kind == 2], [centre, 3.0], np.inf)
    program = LinearProgram.over(csr_array(matrix), row_lower, row_upper, lower, upper)
    if bounded:
        program, _ = program.with_rows(np.eye(n), lower=-5.0, upper=5.0)
    max_move = np.where(column_kind == 3, draw(1, 2, n), np.inf)
    group, factors = rng.integers(0, 4, n).astype(np.int32), draw(-1, 2, (count, 4))
    return Batch(replace(program, cost=draw(-2, 2, n)), group, max_move, factors, rng.choice([0.1, 0.5, 1, 2], count))


def solved(b, engine="auto"):
    return solve_batch(b, np.arange(len(b.scales), dtype=np.int32), SolveBudget(engine))[0]


def by_kernel(points):
    return points.engine == ENGINES.index("kernel")


def hand_overs(result):
    return np.count_nonzero((result.status == Status.OPTIMAL) & ~by_kernel(result))


@pytest.mark.parametrize("degenerate", [False, True])
def test_thousands_of_random_scenarios(degenerate, record_property):
    results = []
    for seed in range(60):
        b = random_batch(seed, degenerate=degenerate)
        results.append(solved(b))
        assert_agrees(results[-1], programs_of(b))
    optimal = sum(np.count_nonzero(result.status == Status.OPTIMAL) for result in results)
    record_property("hand_overs", f"{sum(map(hand_overs, results))} of {optimal}")
    assert 1500 < optimal < 2400, "both feasible and infeasible scenarios should occur"
    assert sum(map(hand_overs, results)) < optimal / 100


@pytest.mark.parametrize("places", [1, 2, 4093])
@pytest.mark.parametrize("degenerate", [False, True])
def test_a_vertex_that_is_met_again_is_stored_once_and_no_other_is_taken_for_it(places, degenerate, monkeypatch):
    """With few places, every vertex meets the record of another."""
    monkeypatch.setattr(visits, "_MOST_PLACES", places)
    points_stored = optimal = 0
    for seed in range(12):
        once = random_batch(seed, count=6, degenerate=degenerate)
        b = replace(once, factors=np.tile(once.factors, (10, 1)), scales=np.tile(once.scales, 10))
        result = solved(b)
        for turn in (0, 9):
            assert_agrees(result, programs_of(once), slice(6 * turn, 6 * turn + 6))
        for program, point in zip(programs_of(b), result.point, strict=True):
            assert point < 0 or (result.x[point] <= program.upper + 1e-9).all()
        points_stored += len(result.x)
        optimal += np.count_nonzero(result.status == Status.OPTIMAL)
    assert (points_stored < optimal / 3) == (places > 2)


def test_unbounded_scenarios_go_to_highs_and_the_kernel_goes_on():
    after_unbounded = 0
    for seed in range(25):
        b = random_batch(seed, bounded=False)
        result = solved(b)
        assert_agrees(result, programs_of(b))
        unbounded = result.status == Status.UNBOUNDED
        assert not by_kernel(result)[unbounded].any()
        after_unbounded += np.count_nonzero(by_kernel(result) & (np.cumsum(unbounded) > 0))
    assert after_unbounded > 20


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from(["auto", "highs"]))
def test_units_do_not_matter(seed, degenerate, engine):
    """Rows and columns in units from 1e-7 to 1e7 give the z of the well scaled model."""
    b, rng = random_batch(seed, degenerate=degenerate), np.random.default_rng(seed)
    p = b.program
    rows, columns = 10 ** rng.uniform(-7, 7, p.row_count), 10 ** rng.uniform(-7, 7, p.column_count)
    matrix = csr_array(p.matrix().toarray() * rows[:, None] / columns)
    bounds = p.row_lower * rows, p.row_upper * rows, p.lower * columns, p.upper * columns
    prepared = replace(LinearProgram.over(matrix, *bounds), cost=p.cost / columns)
    assert_agrees(solved(replace(b, program=prepared, max_move=b.max_move * columns), engine), programs_of(b))


def assert_sweep_agrees(problem, vectors, sample, record_property):
    instance, rng = prepare(problem), np.random.default_rng(0)
    scenarios = Scenarios.grid(
        rng.dirichlet(np.ones(len(instance.goals)), vectors), tolerance=np.array([0.3, 1.0, 3.0])
    )
    points = fgp.METHOD.propose(instance, scenarios, fgp.FgpOptions(), SolveBudget())
    rows, model = rng.choice(len(scenarios), sample, replace=False), fgp.build(instance, fgp.FgpOptions())
    assert_agrees(points, (full_lp(model, scenarios[row]) for row in rows), rows)
    optimal = points.status == Status.OPTIMAL
    by_highs = np.count_nonzero(optimal & (points.engine == 0))
    record_property("hand_overs", f"{by_highs} of {optimal.sum()}")
    assert by_highs <= 1 + optimal.sum() / 10


@pytest.mark.parametrize("family", ["sparse", "dense", "production", "transport"])
def test_long_runs_do_not_drift(family, record_property):
    assert_sweep_agrees(fgpbench.generate(family, 1, variables=80), 10_000, 100, record_property)


@pytest.mark.parametrize("whole", [False, True])
def test_awkward_goal_models(whole):
    for seed in range(30):
        assert_sweep_agrees(random_problem(seed, whole=whole), 10, 20, lambda *_: None)


@needs_netlib
@pytest.mark.parametrize("name", NETLIB_OPTIMA)
def test_ratios_over_netlib(name, record_property):
    vectors = 20 if name == "capri" else 100  # many of its scenarios take a second, in rationals
    assert_sweep_agrees(fgpbench.generate("from-file", 1, file=NETLIB / f"{name}.mps"), vectors, 20, record_property)


def stop_early(model, basis):
    pass


def leave_the_region(model, basis):
    basis.primal[: len(model.cost)] += 20


def step_off_the_vertex(model, basis):
    basis.primal[: len(model.cost)] *= 0.999


def lose_a_number(model, basis):
    basis.reduced[len(model.cost) :] = np.nan


@pytest.mark.parametrize("corrupt", [stop_early, leave_the_region, step_off_the_vertex, lose_a_number])
def test_a_corrupted_answer_is_caught_and_never_stored(corrupt, monkeypatch):
    """The kernel runs as plain Python here, so that its answers can be spoilt just before the check."""
    honest = simplex.primal_pivots

    def dishonest(model, basis, *rest):
        if corrupt is not stop_early:
            honest(model, basis, *rest)
        corrupt(model, basis)
        return True

    b = replace(random_batch(3, count=12), scales=np.full(12, 2.0))
    right = solved(b)
    assert by_kernel(right).all()
    monkeypatch.setattr(kernel_solver, "reoptimise", simplex.reoptimise.__wrapped__)
    monkeypatch.setattr(simplex, "primal_pivots", dishonest)
    monkeypatch.setattr(kernel_solver, "solve_series", lambda *_: 0)  # so that HiGHS takes what the loop does not
    result = solved(b)
    assert_agrees(result, programs_of(b))
    still_optimal = (right.iterations == 0) & by_kernel(right) & (corrupt is stop_early)
    assert (by_kernel(result) == still_optimal).all()
    np.testing.assert_allclose(result.x[result.point], right.x[right.point], atol=1e-8)

    # With the check switched off the same answers are stored: so it is the check that caught them.
    monkeypatch.setattr(simplex, "judge_vertex", lambda *_: (0.0, False))
    monkeypatch.setattr(simplex, "judge_prices", lambda *_: (0.0, True))
    assert (by_kernel(solved(b)) & ~still_optimal).any()


def test_a_wrong_warm_answer_of_highs_is_solved_again_cold(monkeypatch):
    honest, calls = HighsSolver._answer, []

    def wrong_every_other_time(solver):
        calls.append(None)
        x, y = honest(solver)
        return (x * 0.99 if len(calls) % 2 else x), y

    monkeypatch.setattr(HighsSolver, "_answer", wrong_every_other_time)
    b = replace(random_batch(3, count=10), scales=np.full(10, 2.0))
    assert_agrees(solved(b, "highs"), programs_of(b))
    assert len(calls) == 20


def test_an_answer_that_never_passes_is_an_error(monkeypatch):
    honest = HighsSolver._answer
    monkeypatch.setattr(HighsSolver, "_answer", lambda solver: (honest(solver)[0] + 20, honest(solver)[1]))
    result = solved(replace(random_batch(3, count=5), scales=np.full(5, 2.0)), "highs")
    assert (result.status == Status.ERROR).all()
    assert len(result.x) == 0


def test_rows_say_which_engine_answered():
    problem, weights = fgpbench.generate("sparse", 1), np.random.default_rng(0).random((50, 6))
    auto, highs = (fgpbench.sweep(problem, weights=weights, engine=engine) for engine in ("auto", "highs"))
    assert set(auto["engine"].to_pylist()) == {"kernel"}
    assert set(highs["engine"].to_pylist()) == {"highs"}
    np.testing.assert_allclose(auto["z"], highs["z"], rtol=1e-9)


def test_a_large_sparse_basis_is_left_to_highs():
    """Its inverse would be dense, with far more entries than the model."""
    n = 600
    chain = csr_array(np.eye(n) + 0.5 * np.eye(n, k=1))
    program = LinearProgram.over(chain, np.ones(n), np.ones(n), np.zeros(n), np.full(n, np.inf))
    b = Batch(replace(program, cost=np.ones(n)), np.zeros(n, "i4"), np.full(n, np.inf), np.ones((8, 1)), np.ones(8))
    result = solved(b)
    assert not by_kernel(result).any()
    np.testing.assert_allclose(result.z, np.linalg.solve(chain.toarray(), np.ones(n)).sum())


def test_a_failed_run_adds_nothing_to_the_count_of_pivots():
    solver = HighsSolver(random_batch(3).program)
    honest = solver._highs

    class Uncounted:
        def __getattr__(self, name):
            return (
                (lambda _: (highspy.HighsStatus.kWarning, 2**40)) if name == "getInfoValue" else getattr(honest, name)
            )

    solver._highs = Uncounted()
    assert (solver.solve(), solver.budget.iterations) == (Status.OPTIMAL, 0)
