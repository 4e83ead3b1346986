"""Rows and records of formats 1 and 2, with the columns of today and the values that follow for them."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fgpbench.model.problem import level_name
from fgpbench.model.scenarios import DECISION_WEIGHT, LIMIT_SCALE
from fgpbench.model.weighting import PAPER
from fgpbench.store.arrow_arrays import numbers
from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.store.parts import Chunk, read_part

# Those formats had a fixed weight of 1 on these methods' decision goals.
_WEIGHED_DECISIONS = ("fgp", "fgp-published", "fgp-taylor", "fgp-exact")
_MEANS = ("mu_leader_mean", "mu_follower_mean")

LevelsByInstance = Mapping[str, Sequence[int] | None]


def implied_axes(method: str) -> list[str]:
    """The axes that an old folder does not name, and on which the method's rows stand at the default."""
    return [DECISION_WEIGHT.name, LIMIT_SCALE.name] if method in _WEIGHED_DECISIONS else [LIMIT_SCALE.name]


def read_runs(
    path: Path, chunks: Sequence[Chunk], columns: list[str] | None, levels: Callable[[], LevelsByInstance]
) -> pa.Table:
    """A part of `runs/` of any format. `levels` is called only for an old one."""
    wanted = RUNS.names if columns is None else columns
    stored = pq.read_schema(path).names
    if set(wanted) <= set(stored):
        return read_part(path, columns)
    table = read_part(path, [name for name in stored if name in wanted or name == "memberships"])
    counts = [chunk.rows for chunk in chunks]
    added = {}
    for axis in (DECISION_WEIGHT, LIMIT_SCALE):
        is_used = np.repeat([axis.name in implied_axes(chunk.method) for chunk in chunks], counts)
        added[axis.name] = numbers(np.full(len(table), axis.default), is_used)
    if set(_MEANS) & set(wanted):
        added |= _side_means(table["memberships"].combine_chunks(), chunks, levels())
    return pa.table([table[name] if name in stored else added[name] for name in wanted], names=wanted)


def _side_means(memberships: pa.Array, chunks: Sequence[Chunk], levels: LevelsByInstance) -> dict[str, pa.Array]:
    """The leader's objectives stand first in every list."""
    leader_counts = [list(levels.get(chunk.instance) or ()).count(0) for chunk in chunks]
    leader_count = np.repeat(leader_counts, [chunk.rows for chunk in chunks])
    offsets = memberships.offsets.to_numpy()
    row = memberships.value_parent_indices().to_numpy()
    values = memberships.flatten().to_numpy(zero_copy_only=False)
    is_leaders = np.arange(len(row)) - offsets[row] < leader_count[row]
    means = {}
    for name, side in zip(_MEANS, (is_leaders, ~is_leaders), strict=True):
        count = np.bincount(row[side], minlength=len(memberships))
        total = np.bincount(row[side], values[side], minlength=len(memberships))
        means[name] = numbers(total / np.maximum(count, 1), (count > 0) & (leader_count > 0))
    return means


def read_instances(path: Path) -> pa.Table:
    """A part of `instances/` of any format."""
    table = read_part(path)
    if table.schema.names == INSTANCES.names:
        return table
    follower_counts = table["follower_count"].to_pylist()  # null where the problem could not be made
    added: dict[str, Any] = {
        "problem": table["instance"],
        "parameter_values": ["{}"] * len(table),
        "weighting": [PAPER] * len(table),
        "level_names": [
            None if count is None else list(map(level_name, range(count + 1))) for count in follower_counts
        ],
    }
    return pa.table({name: added[name] if name in added else table[name] for name in INSTANCES.names}, INSTANCES)
