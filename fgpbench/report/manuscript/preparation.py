"""Steps 1 to 8 as a reader is told them: each value, and where it came from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import Scenario
from fgpbench.model.weighting import Weighting


@dataclass(frozen=True, kw_only=True)
class Costs:
    """The objective function of `fgp` in one scenario, under one weighting."""

    shortfalls: Floats  # w_k, the cost of a unit of D-_k, or NaN for a constant objective
    moves: Floats  # of a unit move (below, above) of each decision variable, or NaN where it may not move


@dataclass(frozen=True, kw_only=True)
class Preparation:
    instance: Instance  # with the problem's own limits, on which all points are scored
    scenario: Scenario
    scaled_limits: Floats  # those that the methods see
    costs: Mapping[Weighting, Costs]  # for each weighting that a method is given

    @property
    def owners(self) -> list[str]:
        """The decision maker of each objective."""
        problem = self.instance.problem
        return [problem.level_names[level] for level in problem.objective_levels]

    @property
    def senses(self) -> list[str]:
        return ["minimize" if sign > 0 else "maximize" for sign in self.instance.problem.signs]

    @property
    def payoff_table(self) -> Floats:
        """Row k has each objective's value at payoff point k."""
        problem = self.instance.problem
        points = self.instance.payoff
        numerators = points @ problem.numerators.T + problem.numerator_constants
        return np.asarray(numerators / (points @ problem.denominators.T + problem.denominator_constants))

    @property
    def goal_sources(self) -> list[str]:
        return _sources(self.instance.problem.stated_goals)

    @property
    def limit_sources(self) -> list[str]:
        return _sources(self.instance.problem.stated_limits)

    @property
    def decision_names(self) -> list[str]:
        problem = self.instance.problem
        return [problem.variables[j] for j in problem.decision_variables]

    @property
    def decision_sources(self) -> list[str]:
        problem = self.instance.problem
        sources = []
        for value, stated, ends in zip(
            self.instance.decision, problem.stated_decision, problem.stated_windows, strict=True
        ):
            if value in ends and value != stated:
                sources.append("the end of its window")
            else:
                sources.append("from model (4.2)" if np.isnan(stated) else "stated")
        return sources

    @property
    def tolerances(self) -> Floats:
        """(below, above) at the scenario's scale."""
        return self.scenario.tolerance * self.instance.tolerances

    @property
    def tolerance_sources(self) -> list[str]:
        problem = self.instance.problem
        sources = []
        for (below, _), (low, high) in zip(problem.stated_tolerances, problem.stated_windows, strict=True):
            if np.isnan(low):
                sources.append("from the payoff table" if np.isnan(below) else "stated")
            else:
                sources.append(f"from the window [{low:.7g}, {high:.7g}]")
        return sources

    @property
    def windows(self) -> Floats:
        """(low, high): where each decision's membership falls to 0."""
        return np.asarray(self.instance.decision[:, None] + self.tolerances * [-1, 1])

    def heading(self, text: str, weighting: Weighting) -> str:
        """Of a column of costs. It names the weighting only where there are two."""
        return text if len(self.costs) == 1 else f"{text}, {weighting}"


def _sources(stated: Floats) -> list[str]:
    return ["default" if np.isnan(value) else "stated" for value in stated]
