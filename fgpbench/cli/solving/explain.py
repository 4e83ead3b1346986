"""The paper's ten steps, with their tables and models."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from fgpbench.cli.display import cell, print_table
from fgpbench.errors import FgpbenchError, listing
from fgpbench.lp.program import NamedModel
from fgpbench.lp.ratios import Ratio
from fgpbench.model.instance import Instance
from fgpbench.model.problem import level_name
from fgpbench.model.scenarios import Scenario
from fgpbench.procedure.denominators import point_text
from fgpbench.solving.models import goal_rows, leader_models, method_formula, method_model
from fgpbench.solving.variants import Variant

_MOST_LINES = 60
_MOST_TERMS = 12


def print_steps(instance: Instance, variants: Sequence[Variant], scenario: Scenario) -> None:
    """Steps 1 to 9, and the heading of step 10."""
    problem = instance.problem
    _step(1, "The best and worst of each objective on G, and the payoff table")
    _print_extremes(instance)
    _step(2, "Goals and limits")
    stated = [
        np.where(np.isnan(values), "default", "stated") for values in (problem.stated_goals, problem.stated_limits)
    ]
    weights = [p / abs(span) if span else None for p, span in zip(scenario.weights, instance.spans, strict=True)]
    rows = zip(problem.objectives, instance.goals, stated[0], instance.limits, stated[1], weights, strict=True)
    print_table(["objective", "goal g", "", "limit u", "", "weight w"], rows)
    _step(3, "The leader's membership functions (3.2), and their goal rows (3.11)")
    _print_memberships(instance, leaders=True)
    models = leader_models(instance)
    _step(4, "The leader's own model (4.2), with the cost on the shortfalls, and as printed")
    for model, _ in models:
        _print_model(model)
    _step(5, "Its solution, and the leader's decision")
    for model, optimum in models:
        found = "infeasible"
        if optimum is not None:
            found = f"Z = {cell(optimum.z)} at {point_text(problem, optimum.x)}"
            if optimum.tied:
                found += ", one of many optima"
        print(f"  {model.title}: {found}")
    _print_decision(instance, scenario.tolerance)
    _step(8, "The followers' membership functions, and their goal rows")
    _print_memberships(instance, leaders=False)
    _step(9, "The bilevel model")
    for variant in variants:
        print(f"  {variant.label}:", *method_formula(variant).splitlines(), "", sep="\n    ")
        with suppress(FgpbenchError):  # step 10 gives the cause
            if (named := method_model(instance, variant, scenario)) is not None:
                _print_model(named)
    _step(10, "Its solution")


def _step(number: int, title: str) -> None:
    if number > 1:
        print()
    print(f"Step {number}. {title}\n")


def _print_extremes(instance: Instance) -> None:
    problem = instance.problem
    owners = [level_name(int(level)) for level in problem.objective_levels]
    senses = np.where(problem.signs > 0, "minimize", "maximize")
    rows = zip(problem.objectives, owners, senses, instance.best, instance.worst, strict=True)
    print_table(["objective", "of", "sense", "best", "worst"], rows, left=3)
    print()
    ratios = [Ratio.of(problem, k) for k in range(len(owners))]
    points = ["never reached" if np.isnan(x).any() else point_text(problem, x) for x in instance.payoff]
    values = [[ratio.at(x) for ratio in ratios] for x in instance.payoff]
    table = ([name, point, *row] for name, point, row in zip(problem.objectives, points, values, strict=True))
    print_table(["optimum of", "payoff point", *problem.objectives], table, left=2)


def _print_memberships(instance: Instance, *, leaders: bool) -> None:
    problem = instance.problem
    rows = goal_rows(instance)
    chosen = np.flatnonzero((problem.objective_levels == 0) == leaders).tolist()
    for k in chosen:
        name = problem.objectives[k]
        if k in rows:
            left = _sum([*zip(rows[k][0], problem.variables, strict=True), (1.0, "D-"), (-1.0, "D+")])
            print(
                f"  mu({name}) = ({cell(instance.limits[k])} - {name}) / {cell(instance.spans[k])}, clipped to [0, 1]"
            )
            print(f"      {left} = {cell(rows[k][1])}")
        else:
            print(f"  mu({name}) = 1: it is constant on G, and has no row")
    if not chosen:
        print("  There is no follower.")


def _print_decision(instance: Instance, scale: float) -> None:
    problem = instance.problem
    names = [problem.variables[j] for j in problem.decision_variables[:_MOST_LINES]]
    none = "  There is no follower, so there are no decision goals." if not problem.follower_count else "  None."
    sources = np.where(np.isnan(problem.stated_decision), "from model (4.2)", "stated")
    if names:
        print()
        print_table(["variable", "decision x*", ""], zip(names, instance.decision, sources, strict=False))
    _step(6, f"Tolerances, at scale {cell(scale)}")
    below, above = scale * instance.tolerances.T
    sources = np.where(np.isnan(problem.stated_tolerances[:, 0]), "from the payoff table", "stated")
    print_table(
        ["variable", "below", "above", ""], zip(names, below, above, sources, strict=False)
    ) if names else print(none)
    _step(7, "The decision's triangular membership functions (3.3)")
    corners = zip(names, instance.decision - below, instance.decision, instance.decision + above, strict=False)
    print_table(["variable", "0 at", "1 at", "0 at"], corners) if names else print(none)
    if len(instance.decision) > len(names):
        print(f"  and {len(instance.decision) - len(names):,} more: --json gives them all")


def _print_model(model: NamedModel) -> None:
    program = model.program
    sense, cost = ("maximize", -program.cost) if model.maximize else ("minimize", program.cost)
    print(f"  {model.title}:\n    {sense} {_sum(zip(cost, model.columns, strict=True))}\n    subject to")
    for row, name in enumerate(model.rows[:_MOST_LINES]):
        entries = slice(program.start[row], program.start[row + 1])
        terms = _sum(zip(program.value[entries], (model.columns[j] for j in program.index[entries]), strict=True))
        print(f"      {name}: {_between(program.row_lower[row], terms, program.row_upper[row])}")
    if len(model.rows) > _MOST_LINES:
        print(f"      and {len(model.rows) - _MOST_LINES:,} more rows: `fgpbench export` writes them all")
    print(f"      {listing(map(_between, program.lower, model.columns, program.upper), _MOST_LINES)}\n")


def _sum(terms: Iterable[tuple[float, str]]) -> str:
    texts = [
        f"{'-' if value < 0 else '+'} {cell(abs(value)) + ' ' if abs(value) != 1 else ''}{name}"
        for value, name in terms
        if value
    ]
    if len(texts) > _MOST_TERMS:
        texts = [*texts[: _MOST_TERMS - 3], "+ ...", *texts[-2:]]
    text = " ".join(texts).removeprefix("+ ")
    return "-" + text[2:] if text.startswith("- ") else text or "0"


def _between(lower: float, text: str, upper: float) -> str:
    if lower == upper:
        return f"{text} = {cell(lower)}"
    if upper == np.inf:
        return f"{text} >= {cell(lower)}" if lower > -np.inf else f"{text} free"
    return f"{cell(lower) + ' <= ' if lower > -np.inf else ''}{text} <= {cell(upper)}"
