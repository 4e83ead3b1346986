"""One scenario's goal model, kept alive while its costs change: in floats on the fast path, or in rationals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fgpbench.algorithms.reduced_model import reduced_model
from fgpbench.lp.batch import BasisCarrier, solve_batch
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.solver import MESSAGES
from fgpbench.model.arrays import Flags, Floats, Number, Numbers
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.rationals import floats
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget, Status, Unsolved
from fgpbench.procedure.goal_program import GoalProgram, full_lp
from fgpbench.solving.sensitivity.cost_axes import CostAxis
from fgpbench.solving.sensitivity.envelope import CostLine, Stretch, lower_envelope, step_between
from fgpbench.solving.variants import Variant
from fgpbench.thresholds import ACCURACY

_ZERO_AND_ONE = np.array([0.0, 1.0])


def goal_program(variant: Variant, prepared: Instance) -> GoalProgram:
    assert variant.method.goal_program is not None
    return variant.method.goal_program(prepared, variant.options)


class FloatModel:
    """Its vertices are those of the reduced model. Its stretches are still to be checked."""

    def __init__(self, goal_program: GoalProgram, scenario: Scenario) -> None:
        self.goal_program = goal_program
        self._reduced = reduced = reduced_model(goal_program)
        upper = np.minimum(reduced.program.upper, scenario.tolerance * reduced.max_move)
        self._solver = solver_for(replace(reduced.program, upper=upper))

    def cost_line(self, axis: CostAxis) -> CostLine:
        """No column has a cost in both parts, so the difference loses nothing."""
        batch = self._reduced.batch(axis.scenarios(_ZERO_AND_ONE))
        base, at_one = batch.program.cost * batch.factors[:, batch.group]
        return CostLine(base=base, slope=at_one - base)

    def stretches(self, axis: CostAxis, costs: CostLine) -> list[Stretch]:
        carrier = BasisCarrier()

        def optima(values: list[Number]) -> Floats:
            batch = self._reduced.batch(axis.scenarios(np.array(values)))
            points, _ = solve_batch(batch, np.arange(len(values), dtype=np.int32), SolveBudget(), carrier)
            if (points.status != Status.OPTIMAL).any():
                raise Unsolved(Status.ERROR, MESSAGES[Status(points.status.max())])
            return points.x[points.point]

        return lower_envelope(self._solver, costs, optima)

    def certified_optima(self, scenarios: Scenarios) -> tuple[Points, Flags]:
        """The optima, and which are proved. Unlike a sweep's rows, they need no accurate z."""
        order = np.arange(len(scenarios), dtype=np.int32)
        points, certificates = solve_batch(self._reduced.batch(scenarios), order, SolveBudget())
        points.x = self._reduced.restore(points.x)
        allowed = ACCURACY * self.goal_program.cheapest_membership(scenarios)
        is_accurate = (certificates.membership_error <= ACCURACY) & (certificates.hidden_gain <= allowed)
        return points, (points.status == Status.OPTIMAL) & is_accurate & ~certificates.is_uncertified

    def holds_for_ever(self, axis: CostAxis, costs: CostLine, last: Stretch) -> bool:
        """Whether the certificate shows that no vertex has a flatter line than the last."""
        alone = Scenarios.of(axis.alone())
        batch = self._reduced.batch(alone)
        batch = replace(batch, program=replace(batch.program, cost=costs.slope), factors=np.ones_like(batch.factors))
        flattest, certificates = solve_batch(batch, np.zeros(1, np.int32), SolveBudget())
        if flattest.status[0] != Status.OPTIMAL or certificates.membership_error[0] > ACCURACY:
            return False
        excess = costs.slope @ step_between(flattest.x[0], last.vertex) + certificates.hidden_gain[0]
        return bool(excess <= ACCURACY * self.goal_program.cheapest_membership(alone)[0])

    def points(self, stretches: list[Stretch]) -> Floats:
        return self._reduced.restore(np.array([stretch.vertex for stretch in stretches]))


class ExactModel:
    def __init__(self, goal_program: GoalProgram, scenario: Scenario, budget: SolveBudget) -> None:
        self._goal_program = goal_program
        self._solver = solver_for(full_lp(goal_program, scenario), budget)

    def cost_line(self, axis: CostAxis) -> CostLine:
        ends = axis.scenarios(_ZERO_AND_ONE)
        base, at_one = (full_lp(self._goal_program, ends[index]).cost for index in range(2))
        return CostLine(base=base, slope=at_one - base)

    def stretches(self, costs: CostLine) -> list[Stretch]:
        def optima(values: list[Number]) -> Iterator[Numbers]:
            for value in values:
                self._solver.set_cost(costs.at(value))
                yield self._solver.optimum()

        return lower_envelope(self._solver, costs, optima)

    def is_tied(self, cost: Numbers) -> bool:
        self._solver.set_cost(cost)
        self._solver.optimum()
        return self._solver.tied()

    def points(self, stretches: list[Stretch]) -> Floats:
        return floats([stretch.vertex[: self._solver.program.point_size] for stretch in stretches])
