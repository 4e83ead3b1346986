"""Takes a problem through steps.py, once for all methods: in floats, or else in rationals."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import TypeVar

import numpy as np

from fgpbench.errors import InputError
from fgpbench.lp.exact_fallback import Outcome, with_exact_fallback
from fgpbench.model.instance import Instance
from fgpbench.model.problem import ExactProblem, Problem
from fgpbench.model.rationals import floats, is_exact, is_missing
from fgpbench.model.status import TOO_LARGE, ExactWorkLimitError, SolveBudget
from fgpbench.procedure.accuracy import BADLY_SCALED, needs_rationals
from fgpbench.procedure.denominators import with_signs
from fgpbench.procedure.goal_costs import units_note
from fgpbench.procedure.steps import EXTREME_FIELDS, Preparation, steps_1_to_8, with_extremes
from fgpbench.procedure.views import viewed
from fgpbench.procedure.warm_starts import WarmStarts

T = TypeVar("T")

_ROUNDED_FIELDS = ("goals", "limits", "decision", "tolerances", "feasible_point", *EXTREME_FIELDS)


def prepare(
    problem: Problem,
    *,
    payoff: bool = False,
    ranges: bool = False,
    budget: SolveBudget | None = None,
    warm_starts: WarmStarts | None = None,
) -> Instance:
    """Fill in every default, solving only what the defaults need.

    `payoff` asks for the payoff points as well, and `ranges` for each objective's best and worst. These extras come
    last, so that they cannot change a default by so much as a rounding. `warm_starts` that were found elsewhere only
    save the time of finding them here.
    """
    instance = _prepared(problem, payoff, ranges, budget or SolveBudget(), warm_starts)
    note = units_note(instance)
    return instance if note is None else replace(instance, notes=(*instance.notes, note))


def _prepared(
    problem: Problem, payoff: bool, ranges: bool, budget: SolveBudget, warm_starts: WarmStarts | None
) -> Instance:
    def float_steps() -> Preparation:
        return steps_1_to_8(problem, budget, warm_starts)

    def exact_steps() -> Preparation:
        return steps_1_to_8(ExactProblem.of(problem), budget)

    try:
        steps, unproved = with_exact_fallback(budget, float_steps, exact_steps)
    except InputError as error:  # how the input was read may be the cause
        error.args = ("\nnote: ".join([str(error), *problem.notes]),)
        raise
    extended = partial(with_extremes, payoff=payoff, ranges=ranges)
    if unproved:  # rationals have failed once, and are not asked again
        instance = extended(steps)
        return replace(instance, unproved=unproved, notes=(*instance.notes, f"the defaults are {unproved}"))
    instance = with_extremes(steps)
    if was_exact := is_exact(instance.goals):
        with suppress(ExactWorkLimitError):
            return _rounded(extended(steps), problem)
        instance = _rounded(instance, problem)
    if not (payoff or ranges):
        return instance
    extras, unproved = with_exact_fallback(
        budget, lambda: extended(float_steps() if was_exact else steps), lambda: extended(exact_steps())
    )
    instance = _with_extras_of(instance, extras)
    if unproved:
        return replace(instance, notes=(*instance.notes, f"the best and worst values are {unproved}"))
    return instance


def in_rationals(instance: Instance) -> Instance:
    """The same instance in exact arithmetic, or raise ExactWorkLimitError."""
    if (view := instance.view) is not None:
        return viewed(in_rationals(view.origin), instance.problem.weighting, view.limit_scale)
    if instance.exact is not None:
        if is_missing(instance.exact.payoff).all() and not is_missing(instance.payoff).all():
            raise ExactWorkLimitError(TOO_LARGE)  # the payoff points were beyond it
        return instance.exact
    exact = None if instance.unproved else _prepared_exactly(instance)
    if exact is None:
        raise ExactWorkLimitError(TOO_LARGE)
    return exact


def in_floats(prepared: Instance) -> Instance:
    """An instance in floats, whichever arithmetic it came in."""
    return (
        _rounded(prepared, _problem_in_floats(prepared.problem))
        if isinstance(prepared.problem, ExactProblem)
        else prepared
    )


def _problem_in_floats(exact: ExactProblem) -> Problem:
    problem = Problem.__new__(Problem)
    for name, value in vars(exact).items():
        setattr(problem, name, floats(value) if isinstance(value, np.ndarray) and is_exact(value) else value)
    return problem


def with_exact_instance_fallback(instance: Instance, budget: SolveBudget, work: Callable[[Instance], T]) -> Outcome[T]:
    """Do some work on the instance, and again on the exact instance if floats are not certified."""

    def work_in_floats() -> T:
        if needs_rationals(instance):
            budget.flag_uncertified(BADLY_SCALED)
        return work(instance)

    return with_exact_fallback(budget, work_in_floats, lambda: work(in_rationals(instance)))


@lru_cache(maxsize=2)
def _prepared_exactly(instance: Instance) -> Instance | None:
    """It has a work limit of its own, so that no row depends on which scenario asked first."""
    try:
        steps = steps_1_to_8(ExactProblem.of(instance.problem), SolveBudget())
        return with_extremes(steps, payoff=not np.isnan(instance.payoff).all())
    except (ExactWorkLimitError, InputError):
        return None


def _with_extras_of(instance: Instance, other: Instance) -> Instance:
    """What the defaults rest on stays, so that a default goal is its best to the last digit."""
    extras = {}
    for name in EXTREME_FIELDS:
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
        least_denominators=floats(exact.least_denominators),
        units=exact.units,
        exact=exact,
        is_badly_scaled=exact.is_badly_scaled,
        **arrays,  # type: ignore[arg-type]
    )
