"""One instance of a run, from the order to prepare it to its record."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from fgpbench.algorithms.scenario_loop import failure
from fgpbench.model.clock import now
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.status import EngineChoice, SolveBudget
from fgpbench.procedure.prepare import prepare
from fgpbench.procedure.warm_starts import WarmStarts, is_slow_to_prepare, objectives_to_optimise
from fgpbench.solving.designs import Owners
from fgpbench.solving.sizes import Shape
from fgpbench.store.columns import LINEAR
from fgpbench.store.manifest import InstanceRecord
from fgpbench.study.sources import Source

DEFAULTS = ("goals", "limits", "decision", "tolerances")  # what preparation fills in
HIERARCHY_FACTS: dict[str, Callable[[Problem], Any]] = {  # by their columns in an instance's record
    "objective_levels": lambda problem: problem.objective_owners.tolist(),
    "owner_levels": lambda problem: problem.hierarchy.levels.tolist(),
    "objective_ranks": lambda problem: problem.ranks.tolist(),
    "decision_owners": lambda problem: problem.hierarchy.decision_owners.tolist(),
    "decision_rule": lambda problem: problem.decision_rule,
}


class Parcel:
    """A prepared instance, pickled when it first leaves its process. The parent passes the bytes on unopened.

    Within one process, tasks share the instance itself. Nothing writes to it: a user's method is given a copy.
    """

    def __init__(self, content: Instance | bytes) -> None:
        self._content = content

    def open(self) -> Instance:
        return pickle.loads(self._content) if isinstance(self._content, bytes) else self._content

    def __reduce__(self) -> tuple[Any, ...]:
        content = self._content
        # With this protocol, arrays arrive writable.
        return Parcel, (content if isinstance(content, bytes) else pickle.dumps(content, protocol=4),)


@dataclass(frozen=True)
class Prepared:
    """An instance, or why there is none."""

    record: InstanceRecord
    parcel: Parcel | None

    @property
    def owners(self) -> Owners:
        return tuple(self.record.objective_levels or ())

    @property
    def shape(self) -> Shape:
        """That of the smallest problem, if this one could not be made."""
        record = self.record
        counts = record.variable_count, record.constraint_count, record.nonzero_count, record.objective_count
        return Shape(*(1 if count is None else count for count in counts))


@dataclass(frozen=True)
class Order:
    """An instance that is to be prepared."""

    source: Source
    needs_payoff: bool
    warm_starts: WarmStarts | None = None  # None until they have been sought


@dataclass
class Draft:
    """What has been done for an order. A failure ends the work, and is recorded."""

    order: Order
    problem: Problem | None = None
    slow_objectives: list[int] = field(default_factory=list)  # whose warm starts it must wait for
    instance: Instance | None = None
    message: str | None = None
    lp_solves: int = 0
    seconds: float = 0.0

    def generate(self) -> None:
        started = now()
        try:
            self.problem = self.order.source.make()
            if self.order.warm_starts is None and is_slow_to_prepare(self.problem):
                self.slow_objectives = objectives_to_optimise(self.problem, self.order.needs_payoff)
        except Exception as error:
            self.message = failure(error)[1]
        self.seconds += now() - started

    def prepare(self, engine: EngineChoice) -> None:
        if self.problem is None or self.message is not None or self.slow_objectives:
            return
        started = now()
        order = self.order
        budget = SolveBudget(engine)
        try:
            self.instance = prepare(
                self.problem, payoff=order.needs_payoff, budget=budget, warm_starts=order.warm_starts
            )
        except Exception as error:
            self.message = failure(error)[1]
        self.lp_solves = budget.lp_solves
        self.seconds += now() - started + sum(start.seconds for start in (order.warm_starts or {}).values() if start)

    def postponed(self) -> tuple[Order, list[int]]:
        """The order, which now keeps its problem, and the objectives that it waits for."""
        return replace(self.order, source=replace(self.order.source, generated=self.problem)), self.slow_objectives

    def prepared(self) -> Prepared:
        source = self.order.source
        record = InstanceRecord(
            seed=None if source.seed is None else str(source.seed),
            message=self.message,
            **source.description(self.problem),
            **(_facts_of(self.problem) if self.problem else {}),
            **(self._outcome(self.instance) if self.instance else {}),
        )
        return Prepared(record, Parcel(self.instance) if self.instance else None)

    def _outcome(self, instance: Instance) -> dict[str, Any]:
        return {
            **{name: getattr(instance, name).tolist() for name in DEFAULTS},
            "notes": list(instance.notes),
            "preparation_lp_solves": self.lp_solves,
            "preparation_seconds": self.seconds,
        }


def _facts_of(problem: Problem) -> dict[str, Any]:
    return {
        "content_hash": problem.content_hash(),
        "variable_count": len(problem.variables),
        "constraint_count": len(problem.constraints),
        "nonzero_count": problem._rows.nnz,
        "objective_count": len(problem.objectives),
        "follower_count": problem.follower_count,
        "variables": list(problem.variables),
        "decision_variables": [problem.variables[j] for j in problem.decision_variables.tolist()],
        "objective_names": list(problem.objectives),
        **{column: fact(problem) for column, fact in HIERARCHY_FACTS.items()},
        "membership_shapes": [LINEAR] * len(problem.objectives),
        "integer_variables": [],
        "leader_constraints": [],
        "soft_constraints": [],
        "soft_tolerances": [],
    }
