"""Says which constraints, limits or tolerances make a model infeasible."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, Context

import numpy as np

from fgpbench.errors import InputError, listing
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Indices
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.rationals import floats, like
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.goal_program import goal_region, with_limit_rows, with_window_rows
from fgpbench.thresholds import PROOF_MARGIN

_MOST_NAMED = 8  # in a message


class InfeasibleConstraints(InputError):
    """The constraints have no solution. `conflict` names all of an infeasible subset, and the message its start."""

    conflict: Sequence[str] = ()


def _named(conflict: Sequence[str]) -> str:
    hint = " (`fgpbench solve` lists them all with --explain or --json)" if len(conflict) > _MOST_NAMED else ""
    return listing(conflict, _MOST_NAMED) + hint


def infeasible_constraints(problem: Problem, budget: SolveBudget) -> InfeasibleConstraints:
    rows = _conflict(LinearProgram.region(problem), np.arange(len(problem.constraints), dtype=np.int32), budget)
    conflict = [f"constraint {problem.constraints[row]}" for row in rows]
    error = InfeasibleConstraints(
        f"constraints: the constraints are infeasible. No solution within the bounds meets {_named(conflict)}. "
        "Check their signs and right-hand sides, and [bounds] (the default is x >= 0)"
    )
    error.conflict = conflict
    return error


def explain_infeasibility(
    instance: Instance, scale: float, budget: SolveBudget, *, limits: bool, windows: bool, decisions: bool
) -> tuple[str, list[str]] | None:
    """Why no point of G keeps to the limits and windows, and those that conflict. `decisions`: tolerances of 0 hold."""
    problem = instance.problem
    limited = instance.active if limits else instance.active[:0]
    program, limit_rows = with_limit_rows(goal_region(instance), instance, limited)
    program, (stretch,) = program.with_columns(1, upper=scale if windows else np.inf)
    program, above, below = with_window_rows(program, instance, stretch)
    if not decisions:
        program.row_lower[below] = -np.inf
        program.row_upper[above] = np.inf
    if solver_for(program, budget).solve() != Status.INFEASIBLE:
        return None

    names = {
        int(row): f"the limit of {problem.objectives[k]} ({float(instance.limits[k]):.6g})"
        for row, k in zip(limit_rows, limited, strict=True)
    }
    kinds = np.where(np.isnan(floats(problem.stated_windows[:, 0])), "tolerance", "window")
    for rows, side, sign, word in ((below, 0, -1, "at least"), (above, 1, 1, "at most")):
        edges = floats(instance.decision) + sign * scale * floats(instance.tolerances[:, side])
        for row, column, edge, kind in zip(rows, problem.decision_variables, edges, kinds, strict=True):
            names[int(row)] = f"the {kind} of {problem.variables[column]} ({word} {edge:.6g})"
    culprits = [names[row] for row in _conflict(program, np.array(sorted(names), np.int32), budget)]
    message = f"no feasible solution meets {'all of ' if len(culprits) > 1 else ''}{_named(culprits)}. "

    widest = solver_for(replace(program, upper=np.append(problem.upper, np.inf)), budget)
    widest.set_cost(like(program.cost, np.append(np.zeros(stretch), 1.0)))
    if widest.solve() == Status.OPTIMAL:
        if widest.z_error() > PROOF_MARGIN * widest.z:
            budget.flag_uncertified("the least feasible multiplier is not certified")
        return (
            f"{message}Loosen one, or take a tolerance multiplier of at least {_rounded_up(float(widest.z)):.6g}",
            culprits,
        )
    return f"{message}Loosen {'one' if len(culprits) > 1 else 'it'}", culprits


def _rounded_up(scale: float) -> float:
    """To six digits, so that the scale as printed is feasible. What only rounding adds to a round number is dropped."""
    return float(Context(prec=6, rounding=ROUND_CEILING).create_decimal(f"{scale:.12g}"))


def _conflict(program: LinearProgram, rows: Indices, budget: SolveBudget) -> list[int]:
    """A deletion filter: drop ever smaller blocks of rows while the rest stays infeasible.

    What is left always conflicts. It is irreducible unless it is so large that the search is cut short.
    """
    solver = solver_for(program, budget)
    size = len(rows)
    solves_left = 150
    while size > 1 and solves_left > 0:
        size = (size + 1) // 2
        kept = []
        for block in np.split(rows, range(size, len(rows), size)):
            solves_left -= 1
            solver.set_row_bounds(block, -np.inf, np.inf)
            if solver.solve() != Status.INFEASIBLE:
                solver.set_row_bounds(block, program.row_lower[block], program.row_upper[block])
                kept.append(block)
        rows = np.concatenate(kept) if kept else rows
    return [int(row) for row in rows]
