"""One problem, in memory: `solve`, `score` and `sweep`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, cast

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from fgpbench.errors import InputError, listing, located
from fgpbench.lp.ratios import Ratio
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.labels import by_label
from fgpbench.model.points import Points
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import AXES, WEIGHTS, Scenario, Scenarios, settings_of
from fgpbench.model.status import EngineChoice, SolveBudget, Unsolved
from fgpbench.procedure.goal_costs import binding_limit_note
from fgpbench.procedure.infeasibility import explain_infeasibility
from fgpbench.procedure.prepare import prepare, with_exact_instance_fallback
from fgpbench.scoring.scores import violated
from fgpbench.scoring.ties import ranges_over_optima
from fgpbench.solving.answer import Answer
from fgpbench.solving.axes import checked_axes, checked_value, checked_weights
from fgpbench.solving.designs import weight_vectors
from fgpbench.solving.grid import chunks
from fgpbench.solving.rows import Settings, Stopwatch, judged, propose, rows_of, seen_by, solve_rows
from fgpbench.solving.sizes import Shape, chunk_rows
from fgpbench.solving.variants import GivenMethod, Variant, variants_sharing
from fgpbench.store.arrow_arrays import Block, table_from
from fgpbench.store.columns import RUNS
from fgpbench.thresholds import ACCURACY

GivenWeights = ArrayLike | Mapping[str, Any] | Sequence[Any] | None


def solve(
    problem: Problem,
    method: GivenMethod = "fgp",
    *,
    weights: GivenWeights = None,
    tolerance: float = 1.0,
    decision_weight: float | None = None,
    limit_scale: float | None = None,
    time_limit: float | None = None,
    **options: Any,
) -> Answer:
    """Solve one scenario of a problem with one method.

    The goals, limits, decision and tolerances that the problem leaves out are found first. The method then proposes a
    feasible solution, which is scored and audited. The default method is model (3.13) of Abo-Sinna and Baky (2010),
    doi:10.1155/2010/148975: it minimises the weighted sum of the deviations from all the fuzzy goals.

    Args:
        problem: From `load_problem` or `generate`, or built as a `Problem`.
        method: The name of an installed method, such as "fgp" or "shih"; a `Method`; or the path of a Python file
            that has a `METHOD`, which is then executed.
        weights: The priorities p: by name, or one for each of `problem.objectives`. Any that is left out is 1.
        tolerance: The scale s, by which every tolerance of the leader's decision is multiplied.
        decision_weight: q, by which the cost of every decision goal is multiplied. It is 1 by default.
        limit_scale: r, 1 by default. The method sees the limits g + r (u - g), and is scored on the problem's own.
        time_limit: Seconds for one scenario. There is no limit by default.
        **options: The method's own options, such as `gamma=0.2`; `polish`; and `weighting`.

    Returns:
        The solution with its scores. A method that finds none does not raise: see `status` and `message`. Under
        `order="all"` it is that of the order with the least `distance`; `sweep` gives them all.

    Raises:
        InputError: An argument is not valid, or the problem is refused, as when its constraints are infeasible.
        FgpbenchError: The goals, limits or decision could not be found for another reason.

    Examples:
        >>> import fgpbench
        >>> answer = fgpbench.solve(fgpbench.load_problem("abo-sinna-baky-2010"), "fgp")
        >>> answer.status, round(answer.z, 6)
        ('optimal', 6.375)
    """
    require_problem(problem)
    options, axes = _with_own_options([method], options, decision_weight=decision_weight, limit_scale=limit_scale)
    variant = Variant.checked(method, options)
    scenario = one_scenario(problem, weights, tolerance, **axes)
    variants = variant.expanded([problem])
    instance = prepared(problem, variants, ranges=True, payoff=True)
    answers = [answer(instance, each, scenario, time_limit) for each in variants]
    best = nearest_to_the_ideal(answers)
    if len(answers) == 1:
        return best
    return replace(best, notes=[*best.notes, f"of {len(answers)} orders, this one's answer has the least distance"])


def nearest_to_the_ideal(answers: Sequence[Answer]) -> Answer:
    """The first of those with the least `distance`, to the accuracy of a membership."""
    distances = np.array([np.inf if answer.distance is None else answer.distance for answer in answers])
    return answers[int((distances <= distances.min() + ACCURACY).argmax())]


def score(
    problem: Problem,
    at: Mapping[str, float] | ArrayLike,
    *,
    weights: GivenWeights = None,
    tolerance: float = 1.0,
    decision_weight: float = 1.0,
) -> Answer:
    """Score and audit any point, as if a method had proposed it.

    Args:
        problem: From `load_problem` or `generate`, or built as a `Problem`.
        at: A value for every variable: by name, or in the order of `problem.variables`.
        weights: The priorities p: by name, or one for each of `problem.objectives`. Any that is left out is 1.
        tolerance: The scale s, by which every tolerance of the leader's decision is multiplied.
        decision_weight: q, by which the cost of every decision goal is multiplied.

    Returns:
        An answer with no method. Its status is "feasible" if the point is in G. Otherwise it is "infeasible", the
        message names what the point breaks, and there are scores but no audits.

    Raises:
        InputError: An argument is not valid, or the problem is refused, as when its constraints are infeasible.
        FgpbenchError: The goals, limits or decision could not be found for another reason.

    Examples:
        >>> import fgpbench
        >>> problem = fgpbench.load_problem("export-profit")
        >>> fgpbench.score(problem, [7, 6]).objectives
        [8.0, 19.0]
        >>> fgpbench.score(problem, [70, 6]).status
        'infeasible'
    """
    require_problem(problem)
    x = _point(problem, at)
    scenario = one_scenario(problem, weights, tolerance, decision_weight)
    return scored(prepared(problem, [], ranges=True, payoff=True), x, scenario)


def sweep(
    problem: Problem,
    method: GivenMethod | Sequence[GivenMethod] = "fgp",
    *,
    weights: GivenWeights = None,
    tolerances: ArrayLike = 1.0,
    decision_weights: ArrayLike | None = None,
    limit_scales: ArrayLike | None = None,
    solutions: bool = False,
    audit: bool = False,
    engine: EngineChoice = "auto",
    time_limit: float | None = None,
    **options: Any,
) -> pa.Table:
    """Solve a grid of scenarios of one problem with one method or several, in memory.

    Args:
        problem: From `load_problem` or `generate`, or built as a `Problem`.
        method: A method as `solve` takes it, or a list of them.
        weights: One priority vector, by name or in order; a list or a DataFrame of them; a design, such as
            {"design": "sobol", "count": 64}; or a list of designs and vectors. By default, one vector of ones.
        tolerances: One tolerance multiplier, or several.
        decision_weights: One decision weight q, or several. It is 1 by default.
        limit_scales: One limit scale r, or several. It is 1 by default.
        solutions: Whether to fill the column `x`.
        audit: Whether to fill the columns `pareto_gain` and `follower_gain`, which takes further LPs.
        engine: "auto" uses the compiled kernel where it can, and "highs" uses HiGHS instead.
        time_limit: Seconds for one scenario. There is no limit by default.
        **options: The method's own options, such as `gamma=0.2`; `polish`; and `weighting`. Of several methods,
            each takes those that it has.

    Returns:
        An Arrow table with the columns of `load_results`. Its rows go by method, then by vector, limit scale, decision
        weight and tolerance multiplier. An axis that a method does not use is not swept for it. A scenario that fails
        has a row that says why.

    Raises:
        InputError: An argument is not valid, or the problem is refused, as when its constraints are infeasible.
        FgpbenchError: The goals, limits or decision could not be found for another reason.

    Examples:
        >>> import fgpbench
        >>> problem = fgpbench.load_problem("export-profit")
        >>> table = fgpbench.sweep(problem, ["fgp", "shih"], weights=[[1, 1], [3, 1]], tolerances=[1, 2])
        >>> table["method"].to_pylist()  # shih has no weights
        ['fgp', 'fgp', 'fgp', 'fgp', 'shih', 'shih']
    """
    require_problem(problem)
    methods = list(method) if isinstance(method, list | tuple) else [cast(GivenMethod, method)]
    if not methods:
        raise InputError("method: the list is empty. Name at least one")
    options, given = _with_own_options(methods, options, decision_weights=decision_weights, limit_scales=limit_scales)
    variants = [each for variant in variants_sharing(methods, options) for each in variant.expanded([problem])]
    settings = Settings.checked(engine, time_limit, solutions, audit)
    axes = checked_axes({"tolerances": tolerances, **given}, {*problem.variables, *problem.objectives})
    vectors = _weight_vectors(problem, weights)
    instance = prepared(problem, variants, engine=engine)
    tables = []
    for variant in variants:
        scenarios = _used_by(variant, vectors, axes)
        for part, numbers in chunks(scenarios, chunk_rows(Shape.of(problem), variant, settings)):
            tables.append(solve_rows(instance, variant, part, numbers, settings, Stopwatch()).cast(RUNS))
    return pa.concat_tables(tables)


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not a {type(problem).__name__}: read one with fgpbench.load_problem")


def _with_own_options(
    methods: Sequence[GivenMethod], options: dict[str, Any], **axes: Any
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options and the axes that were given. A user's option with the name of one of these axes stays an option."""
    own_names = {name for method in methods for name in Variant.of(method).method.options.model_fields}
    given = {name: value for name, value in axes.items() if value is not None}
    own = {name: value for name, value in given.items() if name in own_names}
    return options | own, {name: value for name, value in given.items() if name not in own_names}


def _weight_vectors(problem: Problem, weights: GivenWeights) -> Floats:
    """Vectors by name are put in order, and designs are written out."""
    if weights is None:
        return np.ones((1, len(problem.objectives)))

    def in_order(entry: Any) -> Any:
        is_design = isinstance(entry, Mapping) and isinstance(entry.get("design"), str)
        return entry if is_design else by_label("weights", entry, problem.objectives, "objective", default=1.0)

    ordered = [in_order(entry) for entry in weights] if isinstance(weights, list | tuple) else in_order(weights)
    entries = ordered if isinstance(ordered, list) else [ordered]
    is_by_name = isinstance(weights, Mapping) and ordered is not weights
    if not is_by_name and any(isinstance(entry, str | Mapping) for entry in entries):
        return weight_vectors(ordered, tuple(problem.objective_levels.tolist()))
    return checked_weights(ordered, len(problem.objectives))


def _used_by(variant: Variant, weights: Floats, axes: Mapping[str, Floats]) -> Scenarios:
    """The grid of the axes that the method uses, with every other at its default."""
    uses = variant.method.axes
    vectors = weights if WEIGHTS in uses else np.ones((1, weights.shape[1]))
    return Scenarios(weights=vectors, settings=settings_of(axes, uses))


def prepared(
    problem: Problem,
    variants: Sequence[Variant],
    *,
    ranges: bool = False,
    payoff: bool = False,
    engine: EngineChoice = "auto",
) -> Instance:
    for variant in variants:
        variant.check(problem)
    needs_payoff = payoff or any(variant.needs_payoff for variant in variants)
    return prepare(problem, ranges=ranges, payoff=needs_payoff, budget=SolveBudget(engine))


def one_scenario(
    problem: Problem,
    weights: GivenWeights,
    tolerance: float,
    decision_weight: float = 1.0,
    limit_scale: float = 1.0,
) -> Scenario:
    given = {"tolerance": tolerance, "decision_weight": decision_weight, "limit_scale": limit_scale}
    values = {axis.name: np.array([checked_value(axis, given[axis.name])]) for axis in AXES}
    scenarios = Scenarios.grid(_weight_vectors(problem, weights), **values)
    if len(scenarios) > 1:
        raise InputError("weights: give one vector of weights; `sweep` takes several")
    return scenarios[0]


def answer(instance: Instance, variant: Variant, scenario: Scenario, time_limit: float | None = None) -> Answer:
    """A method's row, with the reasons for infeasibility and the extent of a tie."""
    scenarios = _used_by(variant, scenario.weights[None], Scenarios.of(scenario).settings)
    scenario = scenarios[0]
    settings = Settings.checked("auto", time_limit, solutions=True, audit=True)
    points = propose(instance, variant, scenarios, settings)
    block = rows_of(instance, variant, scenarios, np.zeros(1, np.int64), points, settings, Stopwatch())
    result = replace(_answer(instance, _only_row(block)), traceback=points.traceback, label=variant.given_label)
    seen = seen_by(variant, instance, scenario.limit_scale)
    if result.status == "infeasible":
        message, conflict = _infeasibility(seen, variant, scenario) or (result.message, None)
        return replace(result, message=message, conflict=conflict)
    if instance.problem.stated_ranks.any() and "ranks" not in variant.method.features:
        result = replace(result, notes=[*result.notes, "the objectives' ranks count only in fgp-lexicographic"])
    if result.objectives and WEIGHTS in variant.method.uses and "limits" in (variant.imposes or ()):
        note = binding_limit_note(seen, scenario.weights, np.array(result.objectives))
        result = replace(result, notes=[*result.notes, *filter(None, [note])])
    if result.tied and not variant.polish:
        return _with_tied_ranges(result, seen, variant, scenario)
    return result


def _only_row(block: Block) -> dict[str, Any]:
    (row,) = table_from([block], RUNS).to_pylist()
    return dict(row)


def _infeasibility(instance: Instance, variant: Variant, scenario: Scenario) -> tuple[str, list[str]] | None:
    if (imposes := variant.imposes) is None:
        return None
    enforced = {
        "limits": "limits" in imposes,
        "windows": "windows" in imposes,
        "decisions": "tolerance" in variant.method.uses,
    }
    budget = SolveBudget()
    try:
        return with_exact_instance_fallback(
            instance, budget, lambda prepared: explain_infeasibility(prepared, scenario.tolerance, budget, **enforced)
        ).result
    except Unsolved:
        return None


def _with_tied_ranges(result: Answer, instance: Instance, variant: Variant, scenario: Scenario) -> Answer:
    if (face := variant.method.optimal_face) is None:
        return result
    budget = SolveBudget()
    try:
        ranges = ranges_over_optima(
            instance, lambda prepared: face(prepared, scenario, variant.options, budget), budget
        )
    except Unsolved as error:
        return replace(result, notes=[*result.notes, f"the range of the alternative optima is not known: {error}"])
    return replace(result, tied=ranges is not None, tied_ranges=None if ranges is None else ranges.tolist())


def scored(instance: Instance, x: Floats, scenario: Scenario) -> Answer:
    points = Points.blank(1, len(x))
    points.x = x[None].copy()
    points.point[0] = 0
    settings = Settings(solutions=True, audit=True)
    columns = judged(instance, Scenarios.of(scenario), points, settings, Stopwatch(), keep_outside=True)
    row = _only_row(Block(1, columns))
    row |= {
        "instance": instance.problem.name,
        **asdict(scenario),
        WEIGHTS: scenario.weights.tolist(),
        "limit_scale": None,
    }
    if broken := violated(instance.problem, x):
        row |= {
            "status": "infeasible",
            "message": f"the solution is infeasible, so it is not audited: it violates {listing(broken, 8)}",
        }
    else:
        row["status"] = "feasible"
    return _answer(instance, row)


def _answer(instance: Instance, row: dict[str, Any]) -> Answer:
    del row["scenario"]
    problem = instance.problem
    arrays = {
        name: getattr(instance, name).tolist()
        for name in ("best", "worst", "goals", "limits", "decision", "tolerances")
    }
    names = {"variables": list(problem.variables), "objective_names": list(problem.objectives)}
    ratios = [Ratio.of(problem, k) for k in range(len(problem.objectives))]
    arrays["payoff"] = np.column_stack([ratio.at(instance.payoff) for ratio in ratios]).tolist()
    return Answer(**row, **arrays, **names, notes=list(instance.notes))  # type: ignore[arg-type]


def _point(problem: Problem, at: Mapping[str, float] | ArrayLike) -> Floats:
    values = by_label("the point", at, problem.variables, "variable")
    with located("the point"):
        try:
            x = np.array(values, dtype=float)
        except (TypeError, ValueError):
            x = np.empty(0)
        x = x[0] if x.ndim == 2 and len(x) == 1 else x  # a table of one row
        if x.shape != (len(problem.variables),) or not np.isfinite(x).all():
            raise InputError(f"give {len(problem.variables)} finite numbers, one for each variable")
    return x
