"""An objective as the user states it, and as a problem stores it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fgpbench.errors import InputError, located, unknown
from fgpbench.model.arrays import Floats
from fgpbench.model.labels import Axis
from fgpbench.model.problem.arguments import finite, numbers_by_place, whole_number


class Unstated(float):
    """A default that can be told from the same number when the user gives it."""


_UNSTATED_ONE = Unstated(1)


@dataclass(frozen=True, eq=False)
class Objective:
    """f(x) = (numerator . x + numerator_constant) / (denominator . x + denominator_constant).

    The values are checked when a `Problem` is built from them. Below, n is its number of variables.

    Attributes:
        name: Its name in results. No two objectives of a problem may share one.
        numerator: The coefficients: (n,), one number for all, or a dict or Series by variable, with 0 for those left
            out. They must be finite, as must every number here. Or algebra, as in a problem file: a sum, or the whole
            ratio.
        numerator_constant: The numerator's constant term.
        denominator: The coefficients or a sum, as for `numerator`. None makes the objective linear.
        denominator_constant: The denominator's constant term. The default is 1, but algebra is taken as it is typed.
            The ratio is not reduced: under the weighting "paper", the answer of `fgp` depends on its scale. To be
            solved, a problem needs each denominator to keep one sign on the feasible set.
        sense: "minimize" or "maximize".
        goal: The value with membership 1. None takes the objective's best feasible value.
        limit: The value with membership 0, which must be worse than the goal. None leaves it to the problem's rule
            for `limits`.
        rank: Its pre-emptive priority level under `fgp-lexicographic`, where 1 comes first. None is its owner's level.

    Example:
        >>> from fgpbench import DecisionMaker, Objective, Problem
        >>> margin = Objective("margin", "(5 x1 + 2 x2) / (x1 + x2 + 10)", sense="maximize", goal=4, limit=1)
        >>> hours = Objective("hours", {"x2": 8})
        >>> problem = Problem(matrix=[[2, 3]], row_upper=120, leader=DecisionMaker(["x1", "x2"], [margin, hours]))
        >>> problem.numerators.tolist(), problem.denominator_constants.tolist()
        ([[5.0, 2.0], [0.0, 8.0]], [10.0, 1.0])
    """

    name: str
    numerator: ArrayLike | Mapping[Any, float]
    numerator_constant: float = 0.0
    denominator: ArrayLike | Mapping[Any, float] | None = None
    denominator_constant: float = _UNSTATED_ONE
    sense: Literal["minimize", "maximize"] = "minimize"
    goal: float | None = None
    limit: float | None = None
    rank: int | None = None


class DenseAffine(NamedTuple):
    """coefficients . x + constant."""

    coefficients: Floats
    constant: float


class CheckedObjective(NamedTuple):
    """One row of a problem's arrays of objectives."""

    numerator: DenseAffine
    denominator: DenseAffine
    sign: float
    goal: float
    limit: float
    rank: int  # 0 if it states none


def checked_objective(objective: Objective, variables: Axis) -> CheckedObjective:
    with located(f"objective {objective.name}"):
        if not isinstance(objective.sense, str) or objective.sense not in ("minimize", "maximize"):
            raise unknown("sense", str(objective.sense), ["minimize", "maximize"])
        sign = 1.0 if objective.sense == "minimize" else -1.0
        goal = math.nan if objective.goal is None else finite("goal", objective.goal, 1)[0]
        limit = math.nan if objective.limit is None else finite("limit", objective.limit, 1)[0]
        if sign * limit <= sign * goal:
            side = "above" if sign > 0 else "below"
            raise InputError(
                f"limit = {limit:g} is on the wrong side of goal = {goal:g}. "
                f"To {objective.sense}, put it {side} the goal"
            )
        numerator, denominator = _ratio(objective, variables)
        rank = 0 if objective.rank is None else whole_number("rank", objective.rank)
    return CheckedObjective(numerator, denominator, sign, goal, limit, rank)


def refuse_parts_beside_ratio(objective: Objective) -> None:
    """For an objective whose `numerator` holds the whole ratio."""
    has_constants = np.any(objective.numerator_constant) or not isinstance(objective.denominator_constant, Unstated)
    if objective.denominator is not None or has_constants:
        raise InputError("the numerator is a whole ratio already. Leave out `denominator` and the constants")


def _ratio(objective: Objective, variables: Axis) -> tuple[DenseAffine, DenseAffine]:
    numerator, typed_denominator = _function("numerator", objective.numerator, variables)
    if typed_denominator is not None:
        refuse_parts_beside_ratio(objective)
        return numerator, typed_denominator

    stated = 0.0 if objective.denominator is None else objective.denominator
    denominator, below_that = _function("denominator", stated, variables)
    if below_that is not None:
        raise InputError("denominator: dividing by a ratio is nonlinear. Give a sum")
    is_as_typed = isinstance(stated, str) and isinstance(objective.denominator_constant, Unstated)
    constants = [objective.numerator_constant, 0.0 if is_as_typed else objective.denominator_constant]
    numerator_constant, denominator_constant = finite("constants", constants, 2).tolist()
    return (
        DenseAffine(coefficients=numerator.coefficients, constant=numerator.constant + numerator_constant),
        DenseAffine(coefficients=denominator.coefficients, constant=denominator.constant + denominator_constant),
    )


def _function(entry: str, stated: Any, variables: Axis) -> tuple[DenseAffine, DenseAffine | None]:
    """One argument as a function, with what stands below the line if it is a typed ratio."""
    if isinstance(stated, str):
        return _typed_function(stated, variables)
    with located(entry):
        by_place = variables.placed(stated)
    if by_place is not None:
        stated = numbers_by_place(entry, by_place, variables.names, default=0.0)
    return DenseAffine(coefficients=finite(entry, stated, len(variables.names)), constant=0.0), None


def _typed_function(text: str, variables: Axis) -> tuple[DenseAffine, DenseAffine | None]:
    # The parser takes a while to load, and arrays do without it.
    from fgpbench.algebra.expression import read_expression
    from fgpbench.algebra.formula import Formula
    from fgpbench.algebra.terms import Affine
    from fgpbench.algebra.vocabulary import Vocabulary

    vocabulary = Vocabulary()
    function = read_expression(Formula("", text), vocabulary)
    vocabulary.refuse_hidden_names(set(variables.names))
    for name, mention in vocabulary.mentions.items():
        if variables.find_name(name) is None:
            raise mention.error(str(unknown("variable", name, variables.names)))

    def dense(part: Affine) -> DenseAffine:
        coefficients = np.zeros(len(variables.names))
        for name, coefficient in part.by_name(vocabulary.names).items():
            coefficients[variables.position(name)] += coefficient
        return DenseAffine(coefficients, part.constant)

    return dense(function.numerator), None if function.denominator is None else dense(function.denominator)
