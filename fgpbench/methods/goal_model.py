"""The public way to state a goal model: that of `fgp`, with other costs and with more rows and columns.

A `GoalModel` only records what it is told, in floats. The record is then applied in whichever arithmetic the solver
needs, so that a user's code never meets a rational.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from fgpbench.errors import InputError, unknown
from fgpbench.model.instance import Instance
from fgpbench.model.rationals import like, number_like
from fgpbench.procedure.goal_costs import typical_denominators
from fgpbench.procedure.goal_program import GoalProgram, labelled, shortfall_model


@dataclass(frozen=True, kw_only=True)
class _Row:
    terms: dict[int, float]  # by column
    lower: float
    upper: float


class GoalModel:
    """The LP of `fgp`, to be changed. Return one from the `goal_model` function of a `Method`.

    Its columns are the problem's variables, one shortfall D-_k >= (1 - mu_k(x)) D_k(x) for each objective, and those
    that you add. It minimises their costs, plus that of the leader's moves. fgpbench puts in each scenario's
    priorities, tolerance multiplier and decision weight, so the function is not called for every scenario.

    Args:
        instance: The instance that the `goal_model` function was given.
        hard_limits: False lets objectives be worse than their limits, and variables leave their windows.

    Attributes:
        objectives: The names of the objectives that have a shortfall: all that are not constant on G.

    Examples:
        >>> import fgpbench
        >>> problem = fgpbench.load_problem("export-profit")
        >>> def capped(instance, options):
        ...     model = fgpbench.GoalModel(instance)
        ...     model.add_row("cap", {"x2": 1}, upper=2)
        ...     return model
        >>> fgpbench.solve(problem, fgpbench.Method(goal_model=capped)).x_by_name["x2"] <= 2
        True
    """

    def __init__(self, instance: Instance, *, hard_limits: bool = True) -> None:
        if not isinstance(instance, Instance):
            raise InputError(f"GoalModel takes the Instance that the method is given, not a {type(instance).__name__}")
        problem = instance.problem
        self.objectives = tuple(problem.objectives[k] for k in instance.active)
        self._instance = instance
        self._hard_limits = hard_limits
        self._columns = {name: column for column, name in enumerate(problem.variables)}
        self._shortfalls: dict[str, str] = {}
        for objective, name in zip(self.objectives, labelled("shortfall", instance, instance.active), strict=True):
            while name in self._columns:  # a variable has that name
                name += "_"
            self._shortfalls[objective] = name
            self._columns[name] = len(self._columns)
        self._added_bounds: dict[str, tuple[float, float]] = {}
        self._costs: dict[int, tuple[float, int | None]] = {}  # by column: the cost, and whose priority multiplies it
        self._move_costs: dict[int, tuple[float, float]] = {}
        self._rows: dict[str, _Row] = {}

    def shortfall(self, objective: str) -> str:
        """The column of an objective's linearised shortfall D-_k.

        Args:
            objective: One of `objectives`.

        Returns:
            The column's name.

        Raises:
            InputError: There is no such objective, or it is constant.
        """
        if objective not in self._shortfalls:
            raise unknown("objective", str(objective), self.objectives)
        return self._shortfalls[objective]

    def typical_denominator(self, objective: str) -> float:
        """Dbar_k, an objective's denominator at the mean of the payoff points. D-_k / Dbar_k is near 1 - mu_k.

        Args:
            objective: The objective's name.

        Returns:
            A number above 0.

        Raises:
            InputError: There is no such objective.
        """
        return float(typical_denominators(self._instance)[self._objective_number(objective)])

    def add_column(self, name: str, *, cost: float = 0.0, lower: float = 0.0, upper: float = math.inf) -> str:
        """Add a column.

        Args:
            name: A name that no variable or column has.
            cost: Its cost in every scenario.
            lower: Its lower bound.
            upper: Its upper bound.

        Returns:
            The name, for use in rows.

        Raises:
            InputError: The name is taken, or a number is not valid.
        """
        if not isinstance(name, str) or name in self._columns:
            raise InputError(f"column {name!r}: give it a name in quotes that no variable or column has")
        self._added_bounds[name] = _bounds(f"column {name}", lower, upper)
        self._columns[name] = len(self._columns)
        self.set_cost(name, cost)
        return name

    def add_row(
        self, name: str, terms: Mapping[str, float], *, lower: float = -math.inf, upper: float = math.inf
    ) -> None:
        """Add the constraint lower <= sum of the terms <= upper.

        Args:
            name: A name that no row of yours has. `export` writes it.
            terms: The coefficient of each variable or column, by name.
            lower: The lower side.
            upper: The upper side.

        Raises:
            InputError: The name is taken, a column is unknown, or a number is not valid.
        """
        if not isinstance(name, str) or name in self._rows:
            raise InputError(f"row {name!r}: give it a name in quotes that no other row has")
        if not hasattr(terms, "items"):
            raise InputError(f'row {name}: give its terms as a dict, such as {{"x1": 2, "worst": -1}}')
        by_column = {self._column(key): _finite(f"row {name}, {key}", value) for key, value in terms.items()}
        lower, upper = _bounds(f"row {name}", lower, upper)
        self._rows[name] = _Row(terms=by_column, lower=lower, upper=upper)

    def set_cost(self, column: str, cost: float, *, priority: str | None = None) -> None:
        """Replace the cost of a shortfall, or of a column that you added.

        Args:
            column: The column's name.
            cost: The cost of one unit of it.
            priority: The objective whose priority p_k multiplies that cost. With None, no priority does.

        Raises:
            InputError: The column or the objective is unknown, or the cost is no finite number.
        """
        number = self._column(column)
        if number < len(self._instance.problem.variables):
            raise InputError(f"{column} is a variable. To give it a cost, add a column and a row that ties the two")
        objective = None if priority is None else self._objective_number(priority)
        self._costs[number] = _finite(f"cost of {column}", cost), objective

    def set_move_cost(self, variable: str, below: float, above: float) -> None:
        """Replace the cost of a unit move of one of the leader's variables, at s = 1 and q = 1.

        A scenario multiplies it by q / s^2 under the paper's weighting, and by q / s under the unit-free one.

        Args:
            variable: The variable's name.
            below: The cost of a move down from the decision.
            above: The cost of a move up.

        Raises:
            InputError: The variable has no decision goal, or a cost is negative or no finite number.
        """
        problem = self._instance.problem
        decided = [problem.variables[j] for j in problem.decision_variables]
        if variable not in decided:
            raise unknown("decision variable", str(variable), decided)
        costs = _finite(f"move cost of {variable}", below), _finite(f"move cost of {variable}", above)
        if min(costs) < 0:
            raise InputError(f"move cost of {variable}: give 0 or more, not {min(costs):g}")
        self._move_costs[decided.index(variable)] = costs

    def _column(self, name: str) -> int:
        if name not in self._columns:
            raise unknown("variable or column", str(name), self._columns)
        return self._columns[name]

    def _objective_number(self, name: str) -> int:
        names = self._instance.problem.objectives
        if name not in names:
            raise unknown("objective", str(name), names)
        return names.index(name)


def goal_program_of(model: GoalModel, prepared: Instance) -> GoalProgram:
    """Apply the record to the model of `fgp` on the model's instance, in either arithmetic."""
    base = shortfall_model(prepared, limits=model._hard_limits, windows=model._hard_limits)
    return _with_costs(_with_rows_and_columns(base, model), model)


def _with_rows_and_columns(base: GoalProgram, model: GoalModel) -> GoalProgram:
    lower, upper = np.reshape(list(model._added_bounds.values()), (-1, 2)).T
    program, _ = base.program.with_columns(len(lower), lower=lower, upper=upper)
    rows = model._rows.values()
    coefficients = np.zeros((len(rows), program.column_count))
    for position, row in enumerate(rows):
        coefficients[position, list(row.terms)] = list(row.terms.values())
    program, _ = program.with_rows(coefficients, lower=[row.lower for row in rows], upper=[row.upper for row in rows])
    return replace(
        base,
        program=program,
        column_names=(*model._shortfalls.values(), *model._added_bounds),
        row_names=(*base.row_names, *model._rows),
    )


def _with_costs(base: GoalProgram, model: GoalModel) -> GoalProgram:
    fixed_costs = base.program.cost.copy()
    weighted = dict(
        zip(base.weighted.tolist(), zip(base.objectives.tolist(), base.unit_costs, strict=True), strict=True)
    )
    for column, (cost, objective) in model._costs.items():
        weighted.pop(column, None)
        if objective is None:
            fixed_costs[column] = number_like(fixed_costs, cost)
        else:
            weighted[column] = objective, number_like(fixed_costs, cost)
    sizes = dict(zip(base.weighted.tolist(), base.least_per_membership, strict=True))
    move_costs = base.move_costs.at_scale_one.copy()
    for index, costs in model._move_costs.items():
        move_costs[index] = like(move_costs, costs)
    return replace(
        base,
        program=replace(base.program, cost=fixed_costs),
        weighted=np.array(list(weighted), np.int32),
        objectives=np.array([objective for objective, _ in weighted.values()], np.int32),
        unit_costs=like(fixed_costs, [cost for _, cost in weighted.values()]),
        least_per_membership=like(fixed_costs, [sizes.get(column, 1) for column in weighted]),
        move_costs=replace(base.move_costs, at_scale_one=move_costs),
    )


def _finite(entry: str, value: object) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{entry}: give a finite number, not {value!r}")
    return float(value)


def _bounds(entry: str, lower: object, upper: object) -> tuple[float, float]:
    if isinstance(lower, Real) and isinstance(upper, Real):
        low = float(lower)
        high = float(upper)
        if low <= high and low < math.inf and high > -math.inf:
            return low, high
    raise InputError(f"{entry}: no value lies from {lower!r} to {upper!r}. Give numbers with lower <= upper")
