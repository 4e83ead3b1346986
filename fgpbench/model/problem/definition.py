"""The class Problem, and its exact form in rationals."""

import copy
import hashlib
import json
import math
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from fgpbench.errors import unknown
from fgpbench.model.arrays import Floats, Indices, Numbers
from fgpbench.model.hierarchy import Hierarchy
from fgpbench.model.labels import Axis
from fgpbench.model.problem import display
from fgpbench.model.problem.arguments import distinct_names, listed
from fgpbench.model.problem.constraints import named_matrix, row_bounds, stated_matrix, variable_bounds
from fgpbench.model.problem.decision_goals import decision_goals, stated_entries
from fgpbench.model.problem.levels import DecisionMaker, checked_makers, owners_of_variables
from fgpbench.model.problem.objectives import checked_objective
from fgpbench.model.rationals import rationals
from fgpbench.model.region import Region, SparseRows
from fgpbench.model.weighting import PAPER, Weighting, checked_weighting

if TYPE_CHECKING:
    from scipy.sparse import csr_array

DecisionRule = Literal["independent", "sequential"]

_NUMERIC_ATTRIBUTES = (
    *("row_lower", "row_upper", "lower", "upper"),
    *("numerators", "numerator_constants", "denominators", "denominator_constants", "signs"),
    *("stated_goals", "stated_limits", "stated_decision", "stated_tolerances", "stated_windows"),
)


class Problem:
    """Ratio objectives over G = {x: row_lower <= matrix x <= row_upper, lower <= x <= upper}.

    Treat it as read-only. Below, it has n variables, m constraints, K objectives and d decision variables. Objectives
    are stacked, the leader's first. Their *owners* are numbered: 0 is the leader, and i is follower i.

    Dicts, Series and DataFrames are matched by label, and all else by position. An unknown label is refused. A
    coefficient that is left out is 0, and a bound has its default, but every constraint needs a side.

    Args:
        matrix: The constraints' coefficients, (m, n): a NumPy or SciPy array, nested lists, a DataFrame, or a dict
            of rows that are dicts by variable. It is copied.
        leader: The first level.
        followers: Those below it. With none, the problem has one level and no decision goals.
        row_lower: The rows' lower sides, (m,), or one number for all. Here and in the next three, a side is open if
            it is infinite, or 1e20 or more in size.
        row_upper: The rows' upper sides, (m,), or one number for all.
        lower: The variables' lower bounds, (n,), or one number for all.
        upper: The variables' upper bounds, (n,), or one number for all.
        name: The problem's name in results.
        variables: n different names. The default is the matrix's column labels, or else x1, x2, ...
        constraints: m different names. The default is the matrix's row labels, or else c1, c2, ...
        decision: The preferred value of any variable above the last level, by name. The rest are computed.
        tolerance: How far any of them may move from that value, by name: (below, above), or one number for both.
            The rest are computed.
        window: The range (low, high) of any of them, by name, in place of its tolerance. If the decision lies outside,
            it moves to the nearer end.
        weighting: "paper", the weights (3.14), which depend on the problem's units; or "unit-free". None is "paper",
            unless an experiment says otherwise.
        limits: Where an objective with no limit gets one: "payoff", its worst value in the payoff table, or "range",
            its worst value on G.
        decisions: Where a default decision comes from: "independent", its owner's own objectives; or "sequential",
            those and the objectives and decision goals of all levels above.
        notes: What the user should hear about the way the input was read.

    Attributes:
        name: As given.
        notes: A tuple of str.
        parameters: The values in force of a problem file's `[parameters]`, a dict by name.
        owner_names: What the leader and each follower are called, a tuple of str. `level_names` is the same.
        owner_levels: int32: the level of the leader, which is 1, and of each follower.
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
        variable_owners: int32, (n,): who controls each variable. `variable_levels` is the same.
        objective_owners: int32, (K,): who has each objective. `objective_levels` is the same.
        ranks: int32, (K,): each objective's pre-emptive priority level.
        decision_variables: int32, (d,): the columns that have decision goals: those of every level but the last.
        stated_ranks: int32, (K,), with 0 where none is stated.
        stated_goals: float64, (K,). Here and in the next four, a value that is left to its default is NaN.
        stated_limits: float64, (K,).
        stated_decision: float64, (d,).
        stated_tolerances: float64, (d, 2): below, and above.
        stated_windows: float64, (d, 2): low, and high.
        stated_weighting: The argument `weighting`.
        limit_rule: The argument `limits`.
        decision_rule: The argument `decisions`.

    Raises:
        InputError: A type, a shape, a name or a number is wrong; two bounds cross; a variable has no decision
            maker, or two; or a decision maker has no objective. That G has a point, and that no denominator is 0 on
            it, is checked only when the problem is solved.

    Examples:
        >>> from fgpbench import DecisionMaker, Objective, Problem
        >>> margin = Objective("margin", "(5 steel + 2 labour) / (steel + labour + 10)", sense="maximize")
        >>> jobs = Objective("jobs", "labour", sense="maximize")
        >>> leader, follower = DecisionMaker(["steel"], [margin]), DecisionMaker(["labour"], [jobs])
        >>> Problem(matrix=[[2, 3]], row_upper=120, variables=["steel", "labour"], leader=leader, followers=[follower])
        <Problem 'problem': 2 variables, 1 constraint, 2 objectives>
    """

    def __init__(
        self,
        *,
        matrix: Any,
        leader: DecisionMaker,
        followers: Sequence[DecisionMaker] = (),
        row_lower: ArrayLike | Mapping[Any, float] = -math.inf,
        row_upper: ArrayLike | Mapping[Any, float] = math.inf,
        lower: ArrayLike | Mapping[Any, float] = 0.0,
        upper: ArrayLike | Mapping[Any, float] = math.inf,
        name: str = "problem",
        variables: Sequence[str] | None = None,
        constraints: Sequence[str] | None = None,
        decision: Mapping[str, float] | None = None,
        tolerance: Mapping[str, float | Sequence[float]] | None = None,
        window: Mapping[str, Sequence[float]] | None = None,
        weighting: Weighting | None = None,
        limits: Literal["payoff", "range"] = "payoff",
        decisions: DecisionRule = "independent",
        notes: Sequence[str] = (),
    ) -> None:
        coefficients = stated_matrix(matrix)
        makers = checked_makers(leader, followers)
        arguments = {"decision": decision, "tolerance": tolerance, "window": window}
        stated_goals = {entry: stated_entries(entry, stated) for entry, stated in arguments.items()}
        mentioned = [control for maker in makers for control in maker.controls]
        mentioned += [label for entries in stated_goals.values() for label, _ in entries]

        self.name = str(name)
        self.parameters: dict[str, float] = {}
        self._stated_rows, columns, rows = named_matrix(coefficients, variables, constraints, mentioned)
        self.variables = columns.names
        self.constraints = rows.names
        self.row_lower, self.row_upper = row_bounds(row_lower, row_upper, rows)
        self.lower, self.upper = variable_bounds(lower, upper, columns)
        if not isinstance(limits, str) or limits not in ("payoff", "range"):
            raise unknown("rule for limits", str(limits), ["payoff", "range"])
        self.limit_rule = limits
        if not isinstance(decisions, str) or decisions not in get_args(DecisionRule):
            raise unknown("rule for decisions", str(decisions), get_args(DecisionRule))
        self.decision_rule = decisions
        self.stated_weighting = None if weighting is None else checked_weighting(weighting)

        variable_owners = owners_of_variables(makers, columns)
        self._stack_objectives(makers, columns)
        objective_owners = np.array([owner for owner, maker in enumerate(makers) for _ in maker.objectives], np.int32)
        self.owner_names = self.level_names = tuple(str(maker.name) for maker in makers)
        self.variable_owners = self.variable_levels = variable_owners
        self.objective_owners = self.objective_levels = objective_owners
        self.owner_levels = np.array([maker.level for maker in makers], np.int32)
        self.follower_count = len(makers) - 1
        self.hierarchy = Hierarchy(
            names=self.owner_names,
            levels=self.owner_levels,
            variable_owners=variable_owners,
            objective_owners=objective_owners,
        )
        self.decision_variables = self.hierarchy.decision_variables
        self.ranks: Indices = np.where(self.stated_ranks > 0, self.stated_ranks, self.hierarchy.objective_levels)

        goals = decision_goals(stated_goals, columns, self.hierarchy)
        self.stated_decision = goals.decision
        self.stated_tolerances = goals.tolerances
        self.stated_windows = goals.windows

        stated_notes = [notes] if isinstance(notes, str) else listed("notes", notes, "sentences")
        self.notes = (*map(str, stated_notes), *columns.notes, *rows.notes)

    @cached_property
    def matrix(self) -> "csr_array[np.float64, tuple[int, int]]":
        """The constraints' coefficients. SciPy is loaded when they are first asked for."""
        return self._stated_rows.in_scipy()  # type: ignore[no-any-return]

    @property
    def _rows(self) -> SparseRows:
        """The arrays of `matrix`, for the package's own use. A copy of a problem may have been given another one."""
        matrix = vars(self).get("matrix")
        return (
            self._stated_rows
            if matrix is None
            else SparseRows(matrix.data, matrix.indices, matrix.indptr, matrix.shape)
        )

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

    def _stack_objectives(self, makers: Sequence[DecisionMaker], columns: Axis) -> None:
        objectives = [objective for maker in makers for objective in maker.objectives]
        self.objectives = distinct_names("objectives", [objective.name for objective in objectives])
        checked = [checked_objective(objective, columns) for objective in objectives]
        self.numerators: Floats = np.array([objective.numerator.coefficients for objective in checked])
        self.numerator_constants: Floats = np.array([objective.numerator.constant for objective in checked])
        self.denominators: Floats = np.array([objective.denominator.coefficients for objective in checked])
        self.denominator_constants: Floats = np.array([objective.denominator.constant for objective in checked])
        self.signs: Floats = np.array([objective.sign for objective in checked])
        self.stated_goals: Floats = np.array([objective.goal for objective in checked])
        self.stated_limits: Floats = np.array([objective.limit for objective in checked])
        self.stated_ranks: Indices = np.array([objective.rank for objective in checked], np.int32)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a problem file, which every command reads, and which loads back with the same `content_hash`.

        Args:
            path: The file, such as "plant.toml". One that exists is replaced. Parameters are written as numbers.

        Raises:
            InputError: `path` is no path, or cannot be written, or the file would be too large to read.
        """
        # The model's one call upwards, for the user's convenience alone: nothing in fgpbench needs it to be a method.
        from fgpbench.formats.problem_writer import write_problem

        write_problem(self, path)

    def content_hash(self) -> str:
        """SHA-256 of everything that affects an answer or its labels. The problem's own name is left out.

        Returns:
            64 hexadecimal digits, as results record them. Notes, and the names of parameters, constraints and decision
            makers, do not change them.
        """
        digest = hashlib.sha256(json.dumps([self.variables, self.objectives, self.limit_rule]).encode())
        rows = self._rows
        arrays: list[Any] = [rows.indptr, rows.indices, rows.data, self.row_lower, self.row_upper]
        arrays += [self.lower, self.upper, self.variable_levels, self.objective_levels, self.signs]
        arrays += [self.numerators, self.numerator_constants, self.denominators, self.denominator_constants]
        arrays += [self.stated_goals, self.stated_limits, self.stated_decision, self.stated_tolerances]
        # These count only where they are used, so that a problem keeps the hash that stored results give it.
        if not np.isnan(self.stated_windows).all():
            arrays.append(self.stated_windows)
        if self.weighting != PAPER:
            digest.update(self.weighting.encode())
        if self.hierarchy.depth > 2:
            digest.update(f"levels {self.owner_levels.tolist()} {self.decision_rule}".encode())
        if (self.ranks != self.hierarchy.objective_levels).any():
            digest.update(f"ranks {self.ranks.tolist()}".encode())
        values = np.concatenate(arrays, axis=None, dtype="<f8")
        values += 0.0  # which makes -0.0 into 0.0
        values[np.isnan(values)] = np.inf  # NaN has many bit patterns
        start = 0
        for array in arrays:
            digest.update(b"|%d|" % array.size)
            digest.update(values[start : start + array.size].data)
            start += array.size
        return digest.hexdigest()

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {display.sizes(self)}>"

    def __str__(self) -> str:
        return display.as_text(self)

    def _repr_html_(self) -> str:
        return display.as_html(self)


class ExactProblem(Problem):
    """A problem whose arrays hold rationals. SciPy cannot, so the exact entries of `matrix` stand in `entries`."""

    entries: Numbers

    @classmethod
    def of(cls, problem: Problem) -> Self:
        exact = cls.__new__(cls)
        vars(exact).update(vars(problem))
        for name in _NUMERIC_ATTRIBUTES:
            setattr(exact, name, rationals(getattr(problem, name)))
        exact.entries = rationals(problem._rows.data)
        return exact
