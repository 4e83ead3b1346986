"""Shares variables and objectives out between the leader and the followers."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from fgpbench.model.problem import DecisionMaker, Objective, Problem
from fgpbench.model.region import Region

from .options import SharedOptions


def numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{number + 1}" for number in range(count)]


def bilevel_problem(
    options: SharedOptions,
    variables: Sequence[str],
    objectives: Sequence[Objective],
    region: Region,
    *,
    constraints: Sequence[str] | None = None,
    notes: Sequence[str] = (),
) -> Problem:
    """The leader takes the first variables and objectives."""
    columns = _column_ranges(options, len(variables))
    objective_spans = pairwise(accumulate(options.objective_counts, initial=0))
    leader, *followers = (
        DecisionMaker(controls, objectives[start:stop])
        for controls, (start, stop) in zip(columns, objective_spans, strict=True)
    )
    leader_variables = variables[: len(columns[0])]
    tolerance = None if options.tolerance is None else dict.fromkeys(leader_variables, options.tolerance)
    return Problem(
        **vars(region),
        leader=leader,
        followers=followers,
        variables=variables,
        constraints=constraints,
        tolerance=tolerance,
        notes=notes,
    )


def _column_ranges(options: SharedOptions, count: int) -> list[range]:
    """Everyone gets at least one variable, and the followers get equal shares."""
    if not options.followers:
        return [range(count)]
    wanted = math.floor(options.leader_share * count + 1e-9)  # 0.29 * 100 falls just short of 29
    leader_count = min(max(wanted, 1), count - options.followers)
    rest = count - leader_count
    ends = [leader_count + rest * level // options.followers for level in range(options.followers + 1)]
    return [range(start, stop) for start, stop in pairwise([0, *ends])]
