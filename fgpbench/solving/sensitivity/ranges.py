"""The pieces along one axis: found in floats and checked by certified solves, or else found in rationals."""

import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from fgpbench.lp.exact_fallback import unproved
from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.instance import Instance
from fgpbench.model.points import Points
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.sensitivity import Piece
from fgpbench.model.status import ExactWorkLimitError, SolveBudget, Status, Unsolved
from fgpbench.procedure.accuracy import coefficient_count
from fgpbench.procedure.prepare import in_rationals
from fgpbench.scoring.scores import score_points
from fgpbench.solving.rows import Settings, propose, seen_by
from fgpbench.solving.sensitivity.cost_axes import CostAxis
from fgpbench.solving.sensitivity.envelope import Stretch
from fgpbench.solving.sensitivity.models import ExactModel, FloatModel, goal_program
from fgpbench.solving.variants import Variant
from fgpbench.thresholds import ACCURACY

TINY_PROBLEM = 500  # coefficients: up to here rationals are as quick as floats and their check
_FAR = 1e3  # the last piece is also checked at this multiple of its start


class Ranges:
    """The axes of one scenario, which must be feasible. They share a live model in each arithmetic."""

    def __init__(self, instance: Instance, variant: Variant, scenario: Scenario) -> None:
        self._instance = instance
        self._variant = variant
        self._scenario = scenario
        self._seen = seen_by(variant, instance, scenario.limit_scale)
        self._budget = SolveBudget()
        self.unproved: dict[str, str] = {}  # the reason, by axis

    @cached_property
    def _float_model(self) -> FloatModel:
        return FloatModel(goal_program(self._variant, self._seen), self._scenario)

    @cached_property
    def _exact_model(self) -> ExactModel:
        return ExactModel(goal_program(self._variant, in_rationals(self._seen)), self._scenario, self._budget)

    def pieces(self, axis: CostAxis) -> list[Piece]:
        """Raise Unsolved if neither arithmetic finds them."""
        self._budget.restart()
        problem = self._instance.problem
        rough = None
        if coefficient_count(problem) > TINY_PROBLEM:
            with suppress(Unsolved), np.errstate(all="ignore"):
                rough, is_confirmed = self._in_floats(axis)
                if is_confirmed or self._instance.unproved:  # then there is no exact instance, and the status says so
                    return rough
        try:
            return self._in_rationals(axis)
        except ExactWorkLimitError as obstacle:
            self.unproved[axis.name] = unproved("the breakpoints fail their check", obstacle)
            return rough or self._in_floats(axis)[0]

    def _in_rationals(self, axis: CostAxis) -> list[Piece]:
        model = self._exact_model
        costs = model.cost_line(axis)
        stretches = model.stretches(costs)
        return self._scored(
            stretches, model.points(stretches), [model.is_tied(costs.at(stretch.middle)) for stretch in stretches]
        )

    def _in_floats(self, axis: CostAxis) -> tuple[list[Piece], bool]:
        """The pieces, and whether certified solves confirm them. A vertex optimal at two values is so between them."""
        model = self._float_model
        costs = model.cost_line(axis)
        stretches = model.stretches(axis, costs)
        values = np.array([_values_to_check(stretch) for stretch in stretches]).ravel()
        owners = np.repeat(np.arange(len(stretches)), 2)
        x = model.points(stretches)
        expected = score_points(self._instance, x).memberships[owners]

        points, is_proved = model.certified_optima(axis.scenarios(values))
        is_confirmed = is_proved & self._has_memberships(points, expected)
        is_tied = points.tied > 0
        if len(rest := np.flatnonzero(~is_confirmed)):
            z = np.array([costs.at(values[check]) @ stretches[owners[check]].vertex for check in rest])
            is_confirmed[rest], is_tied[rest] = self._check_in_full(axis.scenarios(values[rest]), expected[rest], z)
        pieces = self._scored(stretches, x, is_tied[1::2].tolist())
        return pieces, bool(is_confirmed.all()) and model.holds_for_ever(axis, costs, stretches[-1])

    def _check_in_full(self, scenarios: Scenarios, memberships: Floats, z: Floats) -> tuple[Flags, Flags]:
        """By the method itself, which may turn to rationals. Which expectations it confirms, and which are tied."""
        points = propose(self._instance, self._variant, scenarios, Settings())
        is_tied = points.tied > 0
        allowed = ACCURACY * self._float_model.goal_program.cheapest_membership(scenarios)
        is_as_good = is_tied & (np.abs(z - points.z) <= allowed)
        is_optimum = self._has_memberships(points, memberships) | is_as_good
        return (points.status == Status.OPTIMAL) & is_optimum, is_tied

    def _has_memberships(self, points: Points, expected: Floats) -> Flags:
        found = np.vstack([score_points(self._instance, points.x).memberships, np.full(expected.shape[1], np.nan)])
        return np.asarray(np.abs(found[points.point] - expected).max(axis=1) <= ACCURACY)  # no point is the last row

    def _scored(self, stretches: list[Stretch], x: Floats, ties: list[bool]) -> list[Piece]:
        scores = score_points(self._instance, x)
        return [
            Piece(
                start=float(stretch.start),
                stop=None if stretch.stop == math.inf else float(stretch.stop),
                x=x[index].tolist(),
                objectives=scores.objectives[index].tolist(),
                memberships=scores.memberships[index].tolist(),
                tied=bool(ties[index]),
            )
            for index, stretch in enumerate(stretches)
        ]


def _values_to_check(stretch: Stretch) -> tuple[float, float]:
    """Just inside each end."""
    if stretch.stop == math.inf:
        return stretch.start * (1 + ACCURACY), _FAR * max(stretch.start, 1.0)
    return min(stretch.start * (1 + ACCURACY), stretch.middle), max(stretch.stop * (1 - ACCURACY), stretch.middle)
