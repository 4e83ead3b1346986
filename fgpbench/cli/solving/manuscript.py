"""Gathers what `--explain` and `--report` tell, as the plain data that `report/manuscript/` takes."""

from collections.abc import Iterator, Sequence

import numpy as np

from fgpbench.cli.display import cell
from fgpbench.cli.solving.answers import distinct_notes
from fgpbench.cli.solving.written_models import goal_line, written_method_model, written_model, written_problem
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import Scenario
from fgpbench.procedure.goal_costs import linearised_shortfall_costs, move_costs
from fgpbench.procedure.views import viewed
from fgpbench.report.document import Table
from fgpbench.report.manuscript.algebra import Model
from fgpbench.report.manuscript.content import Content, Preparation, Solution
from fgpbench.report.manuscript.tables import stages_table
from fgpbench.solving.answer import Answer, level_memberships, title
from fgpbench.solving.answer_display import notable_objectives, notable_variables
from fgpbench.solving.models import Optimum, goal_rows, own_models, stage_goals
from fgpbench.solving.variants import Variant
from fgpbench.store.columns import SCORES
from fgpbench.thresholds import PRINT_TOL

_MOST_VARIABLES = 16  # with the objectives, their memberships and three scores, that fills a page
_MOST_OBJECTIVES = 12
_MOST_COORDINATES = 6
_MOST_OWN_MODELS = 12  # in decision makers


def preparation_of(instance: Instance, variants: Sequence[Variant], scenario: Scenario) -> Preparation:
    problem = instance.problem
    scaled = viewed(instance, None, scenario.limit_scale)
    shortfalls, moves = {}, {}
    for weighting in dict.fromkeys(variant.weighting or problem.weighting for variant in variants):
        seen = viewed(instance, weighting, scenario.limit_scale)
        costs = move_costs(seen)
        unit_moves = costs.at_scale_one * costs.factor(scenario.tolerance, scenario.decision_weight)
        shortfalls[weighting] = np.where(seen.spans != 0, scenario.weights * linearised_shortfall_costs(seen), np.nan)
        moves[weighting] = np.where(seen.tolerances > 0, unit_moves, np.nan)
    models, optima = _own_models(instance)
    return Preparation(
        instance=instance,
        scenario=scenario,
        scaled_limits=scaled.limits,
        shortfall_costs=shortfalls,
        move_costs=moves,
        goal_rows={k: goal_line(problem, k, *row) for k, row in goal_rows(scaled).items()},
        has_ranks=bool(problem.stated_ranks.any()) or any("ranks" in each.method.features for each in variants),
        own_models=models,
        own_optima=optima,
    )


def _own_models(instance: Instance) -> tuple[list[Model | str], list[str]]:
    """Steps 4 and 5 of the leader, and of everyone else above the last level."""
    problem, hierarchy = instance.problem, instance.problem.hierarchy
    owners = [
        hierarchy.leader,
        *(owner for level in hierarchy.upper_levels[1:] for owner in hierarchy.owners_at(level)),
    ]
    models: list[Model | str] = []
    optima = []
    for place, owner in enumerate(owners[:_MOST_OWN_MODELS]):
        whose = f"{hierarchy.names[owner]} (level {hierarchy.levels[owner]})"
        for number, (model, optimum) in enumerate(own_models(instance, owner), 1):
            name = f"follower-model-{place}" if place else f"leader-model-{number}"
            caption = f'The model "{model.title}"' + (f" of {whose}." if owners[1:] else ".")
            models.append(Model(name, caption, written_model(problem, model)))
            subject = f"{whose}, {model.title}" if owners[1:] else model.title
            optima.append(f"{subject}: {_optimum_text(problem, optimum)}")
    if omitted := len(owners[_MOST_OWN_MODELS:]):
        models.append(f"The models of {omitted:,} more decision makers are not shown. Step 6 has their decisions.")
    return models, optima


def _optimum_text(problem: Problem, optimum: Optimum | None) -> str:
    if optimum is None:
        return "infeasible"
    x = optimum.x
    shown = np.arange(len(x)) if len(x) <= _MOST_COORDINATES else np.flatnonzero(np.abs(x) >= PRINT_TOL)
    items = [f"{problem.variables[j]} = {cell(x[j])}" for j in shown[:_MOST_COORDINATES]]
    if len(shown) > _MOST_COORDINATES:
        items.append(f"{len(shown) - _MOST_COORDINATES:,} more")
    if len(shown) < len(x):
        items.append("the rest 0" if items else "every variable 0")
    return f"Z = {cell(optimum.z)} at ({', '.join(items)})" + ", with alternative optima" * optimum.tied


def method_models(
    preparation: Preparation, variants: Sequence[Variant], answers: Sequence[Answer]
) -> Iterator[list[Model | Table | str]]:
    """Step 9 of each method. The files are numbered as the methods were given, since a label is the user's text."""
    instance = preparation.instance
    for number, (variant, answer) in enumerate(zip(variants, answers, strict=False), 1):
        stages = stage_goals(instance, variant)
        tables = [stages_table(f"stages-{number}", variant.label, stages, answer.achievement)] if stages else []
        if (parts := written_method_model(instance, variant, preparation.scenario)) is None:
            yield [*tables, f"{variant.label} has no single linear program to show. --explain gives its formula."]
            continue
        subject = f"The linear program of {variant.label}"
        if len(stages) > 1:
            subject = f"The last stage of {variant.label}, on the optimal face of the earlier ones"
        caption = f"{subject}, whose optimum is its z. fgpbench export writes it in full."
        yield [*tables, Model(f"model-{number}", caption, parts)]


def content_of(
    preparation: Preparation,
    variants: Sequence[Variant],
    answers: Sequence[Answer],
    settings: Sequence[str],
    orders: tuple[str, Table] | None,
) -> Content:
    """`answers` has one for each variant, and then the solutions that the user typed."""
    instance = preparation.instance
    solutions = [
        Solution(
            title=title(answer),
            status=answer.status,
            z=answer.z,
            x=answer.x,
            objectives=answer.objectives,
            memberships=answer.memberships,
            scores={score.name: getattr(answer, score.name) for score in SCORES},
            level_memberships=level_memberships(answer),
            is_tied=bool(answer.tied),
        )
        for answer in answers
    ]
    messages = [f"{title(answer)}: {answer.status}: {answer.message}" for answer in answers if answer.message]
    return Content(
        preparation=preparation,
        statement=written_problem(instance.problem),
        models=[block for blocks in method_models(preparation, variants, answers) for block in blocks],
        orders=orders,
        solutions=solutions,
        shown_variables=notable_variables(
            [answer.x for answer in answers],
            len(instance.problem.variables),
            _MOST_VARIABLES,
            instance.problem.decision_variables.tolist(),
        ),
        shown_objectives=notable_objectives(
            [answer.memberships for answer in answers], len(instance.problem.objectives), _MOST_OBJECTIVES
        ),
        settings=settings,
        remarks=[*messages, *distinct_notes(answers)],
    )
