"""Steps 1 to 8, once an instance and the same for every method: in floats, or else in rationals."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

import numpy as np

from fgpbench.errors import InputError
from fgpbench.lp.program import LinearProgram
from fgpbench.lp.settling import Settled, settle, solver_for
from fgpbench.model.arrays import Numbers, filled
from fgpbench.model.instance import Instance
from fgpbench.model.problem import ExactProblem, Problem
from fgpbench.model.rationals import floats, is_exact, is_missing
from fgpbench.model.status import TOO_LARGE, SolveBudget, Unaffordable
from fgpbench.model.weighting import UNIT_FREE
from fgpbench.procedure.accuracy import TOO_WIDE, is_wide_at, needs_rationals
from fgpbench.procedure.decision import leader_optimum, tolerances, within_windows
from fgpbench.procedure.denominators import denominator_floors, feasible_point, with_signs
from fgpbench.procedure.extremes import Extremes
from fgpbench.procedure.goal_costs import units_note
from fgpbench.procedure.goals import goals_and_limits, shortcoming
from fgpbench.procedure.head_starts import HeadStarts, is_large, solver_with_head_starts
from fgpbench.procedure.units import variable_units
from fgpbench.procedure.views import viewed
from fgpbench.thresholds import ROUNDING

T = TypeVar("T")

_EXTRAS = ("best", "worst", "payoff", "best_points", "worst_points")
_ROUNDED_FIELDS = ("goals", "limits", "decision", "tolerances", "feasible_point", *_EXTRAS)


def prepare(
    problem: Problem,
    *,
    payoff: bool = False,
    ranges: bool = False,
    budget: SolveBudget | None = None,
    head_starts: HeadStarts | None = None,
) -> Instance:
    """Fill in every default, solving only what the defaults need.

    `payoff` asks for the payoff points as well, and `ranges` for each objective's best and worst. These extras come
    last, so that they cannot change a default by so much as a rounding. `head_starts` that were found elsewhere only
    save the time of finding them here.
    """
    instance = _prepared(problem, payoff, ranges, budget or SolveBudget(), head_starts)
    note = units_note(instance)
    return instance if note is None else replace(instance, notes=(*instance.notes, note))


def _prepared(
    problem: Problem, payoff: bool, ranges: bool, budget: SolveBudget, head_starts: HeadStarts | None
) -> Instance:
    try:
        steps, unproved = settle(
            budget, lambda: _Steps(problem, budget, head_starts), lambda: _Steps(ExactProblem.of(problem), budget)
        )
    except InputError as error:  # how the input was read may be the cause
        error.args = ("\nnote: ".join([str(error), *problem.notes]),)
        raise
    wanted = {"payoff": payoff, "ranges": ranges}
    instance = steps.with_extras()
    if unproved:  # rationals have failed once, and are not asked again
        instance = steps.with_extras(**wanted)
        return replace(instance, unproved=unproved, notes=(*instance.notes, f"the defaults are {unproved}"))
    if steps.is_exact:
        with suppress(Unaffordable):
            return _rounded(steps.with_extras(**wanted), problem)
        instance = _rounded(instance, problem)
    if not (payoff or ranges):
        return instance

    def extras_in_floats() -> Instance:
        return (_Steps(problem, budget, head_starts) if steps.is_exact else steps).with_extras(**wanted)

    def extras_in_rationals() -> Instance:
        return _Steps(ExactProblem.of(problem), budget).with_extras(**wanted)

    extras, unproved = settle(budget, extras_in_floats, extras_in_rationals)
    instance = _with_extras_of(instance, extras)
    if unproved:
        return replace(instance, notes=(*instance.notes, f"the best and worst values are {unproved}"))
    return instance


def in_rationals(instance: Instance) -> Instance:
    """The same instance in exact arithmetic, or raise Unaffordable."""
    if (view := instance.view) is not None:
        return viewed(in_rationals(view.origin), instance.problem.weighting, view.limit_scale)
    if instance.exact is not None:
        if is_missing(instance.exact.payoff).all() and not is_missing(instance.payoff).all():
            raise Unaffordable(TOO_LARGE)  # the payoff points were beyond it
        return instance.exact
    exact = None if instance.unproved else _prepared_exactly(instance)
    if exact is None:
        raise Unaffordable(TOO_LARGE)
    return exact


def in_floats(twin: Instance) -> Instance:
    """An instance in floats, whichever arithmetic it came in."""
    return _rounded(twin, _problem_in_floats(twin.problem)) if isinstance(twin.problem, ExactProblem) else twin


def _problem_in_floats(exact: ExactProblem) -> Problem:
    problem = Problem.__new__(Problem)
    for name, value in vars(exact).items():
        setattr(problem, name, floats(value) if isinstance(value, np.ndarray) and is_exact(value) else value)
    return problem


def settle_on(instance: Instance, budget: SolveBudget, work: Callable[[Instance], T]) -> Settled[T]:
    """Do some work on the instance, and again on its exact twin if floats leave a doubt."""

    def work_in_floats() -> T:
        if needs_rationals(instance):
            budget.note_doubt(TOO_WIDE)
        return work(instance)

    return settle(budget, work_in_floats, lambda: work(in_rationals(instance)))


@lru_cache(maxsize=2)
def _prepared_exactly(instance: Instance) -> Instance | None:
    """It has an allowance of its own, so that no row depends on which scenario asked first."""
    try:
        steps = _Steps(ExactProblem.of(instance.problem), SolveBudget())
        return steps.with_extras(payoff=not np.isnan(instance.payoff).all())
    except (Unaffordable, InputError):
        return None


class _Steps:
    """The preparation in the problem's own arithmetic."""

    def __init__(self, problem: Problem, budget: SolveBudget, head_starts: HeadStarts | None = None) -> None:
        self.is_exact = isinstance(problem, ExactProblem)
        if not self.is_exact and is_large(problem):
            solver, head_start = solver_with_head_starts(problem, budget, head_starts or {})
        else:
            solver, head_start = solver_for(LinearProgram.region(problem), budget), None
        problem, point = feasible_point(problem, solver)
        signs, floors = denominator_floors(problem, solver, point)
        problem = with_signs(problem, signs)
        self._extremes = Extremes(problem, solver, point, head_start)
        self.instance = self._with_goals_and_limits(problem, point, floors)
        if problem.weighting == UNIT_FREE and problem.denominators.any():  # its weights rest on the payoff points
            self.instance = replace(self.instance, payoff=self.with_extras(payoff=True).payoff)
        self.instance = self._with_decision_and_tolerances(self.instance)
        if needs_rationals(self.instance):
            budget.note_doubt(TOO_WIDE)

    def _with_goals_and_limits(self, problem: Problem, point: Numbers, floors: Numbers) -> Instance:
        """Steps 1 to 3, and 8."""
        goals, limits, notes = goals_and_limits(problem, self._extremes)
        found = [*self._extremes.found["best"].values(), *self._extremes.found["worst"].values()]
        points = np.array([extreme.x for extreme in found if extreme.x is not None])
        no_points = filled((len(goals), len(point)), np.nan, goals.dtype)
        return Instance(
            problem=problem,
            goals=goals,
            limits=limits,
            decision=problem.stated_decision.copy(),
            tolerances=problem.stated_tolerances,
            feasible_point=point,
            best=filled(len(goals), np.nan, goals.dtype),
            worst=filled(len(goals), np.nan, goals.dtype),
            payoff=no_points,
            best_points=no_points,
            worst_points=no_points,
            notes=(*problem.notes, *notes),
            denominator_floors=floors,
            units=variable_units(problem),
            is_wide=is_wide_at(problem, points),
            precision=_precision(self._extremes, goals, limits),
        )

    def _with_decision_and_tolerances(self, instance: Instance) -> Instance:
        """Steps 4 to 7."""
        decided = instance.problem.decision_variables
        decision = instance.decision
        decision_error = np.zeros(len(decision))
        notes = instance.notes
        if (missing := is_missing(decision)).any():
            leader = leader_optimum(instance, self._extremes.budget)
            decision = np.where(missing, leader.x[decided], decision)
            decision_error = np.where(missing, leader.x_error[decided], 0.0)
            if not leader.within_limits:
                notes += ("the leader's own limits cannot all be met, so its decision was found without them",)
        decision, window_notes = within_windows(instance.problem, decision, decision_error)
        instance = replace(instance, decision=decision, notes=(*notes, *window_notes))
        return replace(instance, tolerances=tolerances(instance, self._extremes, decision_error))

    def with_extras(self, *, payoff: bool = False, ranges: bool = False) -> Instance:
        """The instance, with every best, worst and payoff point that has been found or is asked for."""
        instance = self.instance
        extremes = self._extremes
        if payoff:
            extremes.find_payoffs()
        for k in range(len(instance.goals)) if ranges else ():
            extremes.best(k)
            extremes.worst(k)
        notes = list(instance.notes)
        extras = {name: getattr(instance, name).copy() for name in _EXTRAS}
        for which, found in extremes.found.items():
            for k, extreme in sorted(found.items()):
                extras[which][k] = extreme.value
                if extreme.x is None:
                    notes.append(f"the {which} of {instance.problem.objectives[k]} on G {shortcoming(extreme)}")
                else:
                    extras[f"{which}_points"][k] = extreme.x
        for k, extreme in extremes.payoffs.items():
            if extreme.x is not None:
                extras["payoff"][k] = extras["best_points"][k] = extreme.x
        return replace(instance, notes=tuple(notes), **extras)


def _precision(extremes: Extremes, goals: Numbers, limits: Numbers) -> float:
    """A goal row divides by u - g, which magnifies the rounding of both."""
    precision = ROUNDING
    for k, (goal, limit) in enumerate(zip(goals.tolist(), limits.tolist(), strict=True)):
        if goal != limit:
            best = extremes.found["best"].get(k)
            rounding = max(0.0 if best is None else float(best.rounding), ROUNDING * float(abs(goal)))
            precision = max(precision, ROUNDING + rounding / float(abs(limit - goal)))
    return precision


def _with_extras_of(instance: Instance, other: Instance) -> Instance:
    """What the defaults rest on stays, so that a default goal is its best to the last digit."""
    extras = {}
    for name in _EXTRAS:
        own = getattr(instance, name)
        extras[name] = np.where(np.isnan(own), floats(getattr(other, name)), own)
    return replace(instance, notes=other.notes, **extras)  # type: ignore[arg-type]


def _rounded(exact: Instance, problem: Problem) -> Instance:
    """The instance that methods are given. Goal rows are made from the exact one, so they lose no digits."""
    arrays = {name: floats(getattr(exact, name)) for name in _ROUNDED_FIELDS}
    # A limit must stay apart from its goal, however near they are in truth.
    merged = (arrays["goals"] == arrays["limits"]) & (exact.goals != exact.limits)
    arrays["limits"][merged] = np.nextafter(arrays["goals"], problem.signs * np.inf)[merged]
    is_negative = problem.denominators @ arrays["feasible_point"] + problem.denominator_constants < 0
    return Instance(
        problem=with_signs(problem, np.where(is_negative, -1, 1)),
        notes=exact.notes,
        denominator_floors=floats(exact.denominator_floors),
        units=exact.units,
        exact=exact,
        is_wide=exact.is_wide,
        **arrays,  # type: ignore[arg-type]
    )
