"""The rational simplex method against plain HiGHS, and against the conditions of optimality."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from fgpbench.lp.highs import HighsSolver
from fgpbench.lp.kernel.implied_bounds import find_room, proves_infeasible
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.rational.simplex import RationalSolver
from fgpbench.model.rationals import rational
from fgpbench.model.status import Status
from tests.lp.kernel.test_kernel import cold, programs_of, random_batch


@pytest.mark.parametrize("degenerate", [False, True])
def test_it_agrees_with_highs_on_every_kind_of_verdict(degenerate):
    verdicts = set()
    for seed in range(40):
        for program in programs_of(random_batch(seed, count=2, degenerate=degenerate, bounded=seed % 2 == 0)):
            exact = program.in_rationals()
            solver = RationalSolver(exact)
            status, z = cold(program)
            if solver.solve() == Status.INFEASIBLE and solver.absorb_rounding_errors():  # its equations were rounded
                exact = solver.current_program()
            assert solver.solve() == status
            verdicts.add(status)
            if status == Status.OPTIMAL:
                assert float(solver.z) == pytest.approx(z, rel=1e-7, abs=1e-7)
                activity = exact.activity(solver.x)
                assert ((exact.row_lower <= activity) & (activity <= exact.row_upper)).all()
    assert verdicts == {Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED}


def test_refinement_finds_a_cost_that_is_1e_30_of_the_others_in_few_pivots():
    """Each pair shares a unit. The heavy cost is the same for both, and the light one prefers the second."""
    pairs = 200
    matrix = csr_array(np.kron(np.eye(pairs), [1, 1]))
    program = LinearProgram.over(matrix, np.ones(pairs), np.ones(pairs), np.zeros(2 * pairs), np.ones(2 * pairs))
    solver = RationalSolver(program.in_rationals())
    for light in (1e-30, -1e-30):
        solver.set_cost(np.tile(np.array([1 + rational(light), rational(1)], object), pairs))
        assert solver.optimum().tolist() == ([0, 1] if light > 0 else [1, 0]) * pairs
        assert not solver.tied()
    assert solver.budget.iterations < pairs / 10


def test_a_basis_that_new_entries_make_singular_is_mended():
    region = LinearProgram.over(
        csr_array([[1.0, 2], [3, 1]]), np.full(2, -np.inf), np.array([4.0, 7]), np.zeros(2), np.full(2, 9.0)
    )
    solver = RationalSolver(replace(region, cost=np.array([-1.0, -1])).in_rationals())
    assert solver.optimum().tolist() == [2, 1]
    solver.set_entries(region.entries(np.array([1]), 1), 6)
    assert solver.optimum().tolist() == [rational(7) / 3, 0]


def test_no_ray_proves_a_feasible_model_infeasible_and_no_point_leaves_the_implied_box():
    rng = np.random.default_rng(0)
    for seed in range(30):
        solver = HighsSolver(random_batch(seed).program)
        assert solver.solve() == Status.OPTIMAL
        find_room(solver.model, solver.error_bounds)
        lower, upper = solver.error_bounds.implied
        assert (lower - 1e-9 <= solver.primal).all() and (solver.primal <= upper + 1e-9).all()
        for ray in rng.integers(-1, 2, (10, solver.m)):
            assert not proves_infeasible(
                solver.model, solver.error_bounds, ray.astype(float), solver.certificate().basic
            )


def test_a_verdict_of_infeasible_is_in_doubt_unless_its_ray_holds(monkeypatch):
    region = LinearProgram.over(
        csr_array([[1.0, 1], [1, 2]]), np.array([5, -np.inf]), np.array([np.inf, 4]), np.zeros(2), np.full(2, np.inf)
    )
    honest = HighsSolver(region)
    assert (honest.solve(), honest.budget.uncertified) == (Status.INFEASIBLE, None)
    monkeypatch.setattr(HighsSolver, "_attempt", lambda *_: Status.INFEASIBLE)
    mistaken = HighsSolver(replace(region, row_upper=np.array([np.inf, 9])))
    assert mistaken.solve() == Status.INFEASIBLE and "no ray proves it" in mistaken.budget.uncertified
