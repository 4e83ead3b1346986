"""What a method must supply."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Literal

from fgpbench.algorithms.goal_sweep import optimal_set, sweep_goal_model
from fgpbench.algorithms.scenario_loop import one_by_one
from fgpbench.errors import FgpbenchError
from fgpbench.lp.program import LinearProgram, NamedModel
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import Effort
from fgpbench.procedure.goal_model import GoalModel, spelt_out, spelt_out_names


@dataclass(frozen=True, kw_only=True)
class Method:
    """A way to propose a compromise. It takes its name from its entry point in the group `fgpbench.methods`.

    A user's method gives `solve`, which is called with an instance, a scenario and an instance of `options`.
    """

    summary: str
    solve: Callable[[Instance, Scenario, Any], Proposal] | None = None
    uses: tuple[Literal["weights", "tolerance"], ...] = ("weights", "tolerance")
    options: type[Options] = Options
    needs_payoff: bool = False

    def propose(self, instance: Instance, scenarios: Scenarios, options: Any, effort: Effort) -> Points:
        solve = self.solve
        if solve is None:
            raise FgpbenchError("the method has no `solve` function")
        # Copies, so that a method which writes into its arguments cannot change what it is scored on.
        own = deepcopy(instance)
        return one_by_one(instance, scenarios, effort, lambda scenario: solve(own, deepcopy(scenario), options))


@dataclass(frozen=True, kw_only=True)
class BuiltInMethod(Method):
    """A method that takes a whole batch, so that it can keep a model alive. Not part of the public API."""

    sweep: Callable[[Instance, Scenarios, Any, Effort], Points]
    is_one_lp: bool = False
    written_lp: Callable[[Instance, Scenario, Any], NamedModel] | None = None  # whose optimum is z
    # The polyhedron of all optima of a tied answer, in the arithmetic of the instance. Its first columns are x.
    optima: Callable[[Instance, Scenario, Any, Effort], LinearProgram] | None = None
    hard: Callable[[Any], tuple[bool, bool]] = lambda options: (True, True)  # whether limits and windows must hold
    is_global: Callable[[Any], bool] = lambda options: False  # whether it branches and bounds

    def propose(self, instance: Instance, scenarios: Scenarios, options: Any, effort: Effort) -> Points:
        return self.sweep(instance, scenarios, options, effort)


def goal_method(build: Callable[[Instance, Any], GoalModel], **description: Any) -> BuiltInMethod:
    """The method that solves the goal model which `build` makes."""

    def sweep(instance: Instance, scenarios: Scenarios, options: Any, effort: Effort) -> Points:
        return sweep_goal_model(instance, lambda instance: build(instance, options), scenarios, effort)

    def optima(instance: Instance, scenario: Scenario, options: Any, effort: Effort) -> LinearProgram:
        return optimal_set(spelt_out(build(instance, options), scenario), effort)

    def written_lp(instance: Instance, scenario: Scenario, options: Any) -> NamedModel:
        model = build(instance, options)
        return NamedModel(spelt_out(model, scenario), *spelt_out_names(model))

    return BuiltInMethod(sweep=sweep, is_one_lp=True, written_lp=written_lp, optima=optima, **description)
