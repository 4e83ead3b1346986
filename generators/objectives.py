"""Random ratio objectives, with the conflict, linear share and denominator variation asked for."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.model.problem import Objective
from fgpbench.model.stream import RandomStream, rounded

from .arithmetic import DECIMALS, mean_row
from .decision_makers import numbered
from .options import SharedOptions


class AffineRows(NamedTuple):
    """One affine function an objective: a row of coefficients and a constant."""

    coefficients: Floats
    constants: Floats


def preferences(options: SharedOptions, stream: RandomStream, variables: int) -> Floats:
    """One row an objective, U(-1, 1), then shifted so that each follower's mean row has correlation -conflict with
    the leader's. The variance stays as it was.

    Decision makers are opposed as wholes. Opposing objectives in pairs would not lower the max-min value: a pair's
    limits widen to the whole range, and the midpoint gives both a membership of 1/2.
    """
    rows = stream.substream("preferences").uniform(-1, 1, (options.objective_count, variables))
    if options.conflict and options.follower_count:
        leader, followers = np.split(rows, [options.leader_objectives])
        pull = -options.conflict * math.sqrt(options.leader_objectives / options.follower_objectives) * mean_row(leader)
        kept = math.sqrt(1 - options.conflict * options.conflict)
        for follower in np.split(followers, options.follower_count):
            follower += pull - (1 - kept) * mean_row(follower)
    return rows


def objective_names(options: SharedOptions, leader: str, follower: str) -> list[str]:
    """A stem and a number for each objective. Each stem counts from 1."""
    follower_count = options.follower_count * options.follower_objectives
    return numbered(leader, options.leader_objectives) + numbered(follower, follower_count)


def ratio_objectives(
    options: SharedOptions,
    stream: RandomStream,
    numerators: AffineRows,
    denominators: AffineRows,
    names: Sequence[str] | None = None,
    sense: Literal["minimize", "maximize"] = "minimize",
) -> list[Objective]:
    """Pair numerators with denominators, apply `denominator_variation`, and make `linear_share` of them linear."""
    count = options.objective_count
    linear_count = math.floor(options.linear_share * count + 0.5)
    linear = set(stream.substream("linear").sample(count, linear_count).tolist() if linear_count else ())
    varied = rounded(options.denominator_variation * denominators.coefficients, 12)  # drops the binary noise alone
    return [
        Objective(
            name=names[k] if names else f"f{k + 1}",
            numerator=numerators.coefficients[k],
            numerator_constant=numerators.constants[k],
            denominator=None if k in linear else varied[k],
            denominator_constant=1.0 if k in linear else denominators.constants[k],
            sense=sense,
        )
        for k in range(count)
    ]


def benchmark_objectives(options: SharedOptions, stream: RandomStream, variables: int) -> list[Objective]:
    """The minimised ratios of `sparse` and `dense`. Their denominators are positive wherever x >= 0."""
    count = options.objective_count
    numerators = AffineRows(
        rounded(10 * preferences(options, stream, variables), DECIMALS),
        stream.substream("numerator constants").uniform(-5, 5, count, DECIMALS),
    )
    denominators = AffineRows(
        stream.substream("denominators").uniform(0, 2, (count, variables), DECIMALS),
        stream.substream("denominator constants").uniform(0.5 * variables, 1.5 * variables, count, DECIMALS),
    )
    return ratio_objectives(options, stream, numerators, denominators)
