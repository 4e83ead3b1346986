"""Gathers what `--explain` and `--report` tell, as the plain data that `report/manuscript/` takes."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from fgpbench.cli.solving.answers import distinct_notes
from fgpbench.cli.solving.written_models import written_method_model, written_problem
from fgpbench.model.instance import Instance
from fgpbench.model.scenarios import Scenario
from fgpbench.procedure.goal_costs import linearised_shortfall_costs, move_costs
from fgpbench.procedure.views import viewed
from fgpbench.report.manuscript.content import Content, Solution
from fgpbench.report.manuscript.preparation import Costs, Preparation
from fgpbench.solving.answer import Answer
from fgpbench.solving.answer_display import notable_objectives, notable_variables, title
from fgpbench.solving.variants import Variant
from fgpbench.store.columns import SCORES

_MOST_VARIABLES = 16  # with the objectives, their memberships and three scores, that fills a page
_MOST_OBJECTIVES = 12


def preparation_of(instance: Instance, variants: Sequence[Variant], scenario: Scenario) -> Preparation:
    weightings = dict.fromkeys(variant.weighting or instance.problem.weighting for variant in variants)
    return Preparation(
        instance=instance,
        scenario=scenario,
        scaled_limits=viewed(instance, None, scenario.limit_scale).limits,
        costs={name: _costs(viewed(instance, name, scenario.limit_scale), scenario) for name in weightings},
    )


def _costs(seen: Instance, scenario: Scenario) -> Costs:
    moves = move_costs(seen)
    unit_moves = moves.at_scale_one * moves.factor(scenario.tolerance, scenario.decision_weight)
    return Costs(
        shortfalls=np.where(seen.spans != 0, scenario.weights * linearised_shortfall_costs(seen), np.nan),
        moves=np.where(seen.tolerances > 0, unit_moves, np.nan),
    )


def content_of(
    preparation: Preparation, variants: Sequence[Variant], answers: Sequence[Answer], settings: Sequence[str]
) -> Content:
    """`answers` has one for each variant, and then the printed points."""
    instance = preparation.instance
    models = [written_method_model(instance, variant, preparation.scenario) for variant in variants]
    solutions = [
        Solution(
            title=title(answer),
            method=answer.method,
            status=answer.status,
            z=answer.z,
            x=answer.x,
            objectives=answer.objectives,
            memberships=answer.memberships,
            scores={score.name: getattr(answer, score.name) for score in SCORES},
            is_tied=bool(answer.tied),
            model=model,
        )
        for answer, model in zip_longest(answers, models)
    ]
    messages = [f"{title(answer)}: {answer.status}: {answer.message}" for answer in answers if answer.message]
    return Content(
        preparation=preparation,
        statement=written_problem(instance.problem),
        solutions=solutions,
        shown_variables=notable_variables(answers, _MOST_VARIABLES, instance.problem.decision_variables.tolist()),
        shown_objectives=notable_objectives(answers, _MOST_OBJECTIVES),
        settings=settings,
        remarks=[*messages, *distinct_notes(answers)],
    )
