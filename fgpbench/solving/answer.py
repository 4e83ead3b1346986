"""What `solve` and `score` return."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fgpbench.solving.answer_display import Table, as_html, as_text, notable_objectives, notable_variables, number

Numbers = list[float]

_MOST_ROWS = 12  # of one table
_MOST_NOTES = 5


@dataclass(frozen=True, repr=False)
class Answer:
    """One result row, with the preparation behind it. Lists are in file order, and what is missing is None.

    `print` shows it as a short table, and so does a notebook.

    Attributes:
        instance: The problem's name.
        method: The method's name; None from `score`.
        options: The options that were set, as text such as "gamma=0.2".
        weights: The priorities p; None if the method does not use them.
        tolerance: The tolerance multiplier s; None if the method does not use it.
        status: "optimal", "feasible" (a point, not proved optimal), "infeasible", "limit" (out of time) or "error".
        message: The cause of that status.
        z: The method's own objective. It cannot be compared between methods.
        gap: A global solver's proven relative gap.
        objectives: The value of each objective at the point.
        memberships: The membership of each objective, clipped to [0, 1].
        x: The point, with one value for each of `variables`.
        mu_min: The least of `memberships`.
        mu_mean: Their mean.
        mu_leader: The least membership of the leader's objectives.
        mu_follower: The least membership of the followers' objectives.
        mu_decision: The least membership of the decision goals.
        distance: From `memberships` to all ones.
        beyond_limit: Whether an objective is past its limit.
        violation: The largest scaled violation of the feasible set G.
        pareto_gain: Above 0 if another point of G is better in some objective and worse in none.
        follower_gain: Above 0 if a follower could do better by changing its own variables.
        shortfall: The objective of "fgp-exact" at this point and scenario.
        tied: Whether another x is as good; None if that is not known.
        accepted: Whether the leader of "shih-interactive" accepted, or "sakawa" reached its ratio.
        engine: What answered: "kernel", "highs", "rational", "scip", or "external" for a user's method.
        iterations: Simplex pivots.
        lp_solves: LPs solved.
        rounds: Rounds of an interactive method.
        seconds: The time to propose the point, without compiling or preparation.
        variables: The variables' names.
        objective_names: The objectives' names.
        best: The best value of each objective over G.
        worst: The worst value of each objective over G.
        goals: The value at which each objective's membership reaches 1.
        limits: The value at which each objective's membership falls to 0.
        decision: The preferred value of each variable above the last level, in the order of `variables`.
        tolerances: How far each of those may move, as [below, above], at scale 1.
        notes: What else there is to know of the preparation or the answer.
        tied_ranges: [least, greatest] of each objective among the tied optima, if the method can say.
        decision_weight: q, the factor on the decision goals' costs; None if the method does not use it.
        limit_scale: r, the factor on the distance from each goal to the limit that the method saw.
        mu_leader_mean: The mean membership of the leader's objectives.
        mu_follower_mean: The mean membership of the followers' objectives.
        label: The label that the user gave the method or the point, if any.
        payoff: The payoff table: row k has the value of each objective at the optimum of objective k, or NaN where
            that is never reached. None if the table was not needed.
        traceback: Where a user's own method failed, cut to the frames of the user's code.
        conflict: If the status is "infeasible": limits, tolerances and windows that no solution meets together.
        mu_levels: The least membership of the objectives of each level, from the top.
        mu_soft: The least membership of the soft constraints; None if there are none.
        achievement: The cost of each stage of "fgp-lexicographic".

    Examples:
        >>> import fgpbench
        >>> problem = fgpbench.load_problem("export-profit")
        >>> answer = fgpbench.solve(problem, "shih")
        >>> answer.status, answer.mu_min >= answer.z - 1e-7, list(answer.x_by_name)
        ('optimal', True, ['x1', 'x2'])
    """

    instance: str
    method: str | None
    options: str | None
    weights: Numbers | None
    tolerance: float | None
    status: str
    message: str | None
    z: float | None
    gap: float | None
    objectives: Numbers | None
    memberships: Numbers | None
    x: Numbers | None
    mu_min: float | None
    mu_mean: float | None
    mu_leader: float | None
    mu_follower: float | None
    mu_decision: float | None
    distance: float | None
    beyond_limit: bool | None
    violation: float | None
    pareto_gain: float | None
    follower_gain: float | None
    shortfall: float | None
    tied: bool | None
    accepted: bool | None
    engine: str | None
    iterations: int | None
    lp_solves: int | None
    rounds: int | None
    seconds: float | None
    variables: list[str]
    objective_names: list[str]
    best: Numbers
    worst: Numbers
    goals: Numbers
    limits: Numbers
    decision: Numbers
    tolerances: list[Numbers]
    notes: list[str]
    tied_ranges: list[Numbers] | None = None
    decision_weight: float | None = None
    limit_scale: float | None = None
    mu_leader_mean: float | None = None
    mu_follower_mean: float | None = None
    label: str | None = None
    payoff: list[Numbers] | None = None
    traceback: str | None = None
    conflict: list[str] | None = None
    mu_levels: Numbers | None = None
    mu_soft: float | None = None
    achievement: Numbers | None = None

    @property
    def x_by_name(self) -> dict[str, float] | None:
        """The value of each variable, by its name; None if there is no point."""
        return _by_name(self.variables, self.x)

    @property
    def objectives_by_name(self) -> dict[str, float] | None:
        """The value of each objective, by its name; None if there is no point."""
        return _by_name(self.objective_names, self.objectives)

    @property
    def memberships_by_name(self) -> dict[str, float] | None:
        """The membership of each objective, by its name; None if there is no point."""
        return _by_name(self.objective_names, self.memberships)

    def to_dict(self) -> dict[str, Any]:
        """The answer as JSON can hold it.

        Returns:
            A new dictionary of every attribute, in which a number that is not finite has become None.
        """
        return {key: _finite(value) for key, value in asdict(self).items()}

    def __repr__(self) -> str:
        return f"<Answer: {_headline(self)}>"

    def __str__(self) -> str:
        return as_text(_parts(self))

    def _repr_html_(self) -> str:
        return as_html(_parts(self))


def _by_name(names: list[str], values: Numbers | None) -> dict[str, float] | None:
    return None if values is None else dict(zip(names, values, strict=True))


def _finite(value: Any) -> Any:
    if isinstance(value, list):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not np.isfinite(value) else value


def title(answer: Answer) -> str:
    """What an answer is called beside others."""
    if answer.label:
        return answer.label
    return f"{answer.method} ({answer.options})" if answer.options else answer.method or "point"


def level_memberships(answer: Answer) -> Numbers:
    """`mu_levels`, where it says more than `mu_leader` and `mu_follower` do."""
    return answer.mu_levels if answer.mu_levels and len(answer.mu_levels) > 2 else []


def _headline(answer: Answer) -> str:
    text = f"{title(answer)} on {answer.instance}: {answer.status}"
    if answer.mu_min is None:
        return text
    return f"{text}, least membership {number(answer.mu_min)}, mean {number(answer.mu_mean)}"


def _parts(answer: Answer) -> Iterator[str | Table]:
    yield _headline(answer)
    if answer.message:
        yield answer.message
    yield from _objective_parts(answer)
    yield from _variable_parts(answer)
    if levels := level_memberships(answer):
        yield Table(["level", "least membership"], [[str(n), number(mu)] for n, mu in enumerate(levels, 1)])
    if answer.achievement:
        yield Table(["stage", "achievement"], [[str(n), number(cost)] for n, cost in enumerate(answer.achievement, 1)])
    if answer.tied:
        yield "There are alternative optima."
    yield from (f"note: {note}" for note in answer.notes[:_MOST_NOTES])
    if len(answer.notes) > _MOST_NOTES:
        yield f"`notes` has {len(answer.notes) - _MOST_NOTES:,} more."


def _objective_parts(answer: Answer) -> Iterator[str | Table]:
    if answer.objectives is None or answer.memberships is None:
        return
    names = answer.objective_names
    shown = notable_objectives([answer.memberships], len(names), _MOST_ROWS)
    columns = answer.objectives, answer.goals, answer.limits, answer.memberships
    rows = [[names[k], *(number(column[k]) for column in columns)] for k in shown]
    yield Table(["objective", "value", "goal", "limit", "membership"], rows)
    if len(shown) < len(names):
        yield f"These are the {len(shown)} least satisfied of {len(names):,}. `objectives_by_name` has them all."


def _variable_parts(answer: Answer) -> Iterator[str | Table]:
    if answer.x is None:
        return
    names = answer.variables
    shown = notable_variables([answer.x], len(names), _MOST_ROWS)
    yield Table(["variable", "value"], [[names[j], number(answer.x[j])] for j in shown])
    if len(shown) < len(names):
        yield f"These are the {len(shown)} largest of {len(names):,}. `x_by_name` has them all."
