"""The kernel from cold, and after new coefficients, bounds and costs, against plain, cold HiGHS."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array

from fgpbench.lp import kernel_solver
from fgpbench.lp.highs import HighsSolver
from fgpbench.lp.kernel import cold as cold_start
from fgpbench.lp.kernel import series as series_loop
from fgpbench.lp.kernel_solver import KernelSolver
from fgpbench.lp.program import Entries, LinearProgram
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.lp.series import Series
from fgpbench.model.status import Status
from tests.lp.kernel.test_kernel import cold, leave_the_region, lose_a_number, random_batch, step_off_the_vertex


def random_series(seed, count=25, *, degenerate=False, bounded=True):
    """Each LP has new costs, new values for some entries, and new sides for some rows. A part of them have no point."""
    program = random_batch(seed, degenerate=degenerate, bounded=bounded).program
    rng = np.random.default_rng(seed)

    def steps(size):
        return rng.integers(-1, 2, (count, size)).astype(float) if degenerate else rng.normal(0, 0.5, (count, size))

    positions = np.sort(rng.choice(len(program.value), min(6, len(program.value)), replace=False)).astype(np.int32)
    rows = (np.searchsorted(program.start, positions, side="right") - 1).astype(np.int32)
    moved = np.arange(2, dtype=np.int32)
    shift = steps(len(moved))
    return program, Series(
        count=count,
        costs=program.cost + steps(program.column_count),
        entries=Entries(rows=rows, columns=program.index[positions], positions=positions),
        entry_values=program.value[positions] + steps(len(positions)),
        bounded=program.column_count + moved,
        lower=program.row_lower[moved] + shift,
        upper=program.row_upper[moved] + shift,
    )


def assert_agrees(optima, program, series):
    statuses, values = zip(*(cold(series.applied_to(program, lp)) for lp in range(series.count)), strict=True)
    assert optima.status.tolist() == list(statuses)
    found = np.where(optima.is_optimal, optima.z.astype(float), np.nan)
    np.testing.assert_allclose(found, values, rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize("degenerate", [False, True])
def test_the_kernel_proves_nearly_every_optimum_and_infeasibility(degenerate, record_property):
    statuses = []
    hand_overs = 0
    for seed in range(60):
        program, series = random_series(seed, degenerate=degenerate)
        optima = KernelSolver(program).solve_each(series)
        assert_agrees(optima, program, series)
        statuses += optima.status.tolist()
        hand_overs += optima.by_highs.sum()
    record_property("hand_overs", f"{hand_overs} of {len(statuses)}")
    assert min(statuses.count(Status.OPTIMAL), statuses.count(Status.INFEASIBLE)) > 100
    assert hand_overs < len(statuses) / 25


def test_an_unbounded_lp_goes_to_highs_and_is_in_doubt():
    unbounded = 0
    for seed in range(20):
        program, series = random_series(seed, bounded=False)
        optima = KernelSolver(program).solve_each(series)
        assert_agrees(optima, program, series)
        lps = np.flatnonzero(optima.status == Status.UNBOUNDED)
        assert optima.by_highs[lps].all() and set(lps.tolist()) <= optima.uncertified.keys()
        unbounded += len(lps)
    assert unbounded > 20


@pytest.mark.parametrize("kind", [KernelSolver, HighsSolver, RationalSolver])
def test_each_lp_can_start_from_a_basis_of_its_own(kind):
    program, series = random_series(3, 6, degenerate=True)
    solver = kind(program.in_rationals() if kind is RationalSolver else program)
    first = solver.solve_each(replace(series, starts=[solver.save_basis()] * series.count))
    again = solver.solve_each(replace(series, starts=first.saved_bases))
    assert_agrees(first, program, series)
    assert_agrees(again, program, series)
    assert first.iterations[first.is_optimal].sum() > 0 == again.iterations[again.is_optimal].sum()


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.booleans())
def test_the_errors_hold_the_true_optimum_in_any_units(seed, degenerate):
    program = random_batch(seed, degenerate=degenerate).program
    rng = np.random.default_rng(seed)
    rows = 10.0 ** rng.integers(-7, 8, program.row_count)
    columns = 10.0 ** rng.integers(-7, 8, program.column_count)
    matrix = csr_array(program.matrix().toarray() * rows[:, None] / columns)
    bounds = program.row_lower * rows, program.row_upper * rows, program.lower * columns, program.upper * columns
    solver = KernelSolver(replace(LinearProgram.over(matrix, *bounds), cost=program.cost / columns))
    exact = RationalSolver(program.in_rationals())
    assert solver.solve() == exact.solve() == Status.OPTIMAL
    assert abs(solver.z - float(exact.z)) <= solver.z_error() + 1e-14 * (1 + abs(solver.z)) < 1e-6


@pytest.mark.parametrize("corrupt", [leave_the_region, step_off_the_vertex, lose_a_number])
def test_a_corrupted_answer_goes_to_highs(corrupt, monkeypatch):
    """The kernel runs as plain Python here, so that its answers can be spoilt just before the check."""

    def dishonest(model, basis, work):
        outcome = cold_start.solve_from_basis(model, basis, work)
        corrupt(model, basis)
        return outcome

    program, series = random_series(3, 4)
    assert not KernelSolver(program).solve_each(series).by_highs.any()
    monkeypatch.setattr(kernel_solver, "solve_series", series_loop.solve_series.__wrapped__)
    monkeypatch.setattr(series_loop, "solve_from_basis", dishonest)
    with np.errstate(all="ignore"):
        optima = KernelSolver(program).solve_each(series)
    assert_agrees(optima, program, series)
    assert optima.is_optimal.any() and optima.by_highs[optima.is_optimal].all()


def test_a_false_claim_of_infeasibility_goes_to_highs(monkeypatch):
    program = random_batch(3).program
    monkeypatch.setattr(kernel_solver, "solve_series", series_loop.solve_series.__wrapped__)
    monkeypatch.setattr(series_loop, "solve_from_basis", lambda model, *_: len(model.cost))
    solver = KernelSolver(program)
    assert (solver.solve(), solver.is_by_highs) == (Status.OPTIMAL, True)


def test_tables_of_other_types_and_layouts_give_the_same_answers():
    """The kernel does not look at the types of its arrays."""
    program, series = random_series(3, degenerate=True)
    rows, columns, positions = (numbers.astype(np.int64) for numbers in series.entries)
    awkward = replace(
        series,
        costs=np.asfortranarray(series.costs),
        entries=Entries(rows, columns, positions),
        entry_values=series.entry_values.astype(np.longdouble),
        bounded=series.bounded.astype(np.int16),
        lower=series.lower.repeat(2, axis=1)[:, ::2],
    )
    wide = program.replace(start=program.start.astype(np.int64), index=program.index.astype(np.int64))
    assert_agrees(KernelSolver(wide).solve_each(awkward), program, series)
