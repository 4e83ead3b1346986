"""The writer of large blocks, held against Arrow's writer, through three readers that share no code."""

import tempfile
from pathlib import Path

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench.store import writer
from fgpbench.store.arrow_arrays import Block, Column, table_from
from fgpbench.store.columns import RUNS
from fgpbench.store.parts import contents_of, encode, encode_large, parts_in
from tests.study.cases import assert_same_results

TEXTS = ["", "optimal", "Zürich, 東京", "x" * 300, "never used"]
AWKWARD = [0.0, -0.0, 5e-324, -1.7e308, np.nan, np.inf, -np.inf]


def random_values(rng, kind, count):
    """Now all alike, now with nulls, and now with neither."""
    choices = int(rng.choice([1, 3, 10**6]))
    if pa.types.is_string(kind) or pa.types.is_boolean(kind):
        least = rng.integers(-1, 2)
        return rng.integers(least, min(least + choices, 2 if pa.types.is_boolean(kind) else 4), count).astype(np.int8)
    if pa.types.is_integer(kind):
        values = rng.integers(choices, size=count) + rng.choice([-1, 0, 2 ** (kind.bit_width - 2)])
        return values.astype(f"i{kind.byte_width}")
    shape = (count, rng.choice([1, 2, 7])) if pa.types.is_list(kind) else count
    if rng.random() < 0.5:
        return rng.standard_normal(shape)
    return rng.choice(rng.permutation(AWKWARD)[:choices] if rng.random() < 0.7 else AWKWARD[:2], shape)


def random_column(rng, kind, rows):
    if pa.types.is_string(kind):
        return Column(random_values(rng, kind, rows), texts=TEXTS)
    present = None if rng.random() < 0.5 else rng.random(rows) < rng.choice([0, 0.5, 1])
    if rng.random() < 0.5:
        return Column(random_values(rng, kind, rows), present)
    shared = int(rng.choice([1, 256, 257, 1 + rows // 2, rows]))
    return Column(random_values(rng, kind, shared), present, picks=rng.integers(shared, size=rows))


def random_block(rng, rows):
    return Block(rows, {field.name: random_column(rng, field.type, rows) for field in RUNS if rng.random() < 0.9})


def assert_read_as_arrows_own(blocks):
    with tempfile.TemporaryDirectory() as folder:
        ours, arrows = Path(folder, "ours.parquet"), Path(folder, "arrows.parquet")
        ours.write_bytes(encode_large(blocks, []).content)
        arrows.write_bytes(encode(table_from(blocks, RUNS), []).content)
        assert pq.read_metadata(ours).schema.equals(pq.read_metadata(arrows).schema)
        found, expected = pq.read_table(ours), pq.read_table(arrows)
        assert found.equals(expected)
        assert repr(found["z"].to_pylist()) == repr(expected["z"].to_pylist())  # which tells 0 from -0
        assert pl.read_parquet(ours.read_bytes()).equals(pl.read_parquet(arrows.read_bytes()))
        with duckdb.connect() as database:
            for query in ["from read_parquet(?)", "select count(*) from read_parquet(?) where method = 'optimal'"]:
                by_duckdb = [database.execute(query, [str(path)]).fetchall() for path in (ours, arrows)]
                assert by_duckdb[0] == by_duckdb[1]


@settings(max_examples=40, deadline=None, derandomize=True)
@given(seed=st.integers(0, 2**32), sizes=st.lists(st.sampled_from([1, 7, 8, 9, 64, 600]), min_size=1, max_size=3))
def test_any_blocks_read_back_as_arrow_would_have_written_them(seed, sizes):
    rng = np.random.default_rng(seed)
    assert_read_as_arrows_own([random_block(rng, rows) for rows in sizes])


@pytest.mark.parametrize("entries", [2**16, 2**16 + 1])
def test_the_last_entry_of_a_long_dictionary(entries):
    picks = np.arange(2 * entries)[::-1] % entries
    values = np.arange(entries) / 7
    assert_read_as_arrows_own(
        [Block(len(picks), {"z": Column(values, picks=picks), "x": Column(values[:, None], picks=picks)})]
    )


def test_more_row_groups_than_a_short_list_holds():
    rng = np.random.default_rng(0)
    assert_read_as_arrows_own([random_block(rng, 3) for _ in range(15)])


def test_a_run_stores_the_same_rows_by_either_writer(tmp_path, monkeypatch):
    experiment = {
        "methods": ["fgp", "shih"],
        "instances": [{"catalog": "abo-sinna-baky-2010"}, {"generator": "sparse", "variables": 8}],
        "sweep": {
            "weights": {"design": "dirichlet", "count": 200},
            "tolerances": [0.01, 1, 2],
            "limit_scales": [0.2, 1],
        },
        "output": {"solutions": True, "audit": True},
    }
    by_arrow = fgpbench.run(experiment, tmp_path / "arrow", jobs=1)
    monkeypatch.setattr(writer, "LARGE_BLOCK_ROWS", 1)
    direct = fgpbench.run(experiment, tmp_path / "direct", jobs=1)
    assert_same_results(tmp_path / "arrow", tmp_path / "direct")
    assert {"optimal", "infeasible"} <= set(fgpbench.load_results(tmp_path / "direct")["status"].to_pylist())
    for one, other in zip(by_arrow.methods, direct.methods, strict=True):
        assert (one.statuses, one.means) == (other.statuses, pytest.approx(other.means))
    for part in parts_in(tmp_path / "direct/runs"):
        assert pq.read_metadata(part).created_by.startswith("fgpbench")
        assert sum(chunk[3] for chunk in contents_of(part)) == pq.read_metadata(part).num_rows
