"""The least tolerance multiplier, and the least limit scale, at which a goal model has a point."""

import math
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from functools import cache

import numpy as np

from fgpbench.lp.exact_fallback import Outcome, solver_for
from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import LIMIT_SCALE, TOLERANCE, Scenario
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.goal_program import full_lp, with_window_rows
from fgpbench.procedure.prepare import with_exact_instance_fallback
from fgpbench.solving.rows import seen_by
from fgpbench.solving.sensitivity.models import goal_program
from fgpbench.solving.variants import Variant
from fgpbench.thresholds import PROOF_MARGIN

_DIGITS = Context(prec=6, rounding=ROUND_CEILING)  # so that the scale can be typed as it is printed
_STRIDE = 10  # of the search for a limit scale on the other side


def least_tolerance(instance: Instance, variant: Variant, scenario: Scenario) -> Outcome[float | None]:
    """The windows are linear in the scale, so this is one LP. None if no scale gives a point."""
    budget = SolveBudget()

    def least_on(prepared: Instance) -> float | None:
        model = goal_program(variant, prepared)
        program, (scale,) = replace(model.program, cost=0 * model.program.cost).with_columns(1, cost=1.0)
        program, _, _ = with_window_rows(program, prepared, scale)
        solver = solver_for(program, budget)
        if solver.solve() == Status.INFEASIBLE:
            return None
        least = solver.optimum()[scale]
        if not model.windows or not least:
            return 0.0
        if solver.z_error() > PROOF_MARGIN * least:
            budget.flag_uncertified("the least feasible multiplier is not certified")
        if least > TOLERANCE.most:
            return None
        return _rounded_up(float(least) * (1 - PROOF_MARGIN)) if least > TOLERANCE.least else 0.0

    outcome = with_exact_instance_fallback(seen_by(variant, instance, scenario.limit_scale), budget, least_on)
    least = outcome.result
    # The margin keeps 0.5 from becoming 0.500001 by rounding, but the truth may lie within it.
    if least and not _has_point(instance, variant, replace(scenario, tolerance=least)).result:
        return Outcome(_next_above(least), outcome.unproved)
    return outcome


def least_limit_scale(instance: Instance, variant: Variant, scenario: Scenario) -> Outcome[float | None]:
    """A limit scale multiplies coefficients, so this is a bisection. Wider limits are taken to lose no point."""
    reasons = []

    @cache
    def has_point(scale: float) -> bool:
        verdict, unproved = _has_point(instance, variant, replace(scenario, limit_scale=scale))
        reasons.append(unproved)
        return verdict

    def search() -> float | None:
        low = high = _rounded_up(scenario.limit_scale)
        while not has_point(high):
            if high >= LIMIT_SCALE.most:
                return None
            low = high
            high = _rounded_up(min(high * _STRIDE, LIMIT_SCALE.most))
        while has_point(low):
            if low <= LIMIT_SCALE.least:
                return 0.0
            high = low
            low = _rounded_up(max(low / _STRIDE, LIMIT_SCALE.least))
        while _next_above(low) < high:
            middle = _rounded_up(math.sqrt(low * high))
            middle = middle if middle < high else _next_above(low)
            if has_point(middle):
                high = middle
            else:
                low = middle
        return high

    return Outcome(search(), next(filter(None, reasons), None))


def _has_point(instance: Instance, variant: Variant, scenario: Scenario) -> Outcome[bool]:
    budget = SolveBudget()

    def has_point_on(prepared: Instance) -> bool:
        program = full_lp(goal_program(variant, prepared), scenario)
        solver = solver_for(replace(program, cost=np.zeros_like(program.cost)), budget)
        if solver.solve() == Status.INFEASIBLE:
            return False
        if not solver.is_certified():
            budget.flag_uncertified("a solution is not proved feasible")
        return True

    return with_exact_instance_fallback(seen_by(variant, instance, scenario.limit_scale), budget, has_point_on)


def _rounded_up(scale: float) -> float:
    return float(_DIGITS.create_decimal(repr(scale)))


def _next_above(scale: float) -> float:
    return float(_DIGITS.next_plus(_DIGITS.create_decimal(repr(scale))))
