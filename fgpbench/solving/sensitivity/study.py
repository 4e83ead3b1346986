"""`sensitivity`: one scenario, with each of its settings varied alone."""

from typing import Any

import numpy as np

from fgpbench.errors import InputError, RunError, listing
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import AXES, LIMIT_SCALE, TOLERANCE, WEIGHTS, Scenario
from fgpbench.model.sensitivity import Piece, Sensitivity
from fgpbench.model.status import Unsolved
from fgpbench.solving import single
from fgpbench.solving.answer import Answer
from fgpbench.solving.sensitivity.compromises import merged, numbered, with_given_answer
from fgpbench.solving.sensitivity.cost_axes import CostAxis, cost_axes
from fgpbench.solving.sensitivity.curves import curve
from fgpbench.solving.sensitivity.least_scales import least_limit_scale, least_tolerance
from fgpbench.solving.sensitivity.ranges import Ranges
from fgpbench.solving.variants import GivenMethod, Variant

_LEAST_SCALE_FINDERS = {TOLERANCE: least_tolerance, LIMIT_SCALE: least_limit_scale}


def sensitivity(
    problem: Problem,
    method: GivenMethod = "fgp",
    *,
    weights: single.GivenWeights = None,
    tolerance: float = 1.0,
    decision_weight: float = 1.0,
    limit_scale: float = 1.0,
    **options: Any,
) -> Sensitivity:
    """Find the range of each priority, and of the decision weight, over which each compromise holds.

    Each setting goes from 0 to infinity, with the others as they are given here. The answer is also traced against the
    tolerance multiplier and the limit scale.

    Args:
        problem: From `load_problem` or `generate`, or built as a `Problem`.
        method: A method that solves one goal model, such as "fgp": a name, a Python file or a `Method`.
        weights: The priorities p: by name, or one for each of `problem.objectives`. Any that is left out is 1.
        tolerance: The tolerance multiplier s, a factor on the tolerances of every decision goal.
        decision_weight: q, by which the cost of every decision goal is multiplied.
        limit_scale: r. The method sees the limits g + r (u - g), and is scored on the problem's own.
        **options: The method's own options, such as `hard_limits=False`, and `weighting`.

    Returns:
        The pieces and the curves. An infeasible scenario does not raise: see `status` and `message`.

    Raises:
        InputError: An argument is not valid, the method has no goal model, or the problem is refused.
        RunError: The method fails, or its model has no optimum at some value of a setting.

    Examples:
        >>> import fgpbench
        >>> problem = fgpbench.load_problem("export-profit")
        >>> pieces = fgpbench.sensitivity(problem).pieces["decision_weight"]
        >>> pieces[0].start, pieces[-1].stop  # they cover every decision weight
        (0.0, None)
    """
    variant = Variant.checked(method, options)
    check_method(variant)
    single.require_problem(problem)
    scenario = single.one_scenario(problem, weights, tolerance, decision_weight, limit_scale)
    return sensitivity_of(single.prepared(problem, [variant]), variant, scenario)


def check_method(variant: Variant) -> None:
    variant.require("sensitivity")
    if variant.polish:
        raise InputError(
            f"method {variant.name}: polish moves the solution off the optimum that has ranges. Leave it out"
        )


def sensitivity_of(instance: Instance, variant: Variant, given: Scenario, *, with_curves: bool = True) -> Sensitivity:
    """For a method that has passed `check_method`."""
    answer = single.answer(instance, variant, given)
    if answer.status == "error":
        raise RunError("\n".join(filter(None, [f"method {variant.name}: {answer.message}", answer.traceback])))
    scenario = _as_used(variant, given)
    axes = cost_axes(instance.problem, scenario, variant.method.uses)
    settings = {axis.name: axis.value for axis in axes} | {axis.name: getattr(scenario, axis.name) for axis in AXES}
    ranges = Ranges(instance, variant, scenario)
    pieces = numbered({axis.name: _pieces(ranges, axis, answer) for axis in axes}, settings)

    has_tolerances = TOLERANCE.name in variant.method.axes and len(instance.decision) > 0
    scales = [TOLERANCE, LIMIT_SCALE] if has_tolerances else [LIMIT_SCALE]
    least = {axis: _LEAST_SCALE_FINDERS[axis](instance, variant, scenario) for axis in scales}
    drawn = {axis: found.result for axis, found in least.items() if with_curves and found.result is not None}

    status = answer.status
    message = answer.message
    if ranges.unproved and status == "optimal":
        status = "feasible"
        message = f"the ranges of {listing(ranges.unproved)} are {next(iter(ranges.unproved.values()))}"
    uncertified = [
        f"the least feasible {axis.noun} is {found.unproved}" for axis, found in least.items() if found.unproved
    ]
    return Sensitivity(
        instance=instance.problem.name,
        method=variant.label,
        status=status,
        message=message,
        variables=list(instance.problem.variables),
        objective_names=list(instance.problem.objectives),
        settings=settings,
        pieces=pieces,
        curves={axis.name: curve(instance, variant, scenario, axis, start) for axis, start in drawn.items()},
        least_scales={axis.name: found.result for axis, found in least.items()},
        notes=[*uncertified, *answer.notes],
    )


def _as_used(variant: Variant, scenario: Scenario) -> Scenario:
    """As in `solve`, an axis that the method does not use has its default."""
    used = variant.method.axes
    weights = scenario.weights if WEIGHTS in used else np.ones(len(scenario.weights))
    return Scenario(
        weights, **{axis.name: getattr(scenario, axis.name) if axis.name in used else axis.default for axis in AXES}
    )


def _pieces(ranges: Ranges, axis: CostAxis, answer: Answer) -> list[Piece]:
    if answer.x is None:  # costs cannot give a model a point
        return []
    try:
        pieces = ranges.pieces(axis)
    except Unsolved as error:
        raise RunError(f"the ranges of {axis.name} could not be found: at some value of it, {error}") from None
    return merged(with_given_answer(pieces, axis.value, answer), axis.value)
