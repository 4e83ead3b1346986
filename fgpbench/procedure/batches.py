"""Work on many scenarios or points at once: all of them in floats, then in rationals each that is uncertified."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from fgpbench.errors import FgpbenchError
from fgpbench.lp.exact_fallback import unproved
from fgpbench.lp.series import Effort
from fgpbench.model.arrays import Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.status import ExactWorkLimitError, SolveBudget
from fgpbench.procedure.accuracy import BADLY_SCALED, needs_rationals
from fgpbench.procedure.prepare import in_rationals

T = TypeVar("T")

Work = Callable[[Numbers, Effort], T]  # of some items, by their numbers. The effort has one entry for each


@dataclass(frozen=True, kw_only=True)
class Attempt(Generic[T]):
    items: Numbers
    result: T
    effort: Effort
    prepared: Instance  # the instance, in the arithmetic that was used


@dataclass(frozen=True, kw_only=True)
class Attempts(Generic[T]):
    made: list[Attempt[T]]  # a later one overrules an earlier one. An item that is unproved may have none
    unproved: dict[int, str]  # why neither arithmetic proved an item


def groups_within(budget: SolveBudget, count: int) -> Iterable[Numbers]:
    """The items that go together. A time limit holds for one item, so under one they go singly."""
    items = np.arange(count)
    return items[:, None] if budget.time_limit < np.inf or not count else [items]


def each_with_exact_fallback(
    instance: Instance, budget: SolveBudget, count: int, work_on: Callable[[Instance], Work[T]]
) -> Attempts[T]:
    """`work_on` is called at most once for each arithmetic, so the function that it gives may keep a model alive."""
    works: dict[Instance, Work[T]] = {}
    attempts: Attempts[T] = Attempts(made=[], unproved={})

    def attempt(prepared: Instance, items: Numbers) -> Effort:
        effort = Effort(len(items))
        if prepared not in works:
            works[prepared] = work_on(prepared)
        result = works[prepared](items, effort)
        attempts.made.append(Attempt(items=items, result=result, effort=effort, prepared=prepared))
        return effort

    for items in groups_within(budget, count):
        budget.restart()
        try:
            with np.errstate(all="ignore"):  # the certificate catches what overflows
                uncertified = attempt(instance, items).uncertified
        except (FgpbenchError, ArithmeticError):
            if budget.uncertified is None:
                raise
            uncertified = dict.fromkeys(range(len(items)), budget.uncertified)
        if needs_rationals(instance) and budget.seconds_left() > 0:
            uncertified = dict.fromkeys(range(len(items)), BADLY_SCALED) | uncertified
        for position, reason in sorted(uncertified.items()):
            if len(items) > 1:
                budget.restart()
            try:
                attempt(in_rationals(instance), items[position : position + 1])
            except ExactWorkLimitError as obstacle:
                attempts.unproved[int(items[position])] = unproved(reason, obstacle)
    return attempts
