"""Blocks of rows become one Arrow table, and its chunks are summed."""

import numpy as np
import pyarrow as pa

from fgpbench.store.arrow_arrays import Block, Column, table_from
from fgpbench.store.columns import RUNS
from fgpbench.store.summary import tallies

FIRST_ONLY = np.array([True, False])
BLOCKS = [
    Block(1, {"status": Column(np.array([1]), texts=["optimal", "error"])}),
    Block(
        2,
        {
            "status": Column(np.array([0, 0]), texts=["optimal"]),
            "message": Column(np.array([-1, 0]), texts=["a"]),
            "x": Column(np.array([[1.0, 2.0], [3.0, 4.0]]), FIRST_ONLY),
            "mu_min": Column(np.array([0.25, 0.5]), FIRST_ONLY),
            "beyond_limit": Column(np.array([True, True]), FIRST_ONLY),
        },
    ),
    Block(
        2,
        {
            "status": Column(np.array([0, 1]), texts=["limit", "optimal"]),
            "message": Column(np.array([1, 0]), texts=["b", "a"]),
            "x": Column(np.array([[5.0], [6.0]])),
            "mu_min": Column(np.array([np.nan, 1.0])),
        },
    ),
]


def test_blocks_may_differ_in_columns_widths_and_texts():
    table = table_from(BLOCKS, RUNS)
    table.validate(full=True)
    assert table.cast(RUNS).select(["status", "message", "x", "mu_min", "beyond_limit", "z"]).to_pydict() == {
        "status": ["error", "optimal", "optimal", "limit", "optimal"],
        "message": [None, None, "a", "a", "b"],
        "x": [None, [1, 2], None, [5], [6]],
        "mu_min": [None, 0.25, None, None, 1],
        "beyond_limit": [None, True, None, None, None],
        "z": [None] * 5,
    }


def test_each_chunk_has_its_own_sums():
    table = table_from(BLOCKS, RUNS)
    expected = [
        {"error": 1},
        {"optimal": 2, "mu_min": 0.25, "mu_min_rows": 1, "beyond_limit": 1},
        {"optimal": 1, "limit": 1, "mu_min": 1, "mu_min_rows": 1},
    ]
    assert tallies(table, [1, 2, 2]) == expected
    stored = pa.concat_tables([table.cast(RUNS)] * 2)
    assert tallies(stored.slice(6, 4), [2, 2]) == expected[1:]
