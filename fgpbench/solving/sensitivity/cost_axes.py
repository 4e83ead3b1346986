"""The settings that change only the costs of a goal model, and change them linearly."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import AXES, DECISION_WEIGHT, WEIGHTS, Scenario, Scenarios
from fgpbench.model.sensitivity import LEADER


@dataclass(frozen=True, kw_only=True)
class CostAxis:
    """At the value t, the chosen priorities are t times `direction`. If none is chosen, t is the decision weight."""

    name: str
    scenario: Scenario
    value: float  # in that scenario
    is_chosen: Flags
    direction: Floats
    is_used: bool  # by the method. If not, every value gives the same scenario

    def scenarios(self, values: Floats) -> Scenarios:
        """One for each value, in the order given."""
        settings = dict(Scenarios.of(self.scenario).settings)
        if self.is_chosen.any():
            weights = np.where(self.is_chosen, np.outer(values, self.direction), self.scenario.weights)
            return Scenarios.grid(weights if self.is_used else np.ones_like(weights), **settings)
        settings[DECISION_WEIGHT.name] = values if self.is_used else np.full(len(values), self.value)
        return Scenarios.grid(self.scenario.weights[None], **settings)

    def alone(self) -> Scenario:
        """Its own costs with no others, which is what is left as t goes to infinity."""
        weights = np.where(self.is_chosen, self.direction, 0.0)
        return replace(self.scenario, weights=weights, decision_weight=0.0 if self.is_chosen.any() else 1.0)


def cost_axes(problem: Problem, scenario: Scenario, uses: Collection[str]) -> list[CostAxis]:
    """Each priority, a factor on the leader's, and the decision weight."""
    numbers = np.arange(len(problem.objectives))
    axis = partial(CostAxis, scenario=scenario, direction=np.ones(len(numbers)), is_used=WEIGHTS in uses)
    priorities = [
        axis(name=name, value=float(scenario.weights[k]), is_chosen=numbers == k)
        for k, name in enumerate(_axis_names(problem))
    ]
    leader = axis(name=LEADER, value=1.0, is_chosen=problem.hierarchy.is_leaders_objective, direction=scenario.weights)
    decision_weight = axis(
        name=DECISION_WEIGHT.name,
        value=scenario.decision_weight,
        is_chosen=numbers < 0,
        is_used=DECISION_WEIGHT.name in uses,
    )
    return [*priorities, leader, decision_weight]


def _axis_names(problem: Problem) -> list[str]:
    """An objective may be named like one of the other axes."""
    reserved = {LEADER, *(axis.name for axis in AXES)}
    names = []
    for name in problem.objectives:
        if name in reserved:
            while name in reserved or name in problem.objectives:
                name = f"priority of {name}"
        names.append(name)
    return names
