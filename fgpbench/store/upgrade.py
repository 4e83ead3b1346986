"""Parts of older formats, read with the columns of today.

A column that a part lacks is worked out by its rule below, from columns that every format has, or else is null.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fgpbench.model.problem import owner_name
from fgpbench.model.scenarios import DECISION_WEIGHT, LIMIT_SCALE, Axis
from fgpbench.model.weighting import PAPER
from fgpbench.store.arrow_arrays import numbers
from fgpbench.store.columns import INSTANCES, LINEAR, RUNS
from fgpbench.store.parts import Chunk, read_part

# Formats 1 and 2 had a fixed weight of 1 on these methods' decision goals.
_WEIGHED_DECISIONS = ("fgp", "fgp-published", "fgp-taylor", "fgp-exact")

OwnersByInstance = Mapping[str, Sequence[int] | None]  # of each objective


@dataclass(frozen=True)
class _Part:
    path: Path

    def __getitem__(self, column: str) -> pa.Array:
        return read_part(self.path, [column])[column].combine_chunks()


@dataclass(frozen=True)
class _Rows(_Part):
    chunks: Sequence[Chunk]
    owners: Callable[[], OwnersByInstance]

    def by_row(self, of_chunk: Callable[[Chunk], Any]) -> Any:
        return np.repeat([of_chunk(chunk) for chunk in self.chunks], [chunk.rows for chunk in self.chunks])


AnyPart = TypeVar("AnyPart", bound=_Part)


def read_runs(
    path: Path, chunks: Sequence[Chunk], columns: list[str] | None, owners: Callable[[], OwnersByInstance]
) -> pa.Table:
    """A part of `runs/` of any format. `owners` is called only if a rule needs them."""
    return _read(_Rows(path, chunks, owners), RUNS, columns, _ROW_RULES)


def read_instances(path: Path, columns: list[str] | None = None) -> pa.Table:
    """A part of `instances/` of any format."""
    return _read(_Part(path), INSTANCES, columns, _RECORD_RULES)


def _read(
    part: AnyPart, schema: pa.Schema, columns: list[str] | None, rules: Mapping[str, Callable[[AnyPart], Any]]
) -> pa.Table:
    wanted = schema.names if columns is None else columns
    metadata = pq.read_metadata(part.path)
    stored = metadata.schema.to_arrow_schema().names
    table = read_part(part.path, [name for name in wanted if name in stored])
    if set(wanted) <= set(stored):
        return table

    def added(name: str) -> pa.Array:
        kind = schema.field(name).type
        return pa.array(rules[name](part), kind) if name in rules else pa.nulls(metadata.num_rows, kind)

    return pa.table([table[name] if name in stored else added(name) for name in wanted], names=wanted)


def implied_axes(method: str) -> list[str]:
    """The axes that formats 1 and 2 do not name, and on which the method's rows stand at the default."""
    return [DECISION_WEIGHT.name, LIMIT_SCALE.name] if method in _WEIGHED_DECISIONS else [LIMIT_SCALE.name]


def _at_default(axis: Axis, rows: _Rows) -> pa.Array:
    is_used = rows.by_row(lambda chunk: axis.name in implied_axes(chunk.method))
    return numbers(np.full(len(is_used), axis.default), is_used)


def _mean_membership(rows: _Rows, *, of_leader: bool) -> pa.Array:
    """The leader's objectives stand first in every list."""
    owners = rows.owners()
    leader_count = rows.by_row(lambda chunk: list(owners.get(chunk.instance) or ()).count(0))
    memberships = rows["memberships"]
    offsets = memberships.offsets.to_numpy()
    row = memberships.value_parent_indices().to_numpy()
    values = memberships.flatten().to_numpy(zero_copy_only=False)
    side = (np.arange(len(row)) - offsets[row] < leader_count[row]) == of_leader
    count = np.bincount(row[side], minlength=len(memberships))
    total = np.bincount(row[side], values[side], minlength=len(memberships))
    return numbers(total / np.maximum(count, 1), (count > 0) & (leader_count > 0))


def _least_by_level(rows: _Rows) -> pa.Array:
    """Before format 4 there was the leader's level, and at most one more."""
    least = np.column_stack([rows[name].to_numpy(zero_copy_only=False) for name in ("mu_leader", "mu_follower")])
    has_level = ~np.isnan(least)
    offsets = np.append(0, has_level.sum(axis=1).cumsum()).astype(np.int32)
    return pa.ListArray.from_arrays(offsets, pa.array(least[has_level]), mask=pa.array(~has_level[:, 0]))


def _from(column: str, rule: Callable[[Any], Any]) -> Callable[[_Part], list[Any]]:
    """A rule on one value of a record. Null stays null, as where the problem could not be made."""
    return lambda records: [None if value is None else rule(value) for value in records[column].to_pylist()]


_ROW_RULES: dict[str, Callable[[_Rows], pa.Array]] = {
    # New in format 3.
    DECISION_WEIGHT.name: partial(_at_default, DECISION_WEIGHT),
    LIMIT_SCALE.name: partial(_at_default, LIMIT_SCALE),
    "mu_leader_mean": partial(_mean_membership, of_leader=True),
    "mu_follower_mean": partial(_mean_membership, of_leader=False),
    # New in format 4.
    "mu_levels": _least_by_level,
}

_RECORD_RULES = {
    # New in format 3.
    "problem": _from("instance", str),
    "parameter_values": _from("instance", lambda _: "{}"),
    "weighting": _from("instance", lambda _: PAPER),
    "level_names": _from("follower_count", lambda count: [owner_name(owner) for owner in range(count + 1)]),
    # New in format 4.
    "owner_levels": _from("follower_count", lambda count: [1] + [2] * count),
    "objective_ranks": _from("objective_levels", lambda owners: [2 if owner else 1 for owner in owners]),
    "decision_owners": _from("decision_variables", lambda variables: [0] * len(variables)),
    "decision_rule": _from("content_hash", lambda _: "independent"),
    "membership_shapes": _from("objective_count", lambda count: [LINEAR] * count),
    **dict.fromkeys(
        ("integer_variables", "leader_constraints", "soft_constraints", "soft_tolerances"),
        _from("content_hash", lambda _: []),
    ),
}
