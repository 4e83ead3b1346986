"""Work on many scenarios or points at once: all of them in floats, then in rationals each that is left in doubt."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from fgpbench.errors import FgpbenchError
from fgpbench.lp.series import Accounts
from fgpbench.lp.settling import unproved
from fgpbench.model.arrays import Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.status import SolveBudget, Unaffordable
from fgpbench.procedure.accuracy import TOO_WIDE, needs_rationals
from fgpbench.procedure.prepare import in_rationals

T = TypeVar("T")

Work = Callable[[Numbers, Accounts], T]  # of some items, by their numbers. The accounts have one entry for each


@dataclass(frozen=True, kw_only=True)
class Attempt(Generic[T]):
    items: Numbers
    result: T
    accounts: Accounts
    twin: Instance  # the instance, in the arithmetic that was used


@dataclass(frozen=True, kw_only=True)
class Attempts(Generic[T]):
    made: list[Attempt[T]]  # a later one overrules an earlier one. An item that is unproved may have none
    unproved: dict[int, str]  # why neither arithmetic settled an item


def groups_within(budget: SolveBudget, count: int) -> Iterable[Numbers]:
    """The items that go together. A time limit holds for one item, so under one they go singly."""
    items = np.arange(count)
    return items[:, None] if budget.time_limit < np.inf or not count else [items]


def settle_each(
    instance: Instance, budget: SolveBudget, count: int, work_on: Callable[[Instance], Work[T]]
) -> Attempts[T]:
    """`work_on` is called at most once for each arithmetic, so the function that it gives may keep a model alive."""
    works: dict[Instance, Work[T]] = {}
    attempts: Attempts[T] = Attempts(made=[], unproved={})

    def attempt(twin: Instance, items: Numbers) -> Accounts:
        accounts = Accounts(len(items))
        if twin not in works:
            works[twin] = work_on(twin)
        result = works[twin](items, accounts)
        attempts.made.append(Attempt(items=items, result=result, accounts=accounts, twin=twin))
        return accounts

    for items in groups_within(budget, count):
        budget.restart()
        try:
            with np.errstate(all="ignore"):  # the certificate catches what overflows
                doubts = attempt(instance, items).doubts
        except (FgpbenchError, ArithmeticError):
            if budget.doubt is None:
                raise
            doubts = dict.fromkeys(range(len(items)), budget.doubt)
        if needs_rationals(instance) and budget.seconds_left() > 0:
            doubts = dict.fromkeys(range(len(items)), TOO_WIDE) | doubts
        for position, doubt in sorted(doubts.items()):
            if len(items) > 1:
                budget.restart()
            try:
                attempt(in_rationals(instance), items[position : position + 1])
            except Unaffordable as obstacle:
                attempts.unproved[int(items[position])] = unproved(doubt, obstacle)
    return attempts
