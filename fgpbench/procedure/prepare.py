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
from fgpbench.model.arrays import Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.problem import ExactProblem, Problem
from fgpbench.model.rationals import floats, is_missing
from fgpbench.model.status import TOO_LARGE, Effort, Unaffordable
from fgpbench.procedure.decision import leader_optimum, tolerances
from fgpbench.procedure.denominators import denominator_floors, feasible_point, with_signs
from fgpbench.procedure.extremes import Extremes
from fgpbench.procedure.goals import goals_and_limits, shortcoming
from fgpbench.thresholds import ROUNDING

T = TypeVar("T")

_ROUNDED_FIELDS = ("goals", "limits", "decision", "tolerances", "feasible_point", "best", "worst", "payoff")


def prepare(problem: Problem, *, payoff: bool = False, ranges: bool = False, effort: Effort | None = None) -> Instance:
    """Fill in every default, solving only what the defaults need.

    `payoff` asks for the payoff points as well, and `ranges` for each objective's best and worst. These extras come
    last, so that they cannot change a default by so much as a rounding.
    """
    effort = effort or Effort()
    steps, unproved = settle(effort, lambda: _Steps(problem, effort), lambda: _Steps(ExactProblem.of(problem), effort))
    instance = steps.with_extras(payoff=False, ranges=False)
    if unproved:
        instance = replace(instance, unproved=unproved)

    def extras(exact: bool) -> Instance:
        if exact and unproved:
            raise Unaffordable(TOO_LARGE)
        same = exact == steps.is_exact
        source = steps if same else _Steps(ExactProblem.of(problem) if exact else problem, effort)
        return source.with_extras(payoff=payoff, ranges=ranges)

    doubted = "the defaults"
    if steps.is_exact:
        with suppress(Unaffordable):
            return _rounded(extras(exact=True), problem)
        instance = _rounded(instance, problem)
    if payoff or ranges:
        found, extras_unproved = settle(effort, lambda: extras(exact=False), lambda: extras(exact=True))
        instance = _with_extras_of(instance, found)
        if not unproved:
            doubted = "the best and worst values"
            unproved = extras_unproved
    return replace(instance, notes=(*instance.notes, f"{doubted} are {unproved}")) if unproved else instance


def in_rationals(instance: Instance) -> Instance:
    """The same instance in exact arithmetic, or raise Unaffordable."""
    if instance.exact is not None:
        return instance.exact
    exact = None if instance.unproved else _prepared_exactly(instance)
    if exact is None:
        raise Unaffordable(TOO_LARGE)
    return exact


def settle_on(instance: Instance, effort: Effort, work: Callable[[Instance], T]) -> Settled[T]:
    """Do some work on the instance, and again on its exact twin if floats leave a doubt."""
    return settle(effort, lambda: work(instance), lambda: work(in_rationals(instance)))


@lru_cache(maxsize=2)
def _prepared_exactly(instance: Instance) -> Instance | None:
    """It has an allowance of its own, so that no row depends on which scenario asked first."""
    try:
        steps = _Steps(ExactProblem.of(instance.problem), Effort())
        return steps.with_extras(payoff=not np.isnan(instance.payoff).all(), ranges=False)
    except (Unaffordable, InputError):
        return None


class _Steps:
    """The preparation in the problem's own arithmetic."""

    def __init__(self, problem: Problem, effort: Effort) -> None:
        self.is_exact = isinstance(problem, ExactProblem)
        solver = solver_for(LinearProgram.region(problem), effort)
        problem, point = feasible_point(problem, solver)
        signs, floors = denominator_floors(problem, solver, point)
        problem = with_signs(problem, signs)
        self._extremes = extremes = Extremes(problem, solver, point)
        goals, limits = goals_and_limits(problem, extremes)
        constant = np.flatnonzero(goals == limits)
        notes = [*problem.notes, *(f"{problem.objectives[k]} is constant on G: its membership is 1" for k in constant)]
        instance = Instance(
            problem=problem,
            goals=goals,
            limits=limits,
            decision=problem.stated_decision.copy(),
            tolerances=problem.stated_tolerances,
            feasible_point=point,
            best=np.full(len(goals), np.nan, goals.dtype),
            worst=np.full(len(goals), np.nan, goals.dtype),
            payoff=np.full((len(goals), len(point)), np.nan, goals.dtype),
            denominator_floors=floors,
            precision=_precision(extremes, goals, limits),
        )
        decision = instance.decision
        decision_error = np.zeros(len(decision))
        if (missing := is_missing(decision)).any():
            leader = leader_optimum(instance, effort)
            decision = np.where(missing, leader.x[problem.decision_variables], decision)
            decision_error = np.where(missing, leader.x_error[problem.decision_variables], 0.0)
            if not leader.within_limits:
                notes.append("the leader's own limits cannot all be met, so its decision was found without them")
        widths = tolerances(problem, extremes, decision, decision_error)
        self.instance = replace(instance, decision=decision, tolerances=widths, notes=tuple(notes))

    def with_extras(self, *, payoff: bool, ranges: bool) -> Instance:
        instance = self.instance
        extremes = self._extremes
        for k in range(len(instance.goals)):
            if payoff:
                extremes.payoff(k)
            if ranges:
                extremes.best(k)
                extremes.worst(k)
        notes = list(instance.notes)
        values = {"best": instance.best.copy(), "worst": instance.worst.copy()}
        for which, found in extremes.found.items():
            for k, extreme in sorted(found.items()):
                values[which][k] = extreme.value
                if extreme.x is None:
                    notes.append(f"the {which} of {instance.problem.objectives[k]} on G {shortcoming(extreme)}")
        table = instance.payoff.copy()
        for k, extreme in extremes.payoffs.items():
            table[k] = np.nan if extreme.x is None else extreme.x
        return replace(instance, best=values["best"], worst=values["worst"], payoff=table, notes=tuple(notes))


def _precision(extremes: Extremes, goals: Numbers, limits: Numbers) -> float:
    """A goal row divides by u - g, which magnifies the rounding of both."""
    precision = ROUNDING
    for k in np.flatnonzero(goals != limits).tolist():
        best = extremes.found["best"].get(k)
        rounding = max(0.0 if best is None else float(best.rounding), ROUNDING * float(abs(goals[k])))
        precision = max(precision, ROUNDING + rounding / float(abs(limits[k] - goals[k])))
    return precision


def _with_extras_of(instance: Instance, other: Instance) -> Instance:
    """What the defaults rest on stays, so that a default goal is its best to the last digit."""
    extras = {}
    for name in ("best", "worst", "payoff"):
        own = getattr(instance, name)
        extras[name] = np.where(np.isnan(own), floats(getattr(other, name)), own)
    return replace(instance, notes=other.notes, **extras)  # type: ignore[arg-type]


def _rounded(exact: Instance, problem: Problem) -> Instance:
    """The instance that methods are given. Goal rows are made from the exact one, so they lose no digits."""
    arrays = {name: floats(getattr(exact, name)) for name in _ROUNDED_FIELDS}
    merged = (arrays["goals"] == arrays["limits"]) & (exact.goals != exact.limits)
    arrays["limits"][merged] = np.nextafter(arrays["goals"], problem.signs * np.inf)[merged]
    flipped = (floats(exact.problem.denominators) * problem.denominators < 0).any(axis=1)
    flipped |= floats(exact.problem.denominator_constants) * problem.denominator_constants < 0
    return Instance(
        problem=with_signs(problem, np.where(flipped, -1, 1)),
        notes=exact.notes,
        denominator_floors=floats(exact.denominator_floors),
        exact=exact,
        **arrays,  # type: ignore[arg-type]
    )
