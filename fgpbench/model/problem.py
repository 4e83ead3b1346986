"""A bilevel multiobjective linear fractional program, checked as it is built."""

import copy
import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array, issparse

from fgpbench.errors import EmptyRegion, InputError, listing, located, unknown
from fgpbench.model.arrays import Floats, Indices, Numbers
from fgpbench.model.rationals import rationals
from fgpbench.model.region import Region
from fgpbench.model.weighting import PAPER, Weighting, checked_weighting
from fgpbench.thresholds import INFINITE_BOUND

_NUMERIC_ATTRIBUTES = (
    *("row_lower", "row_upper", "lower", "upper"),
    *("numerators", "numerator_constants", "denominators", "denominator_constants", "signs"),
    *("stated_goals", "stated_limits", "stated_decision", "stated_tolerances", "stated_windows"),
)


@dataclass(frozen=True, eq=False)
class Objective:
    """f(x) = (numerator . x + numerator_constant) / (denominator . x + denominator_constant).

    The values are checked when a `Problem` is built from them. Below, n is its number of variables.

    Attributes:
        name: Its name in results. No two objectives of a problem may share one.
        numerator: The coefficients, (n,), or one number for all. They must be finite, as must every number here.
        numerator_constant: The numerator's constant term.
        denominator: The coefficients, as for `numerator`. None makes them 0, so that the objective is linear.
        denominator_constant: The denominator's constant term. The ratio is not reduced: the answer of `fgp` depends
            on its scale. To be solved, a problem needs each denominator to keep one sign on G.
        sense: "minimize" or "maximize".
        goal: The value with membership 1. None takes the objective's best value on G.
        limit: The value with membership 0, which must be worse than the goal. None leaves it to the problem's rule
            for `limits`.
    """

    name: str
    numerator: ArrayLike
    numerator_constant: float = 0.0
    denominator: ArrayLike | None = None
    denominator_constant: float = 1.0
    sense: Literal["minimize", "maximize"] = "minimize"
    goal: float | None = None
    limit: float | None = None


@dataclass(frozen=True, eq=False)
class DecisionMaker:
    """The leader or a follower. The values are checked when a `Problem` is built from them.

    Attributes:
        controls: Its variables, by name or by column number from 0. Each variable has exactly one decision maker.
        objectives: Its objectives, at least one.
        name: What messages and reports call it. None is "the leader", "follower 1", and so on.
    """

    controls: Sequence[str | int]
    objectives: Sequence[Objective]
    name: str | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class _CheckedObjective:
    """One row of a problem's arrays of objectives."""

    numerator: Floats
    numerator_constant: float
    denominator: Floats
    denominator_constant: float
    sign: float
    goal: float
    limit: float


class Problem:
    """Ratio objectives over G = {x: row_lower <= matrix x <= row_upper, lower <= x <= upper}.

    Treat it as read-only. Below, it has n variables, m constraints, K objectives and d decision variables. Objectives
    are stacked, the leader's first. Level 0 is the leader, and level i is follower i.

    Args:
        matrix: The constraints' coefficients, (m, n): a NumPy or SciPy array, or nested lists. It is copied.
        leader: The upper level.
        followers: The lower level. With none, the problem has one level and no decision goals.
        row_lower: The rows' lower sides, (m,), or one number for all. Here and in the next three, a side is open if
            it is infinite, or 1e20 or more in size.
        row_upper: The rows' upper sides, (m,), or one number for all.
        lower: The variables' lower bounds, (n,), or one number for all.
        upper: The variables' upper bounds, (n,), or one number for all.
        name: The problem's name in results.
        variables: n different names. The default is x1, x2, ...
        constraints: m different names. The default is c1, c2, ...
        decision: The leader's preferred value for any of its variables, by name. The rest are computed.
        tolerance: How far any of them may move from that value, by name: (below, above), or one number for both.
            The rest are computed.
        window: The range (low, high) of any of them, by name, in place of its tolerance. If the decision lies outside,
            it moves to the nearer end.
        weighting: "paper", the weights (3.14), which depend on the problem's units; or "unit-free". None is "paper",
            unless an experiment says otherwise.
        limits: Where an objective with no limit gets one: "payoff", its worst value in the payoff table, or "range",
            its worst value on G.
        notes: What the user should hear about the way the input was read.

    Attributes:
        name: As given.
        notes: A tuple of str.
        parameters: The values in force of a problem file's `[parameters]`, a dict by name.
        level_names: What the leader and each follower are called, a tuple of str.
        variables: The names, a tuple of n str, in the order of the columns.
        constraints: The names, a tuple of m str.
        objectives: The names, a tuple of K str.
        matrix: A `scipy.sparse.csr_array` of float64, (m, n), with no stored zero.
        row_lower: float64, (m,). An open side is -inf.
        row_upper: float64, (m,). An open side is inf.
        lower: float64, (n,). An open side is -inf.
        upper: float64, (n,). An open side is inf.
        numerators: float64, (K, n).
        numerator_constants: float64, (K,).
        denominators: float64, (K, n). A linear objective has a row of zeros.
        denominator_constants: float64, (K,).
        signs: float64, (K,): +1 to minimise, and -1 to maximise.
        follower_count: The number of followers.
        variable_levels: int32, (n,): the level that controls each variable.
        objective_levels: int32, (K,): the level that has each objective.
        decision_variables: int32, (d,): the columns that have decision goals. They are the leader's, or none if
            there is no follower.
        stated_goals: float64, (K,). Here and in the next four, a value that is left to its default is NaN.
        stated_limits: float64, (K,).
        stated_decision: float64, (d,).
        stated_tolerances: float64, (d, 2): below, and above.
        stated_windows: float64, (d, 2): low, and high.
        stated_weighting: The argument `weighting`.
        limit_rule: The argument `limits`.

    Raises:
        InputError: A shape, a name or a number is wrong; two bounds cross; a variable has no decision maker, or two;
            or a decision maker has no objective. That G has a point, and that no denominator is 0 on it, is checked
            only when the problem is solved.
    """

    def __init__(
        self,
        *,
        matrix: Any,
        leader: DecisionMaker,
        followers: Sequence[DecisionMaker] = (),
        row_lower: ArrayLike = -math.inf,
        row_upper: ArrayLike = math.inf,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        name: str = "problem",
        variables: Sequence[str] | None = None,
        constraints: Sequence[str] | None = None,
        decision: Mapping[str, float] | None = None,
        tolerance: Mapping[str, float | Sequence[float]] | None = None,
        window: Mapping[str, Sequence[float]] | None = None,
        weighting: Weighting | None = None,
        limits: Literal["payoff", "range"] = "payoff",
        notes: Sequence[str] = (),
    ) -> None:
        self.name = name
        self.notes = tuple(notes)
        self.parameters: dict[str, float] = {}
        self.matrix = _matrix(matrix)
        rows, columns = self.matrix.shape
        self.variables = _names("variables", variables, "x", columns)
        self.constraints = _names("constraints", constraints, "c", rows)
        self.row_lower, self.row_upper = _bounds("constraint", self.constraints, row_lower, row_upper)
        self.lower, self.upper = _bounds("bounds of", self.variables, lower, upper)
        if limits not in ("payoff", "range"):
            raise unknown("rule for limits", str(limits), ["payoff", "range"])
        self.limit_rule = limits
        self.stated_weighting = None if weighting is None else checked_weighting(weighting)

        makers = [leader, *followers]
        self.follower_count = len(followers)
        self.level_names = level_names([maker.name for maker in makers])
        self.variable_levels = _variable_levels(makers, self.level_names, self.variables)
        self._stack_objectives(makers)
        # With no follower there are no decision goals.
        leader_columns = np.flatnonzero(self.variable_levels == 0).astype(np.int32)
        self.decision_variables: Indices = leader_columns if followers else np.empty(0, dtype=np.int32)
        self.stated_decision = self._per_decision_variable("decision", decision or {}, 1)[:, 0].copy()
        self.stated_tolerances = self._per_decision_variable("tolerance", tolerance or {}, 2)
        self.stated_windows = self._per_decision_variable("window", window or {}, 2)
        for variable in (window or {}).keys() & (tolerance or {}).keys():
            raise InputError(f"window of {variable}: it has a tolerance too. Keep one of them")

    @property
    def weighting(self) -> Weighting:
        """The weighting in force: "paper" or "unit-free"."""
        return self.stated_weighting or PAPER

    def with_weighting(self, weighting: Weighting) -> Self:
        """The same problem under another weighting.

        Args:
            weighting: "paper" or "unit-free".

        Returns:
            A copy, which shares this one's arrays.

        Raises:
            InputError: There is no such weighting.
        """
        problem = copy.copy(self)
        problem.stated_weighting = checked_weighting(weighting)
        return problem

    @property
    def region(self) -> Region:
        """G as one object. It shares the arrays `matrix`, `row_lower`, `row_upper`, `lower` and `upper`."""
        # Not cached: a copy of a problem may be given other bounds.
        return Region(
            matrix=self.matrix, row_lower=self.row_lower, row_upper=self.row_upper, lower=self.lower, upper=self.upper
        )

    def _stack_objectives(self, makers: Sequence[DecisionMaker]) -> None:
        for level, maker in enumerate(makers):
            if not maker.objectives:
                raise InputError(f"{self.level_names[level]} has no objective: give it at least one")
        objectives = [objective for maker in makers for objective in maker.objectives]
        self.objectives = _names("objectives", [objective.name for objective in objectives], "f", len(objectives))
        self.objective_levels: Indices = np.repeat(
            np.arange(len(makers), dtype=np.int32), [len(maker.objectives) for maker in makers]
        )
        checked = [_checked_objective(objective, len(self.variables)) for objective in objectives]
        self.numerators: Floats = np.array([objective.numerator for objective in checked])
        self.numerator_constants: Floats = np.array([objective.numerator_constant for objective in checked])
        self.denominators: Floats = np.array([objective.denominator for objective in checked])
        self.denominator_constants: Floats = np.array([objective.denominator_constant for objective in checked])
        self.signs: Floats = np.array([objective.sign for objective in checked])
        self.stated_goals: Floats = np.array([objective.goal for objective in checked])
        self.stated_limits: Floats = np.array([objective.limit for objective in checked])

    def _per_decision_variable(self, entry: str, stated: Mapping[str, Any], width: int) -> Floats:
        if stated and not self.follower_count:
            raise InputError(f"{entry}: a problem with no follower has no decision goals. Remove it, or add a follower")
        indices = {self.variables[column]: index for index, column in enumerate(self.decision_variables)}
        values = np.full((len(indices), width), np.nan)
        for variable, value in stated.items():
            if variable not in indices:
                with located(entry):
                    raise unknown("variable of the leader", str(variable), indices)
            values[indices[variable]] = _finite(f"{entry} of {variable}", value, width)
            if entry == "tolerance" and values[indices[variable]].min() < 0:
                raise InputError(f"tolerance of {variable}: it is a distance, so give 0 or more, not {value}")
            if entry == "window":
                _check_window(variable, value)
        return values

    def content_hash(self) -> str:
        """SHA-256 of everything that affects an answer or its labels. The problem's own name is left out.

        Returns:
            64 hexadecimal digits, as results record them. Notes, and the names of parameters, constraints and decision
            makers, do not change them.
        """
        digest = hashlib.sha256(json.dumps([self.variables, self.objectives, self.limit_rule]).encode())
        arrays: list[Any] = [self.matrix.indptr, self.matrix.indices, self.matrix.data, self.row_lower, self.row_upper]
        arrays += [self.lower, self.upper, self.variable_levels, self.objective_levels, self.signs]
        arrays += [self.numerators, self.numerator_constants, self.denominators, self.denominator_constants]
        arrays += [self.stated_goals, self.stated_limits, self.stated_decision, self.stated_tolerances]
        # These two count only where they are used, so that a problem keeps the hash that stored results give it.
        if not np.isnan(self.stated_windows).all():
            arrays.append(self.stated_windows)
        if self.weighting != PAPER:
            digest.update(self.weighting.encode())
        for array in arrays:
            # Adding 0 makes -0.0 into 0.0, and NaN has many bit patterns.
            values = np.where(np.isnan(array), np.inf, array + 0.0).astype("<f8")
            digest.update(f"|{values.size}|".encode() + values.tobytes())
        return digest.hexdigest()

    def __repr__(self) -> str:
        sizes = f"{len(self.variables)} variables, {len(self.constraints)} constraints"
        return f"<Problem {self.name!r}: {sizes}, {len(self.objectives)} objectives>"


class ExactProblem(Problem):
    """A problem whose arrays hold rationals. SciPy cannot, so the exact entries of `matrix` stand in `entries`."""

    entries: Numbers

    @classmethod
    def of(cls, problem: Problem) -> Self:
        exact = cls.__new__(cls)
        vars(exact).update(vars(problem))
        for name in _NUMERIC_ATTRIBUTES:
            setattr(exact, name, rationals(getattr(problem, name)))
        exact.entries = rationals(problem.matrix.data)
        return exact


def level_name(level: int) -> str:
    return f"follower {level}" if level else "the leader"


def level_names(stated: Sequence[object]) -> tuple[str, ...]:
    """What the leader and each follower are called, given the name that each states, or None."""
    for level, name in enumerate(stated):
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise InputError(f"name of {level_name(level)}: give some text, not {repr(name)[:60]}")
    names = [str(name or level_name(level)) for level, name in enumerate(stated)]
    return _names("decision makers", names, "", len(names))


def _matrix(matrix: Any) -> "csr_array[np.float64, tuple[int, int]]":
    try:
        given: Any = matrix if issparse(matrix) else np.asarray(matrix, dtype=float)
        result: csr_array[np.float64, tuple[int, int]] = csr_array(given, dtype=np.float64, copy=True)
    except (TypeError, ValueError) as error:
        raise InputError(f"matrix: give a NumPy or SciPy array of numbers ({error})") from None
    if result.ndim != 2 or result.shape[1] == 0:
        raise InputError("matrix: give one row a constraint and one column a variable, with at least one variable")
    result.sum_duplicates()
    result.eliminate_zeros()
    if not np.isfinite(result.data).all():
        first_entry = np.flatnonzero(~np.isfinite(result.data))[0]
        row = np.searchsorted(result.indptr, first_entry, side="right")  # counted from 1
        raise InputError(f"constraint {row}: a coefficient is NaN or infinite. Give finite numbers")
    result.indptr = result.indptr.astype(np.int32)
    result.indices = result.indices.astype(np.int32)
    return result


def _names(entry: str, names: Iterable[str] | None, prefix: str, count: int) -> tuple[str, ...]:
    result = tuple(f"{prefix}{i + 1}" for i in range(count)) if names is None else tuple(map(str, names))
    if len(result) != count:
        raise InputError(f"{entry}: {len(result)} names for {count} {entry}. Give one each")
    if len(set(result)) != count:
        repeated = [name for name, times in Counter(result).items() if times > 1]
        raise InputError(f"{entry}: the name {listing(repeated)} is used twice. Give each its own")
    return result


def _vector(entry: str, values: Any, count: int) -> Floats:
    try:
        given = np.asarray(values.toarray().ravel() if hasattr(values, "toarray") else values, dtype=np.float64)
        if given.ndim and given.shape != (count,):
            raise ValueError
        return np.full(count, given)
    except (TypeError, ValueError, OverflowError):
        wanted = "one number" if count == 1 else f"one number, or a list of {count}"
        raise InputError(f"{entry}: give {wanted}") from None


def _finite(entry: str, values: Any, count: int) -> Floats:
    vector = _vector(entry, values, count)
    if not np.isfinite(vector).all():
        raise InputError(f"{entry}: NaN and infinity are not allowed here. Give a finite number")
    return vector


def _check_window(variable: str, ends: Any) -> None:
    if np.shape(ends) != (2,):
        raise InputError(f"window of {variable}: give [low, high], not {ends}")
    low, high = np.asarray(ends, dtype=float)
    if low > high:
        raise InputError(f"window of {variable}: [{low:g}, {high:g}] is empty. Give [low, high], with low <= high")


def _bounds(entry: str, names: Sequence[str], lower: ArrayLike, upper: ArrayLike) -> tuple[Floats, Floats]:
    prefix = "row_" if entry == "constraint" else ""
    low = _vector(f"{prefix}lower", lower, len(names))
    high = _vector(f"{prefix}upper", upper, len(names))
    low[low <= -INFINITE_BOUND] = -np.inf
    high[high >= INFINITE_BOUND] = np.inf
    is_empty = ~(low <= high) | (low >= INFINITE_BOUND) | (high <= -INFINITE_BOUND)
    if is_empty.any():
        i = int(is_empty.argmax())
        place = f"{entry} {names[i]}: [{low[i]:g}, {high[i]:g}]"
        if np.isnan([low[i], high[i]]).any():
            raise InputError(f"{place}: NaN is not a bound. Give [lower, upper]")
        raise EmptyRegion(f"{place}: no value lies between them. Give [lower, upper]")
    return low, high


def _variable_levels(makers: Sequence[DecisionMaker], maker_names: Sequence[str], variables: Sequence[str]) -> Indices:
    columns: dict[str | int, int] = {name: column for column, name in enumerate(variables)}
    columns.update({column: column for column in range(len(variables))})
    levels = np.full(len(variables), -1, dtype=np.int32)
    for level, maker in enumerate(makers):
        for control in maker.controls:
            if control not in columns:
                with located(f"controls of {maker_names[level]}"):
                    raise unknown("variable", str(control), variables)
            column = columns[control]
            if levels[column] not in (-1, level):
                owners = f"{maker_names[levels[column]]} and {maker_names[level]}"
                raise InputError(f"controls: {variables[column]} belongs to both {owners}. Keep it in one")
            levels[column] = level
    if (levels < 0).any():
        orphans = listing(variables[column] for column in np.flatnonzero(levels < 0).tolist())
        raise InputError(f"controls: nobody controls {orphans}. Give each variable to the leader or a follower")
    return levels


def _checked_objective(objective: Objective, count: int) -> _CheckedObjective:
    with located(f"objective {objective.name}"):
        if objective.sense not in ("minimize", "maximize"):
            raise unknown("sense", str(objective.sense), ["minimize", "maximize"])
        sign = 1.0 if objective.sense == "minimize" else -1.0
        goal = math.nan if objective.goal is None else _finite("goal", objective.goal, 1)[0]
        limit = math.nan if objective.limit is None else _finite("limit", objective.limit, 1)[0]
        if sign * limit <= sign * goal:
            side = "above" if sign > 0 else "below"
            raise InputError(
                f"limit = {limit:g} is on the wrong side of goal = {goal:g}. "
                f"To {objective.sense}, put it {side} the goal"
            )
        numerator = _finite("numerator", objective.numerator, count)
        denominator = _finite("denominator", 0.0 if objective.denominator is None else objective.denominator, count)
        constants = _finite("constants", [objective.numerator_constant, objective.denominator_constant], 2)
    return _CheckedObjective(
        numerator=numerator,
        numerator_constant=constants[0],
        denominator=denominator,
        denominator_constant=constants[1],
        sign=sign,
        goal=goal,
        limit=limit,
    )
