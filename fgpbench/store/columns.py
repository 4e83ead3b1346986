"""The schemas of stored results, and the declaration of each score."""

from dataclasses import dataclass
from typing import Literal

import pyarrow as pa

from fgpbench.model.scenarios import AXES

_TEXT = pa.string()
_REAL = pa.float64()
_FLAG = pa.bool_()
_COUNT = pa.int32()
_VECTOR = pa.list_(_REAL)

LINEAR = "linear"  # the default membership shape


@dataclass(frozen=True, kw_only=True)
class Score:
    """A column that judges a row's solution, whatever method found it. `Answer` needs a field of the same name."""

    name: str
    type: pa.DataType = _REAL
    of_point_alone: bool = True  # then it is the attribute of this name in what `score_points` gives
    terminal_label: str | None = None  # None leaves it out of the table of `fgpbench solve`
    report_label: str | None = None  # None leaves it out of the scores on which a report compares methods
    direction: Literal[1, -1] = 1  # 1 where more is better
    summary_label: str | None = None  # None leaves it out of the means that end a run
    summary_rows: str = "mu_min"  # the score whose rows with a value are counted for that mean


SCORES = (
    Score(name="mu_min", terminal_label="least membership", report_label="Least membership", summary_label="least"),
    Score(name="mu_mean", terminal_label="mean membership", report_label="Mean membership", summary_label="mean"),
    Score(
        name="mu_leader", terminal_label="leader's least", report_label="Leader's satisfaction", summary_label="leader"
    ),
    Score(
        name="mu_follower",
        terminal_label="followers' least",
        report_label="Followers' satisfaction",
        summary_label="follower",
        summary_rows="mu_follower",
    ),
    Score(name="mu_leader_mean", terminal_label="leader's mean", report_label="Leader's mean membership"),
    Score(name="mu_follower_mean", terminal_label="followers' mean", report_label="Followers' mean membership"),
    Score(
        name="mu_decision",
        of_point_alone=False,
        terminal_label="decision goals' least",
        report_label="Decision membership",
    ),
    Score(name="distance", terminal_label="distance from ideal", report_label="Distance from the ideal", direction=-1),
    Score(name="beyond_limit", type=_FLAG, terminal_label="worse than a limit", direction=-1),
    Score(name="violation", terminal_label="constraint violation", direction=-1),
    Score(name="pareto_gain", of_point_alone=False, terminal_label="pareto_gain", direction=-1),
    Score(name="follower_gain", of_point_alone=False, terminal_label="follower_gain", direction=-1),
    Score(name="shortfall", of_point_alone=False, direction=-1),
    Score(name="mu_soft", of_point_alone=False),
)

RUNS = pa.schema(
    {
        "instance": _TEXT,
        "method": _TEXT,
        "options": _TEXT,
        "scenario": pa.int64(),
        "weights": _VECTOR,
        **{axis.name: _REAL for axis in AXES},
        "status": _TEXT,
        "message": _TEXT,
        "z": _REAL,
        "gap": _REAL,
        "objectives": _VECTOR,
        "memberships": _VECTOR,
        "x": _VECTOR,
        **{score.name: score.type for score in SCORES},
        "mu_levels": _VECTOR,
        "achievement": _VECTOR,
        "tied": _FLAG,
        "accepted": _FLAG,
        "engine": _TEXT,
        "iterations": _COUNT,
        "lp_solves": _COUNT,
        "rounds": _COUNT,
        "seconds": _REAL,
    }
)

INSTANCES = pa.schema(
    {
        "instance": _TEXT,
        "family": _TEXT,  # or "catalog" or "file"
        "parameters": _TEXT,  # a JSON object
        "seed": _TEXT,
        "problem": _TEXT,  # that it is a setting of
        "parameter_values": _TEXT,  # a JSON object
        "weighting": _TEXT,
        "content_hash": _TEXT,
        "variable_count": _COUNT,
        "constraint_count": _COUNT,
        "nonzero_count": pa.int64(),
        "objective_count": _COUNT,
        "follower_count": _COUNT,
        "variables": pa.list_(_TEXT),
        "decision_variables": pa.list_(_TEXT),
        "objective_names": pa.list_(_TEXT),
        "objective_levels": pa.list_(_COUNT),  # the number of each one's owner
        "level_names": pa.list_(_TEXT),  # of the owners
        "owner_levels": pa.list_(_COUNT),
        "objective_ranks": pa.list_(_COUNT),
        "decision_owners": pa.list_(_COUNT),
        "decision_rule": _TEXT,
        "membership_shapes": pa.list_(_TEXT),  # of each objective: a name, or a JSON object as in a problem file
        "integer_variables": pa.list_(_TEXT),
        "leader_constraints": pa.list_(_TEXT),  # those that bind the leader alone
        "soft_constraints": pa.list_(_TEXT),
        "soft_tolerances": pa.list_(_VECTOR),  # [below, above] for each of those
        "alpha": _REAL,  # with `attitude`, how fuzzy numbers were made crisp; null without any
        "attitude": _TEXT,
        "goals": _VECTOR,
        "limits": _VECTOR,
        "decision": _VECTOR,
        "tolerances": pa.list_(_VECTOR),
        "message": _TEXT,  # why it could not be prepared
        "notes": pa.list_(_TEXT),
        "preparation_lp_solves": _COUNT,
        "preparation_seconds": _REAL,
    }
)
