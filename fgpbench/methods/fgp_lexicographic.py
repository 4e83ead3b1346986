"""Lexicographic (pre-emptive) fuzzy goal programming.

lexmin      (Z_1, ..., Z_L), where Z_l is the cost of `fgp` over the goals of stage l
subject to  x in G, and the goal rows and decision goals of `fgp`

Each stage keeps to the optima of those before it. There is a stage for each rank, and last one for the decision goals.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any, Literal

import numpy as np
from pydantic import Field, field_validator

from fgpbench.errors import InputError, located, unknown
from fgpbench.methods.method import EVERY_AXIS, LIMITS_AND_WINDOWS, Method
from fgpbench.model.arrays import Flags
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.problem import Problem
from fgpbench.procedure.goal_program import GoalProgram, shortfall_model

DECISIONS = "decisions"  # in an order, unless an objective has this name
_MOST_ORDERS = 720

Stage = tuple[str | int, ...]  # objectives by name, or all those of a rank by its number


class LexicographicOptions(Options):
    order: tuple[Stage, ...] | Literal["all"] | None = Field(
        None, description="the stages, such as [[cost], [jobs, waste]], or all for every order; by default, the ranks"
    )
    hard_limits: bool = Field(False, description="true keeps every objective to its limit, whatever its rank")

    @field_validator("order", mode="before")
    @classmethod
    def _stages(cls, order: Any) -> Any:
        """A stage of one objective needs no brackets, and on the command line a plain name needs no quotes."""
        if order is None or (isinstance(order, str) and order == "all"):
            return order
        if isinstance(order, str) and re.fullmatch(r"\[.*\]", order.strip()):
            stages = re.findall(r"\[[^\[\]]*\]|[^\s,\[\]][^,\[\]]*", order.strip()[1:-1])
            order = [[word.strip(" '\"") for word in stage.strip("[]").split(",")] for stage in stages]
        stages = [s if isinstance(s, list | tuple) else [s] for s in order] if isinstance(order, list | tuple) else []
        if not (stages and all(stage and all(type(entry) in (str, int) for entry in stage) for stage in stages)):
            raise ValueError(
                'give a list of lists of objectives\' names, as in [["cost"], ["jobs", "waste"]], or "all"'
            )
        return stages


def stages_of(problem: Problem, options: LexicographicOptions) -> Flags:
    """A row for each stage, which flags its objectives and, last, the decision goals.

    The goals that `order` leaves out follow those that it names, by rank.
    """
    names = [*problem.objectives, DECISIONS]
    ranks = np.append(problem.ranks, np.inf)
    order = options.order if isinstance(options.order, tuple) else ()
    place = len(order) + np.unique(ranks, return_inverse=True)[1]
    with located("order"):
        for number, stage in enumerate(order):
            for entry in stage:
                if str(entry) in names:
                    goals = np.array([names.index(str(entry))])
                elif str(entry) in map(str, problem.ranks.tolist()):
                    goals = np.flatnonzero(ranks == int(entry))
                else:
                    raise unknown("objective", str(entry), names[: len(names) - (not len(problem.decision_variables))])
                if (place[goals] < len(order)).any():
                    raise InputError(f"{names[goals[place[goals].argmin()]]} is named twice. Keep it in one stage")
                place[goals] = number
    used = place if len(problem.decision_variables) else place[:-1]
    return np.asarray(np.unique(used)[:, None] == place)


def every_order(problems: Sequence[Problem], options: LexicographicOptions) -> list[dict[str, Any]]:
    """For `order = "all"`: the orders of the ranks, by their objectives' names if all the problems agree on those."""
    if options.order != "all":
        return [{}]
    by_rank = list(map(_names_by_rank, problems))
    first = by_rank[0]
    if any(other.keys() != first.keys() for other in by_rank):
        raise InputError('order: "all" needs problems with the same ranks. Give each kind an experiment of its own')
    if (count := math.factorial(len(first))) > _MOST_ORDERS:
        raise InputError(
            f"order: {len(first)} ranks have {count:,} orders, and the limit is {_MOST_ORDERS}. Give some objectives "
            "the same rank, or list the orders that you want"
        )
    stages = list(first.values()) if all(other == first for other in by_rank) else [(rank,) for rank in first]
    return [{"order": order} for order in permutations(stages)]


def _names_by_rank(problem: Problem) -> dict[int, Stage]:
    named = list(zip(problem.ranks.tolist(), problem.objectives, strict=True))
    return {rank: tuple(name for own, name in named if own == rank) for rank, _ in sorted(named)}


def build(instance: Instance, options: LexicographicOptions) -> GoalProgram:
    model = shortfall_model(instance, limits=options.hard_limits, windows=options.hard_limits)
    return replace(model, stages=stages_of(instance.problem, options))


METHOD = Method(
    summary="Lexicographic FGP: the goals of each rank in turn, with pre-emptive priorities",
    uses=EVERY_AXIS,
    goal_program=build,
    options=LexicographicOptions,
    supports=("levels", "ranks", "weighting"),
    imposes=lambda options: LIMITS_AND_WINDOWS if options.hard_limits else (),
    check=stages_of,
    expand=every_order,
)
