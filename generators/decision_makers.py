"""Shares variables and objectives out between the leader and the followers."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from fgpbench.model.hierarchy import TOP_LEVEL
from fgpbench.model.problem import DecisionMaker, Objective, Problem
from fgpbench.model.region import Region

from .options import SharedOptions


def numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{number + 1}" for number in range(count)]


def multilevel_problem(
    options: SharedOptions,
    variables: Sequence[str],
    objectives: Sequence[Objective],
    region: Region,
    *,
    constraints: Sequence[str] | None = None,
    notes: Sequence[str] = (),
) -> Problem:
    """The leader takes the first variables and objectives, and each level below takes the next."""
    levels = _owner_levels(options)
    columns = _column_ranges(options, len(variables))
    objective_spans = pairwise(accumulate(options.objective_counts, initial=0))
    leader, *followers = (
        DecisionMaker(controls, objectives[start:stop], level=level)
        for controls, (start, stop), level in zip(columns, objective_spans, levels, strict=True)
    )
    decision_variables = variables[: columns[levels.index(options.level_count)].start]
    tolerance = None if options.tolerance is None else dict.fromkeys(decision_variables, options.tolerance)
    return Problem(
        **vars(region),
        leader=leader,
        followers=followers,
        variables=variables,
        constraints=constraints,
        tolerance=tolerance,
        decisions=options.decisions,
        notes=notes,
    )


def _owner_levels(options: SharedOptions) -> list[int]:
    """The followers fill the levels in order and evenly. Where they do not divide, the deepest levels get one more."""
    lower_levels = options.level_count - 1
    each, extra = divmod(options.follower_count, max(lower_levels, 1))
    sizes = [1] + [each] * (lower_levels - extra) + [each + 1] * extra
    return [level for level, size in enumerate(sizes, TOP_LEVEL) for _ in range(size)]


def _column_ranges(options: SharedOptions, count: int) -> list[range]:
    """Everyone gets at least one variable, and the followers get equal shares."""
    if not options.follower_count:
        return [range(count)]
    wanted = math.floor(options.leader_share * count + 1e-9)  # 0.29 * 100 falls just short of 29
    leader_count = min(max(wanted, 1), count - options.follower_count)
    rest = count - leader_count
    ends = [leader_count + rest * owner // options.follower_count for owner in range(options.follower_count + 1)]
    return [range(start, stop) for start, stop in pairwise([0, *ends])]
