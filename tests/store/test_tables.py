"""Python records are stored, and read back as they were."""

import math

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench.store.arrow_arrays import table_of
from fgpbench.store.columns import INSTANCES
from fgpbench.store.parts import encode
from fgpbench.store.speedup import TRIALS

VALUES = {
    pa.string(): st.text(max_size=4),
    pa.bool_(): st.booleans(),
    pa.int32(): st.integers(-(2**31), 2**31 - 1),
    pa.int64(): st.integers(-(2**63), 2**63 - 1),
    pa.float64(): st.floats(allow_nan=False),
}


def stored(table):
    return pq.read_table(pa.BufferReader(encode(table, []).content)).to_pylist()


def values_of(kind):
    return st.none() | (st.lists(values_of(kind.value_type), max_size=3) if pa.types.is_list(kind) else VALUES[kind])


@pytest.mark.parametrize("schema", [INSTANCES, TRIALS], ids=["instances", "trials"])
@settings(max_examples=20, derandomize=True, deadline=None)
@given(data=st.data())
def test_any_rows(schema, data):
    record = st.fixed_dictionaries({}, optional={field.name: values_of(field.type) for field in schema})
    records = data.draw(st.lists(record, max_size=4))
    table = table_of(records, schema)
    table.validate(full=True)
    assert stored(table) == [dict.fromkeys(schema.names) | record for record in records]


def test_a_record_of_many_megabytes():
    count = 200_000
    record = {
        "variables": [f"variable {j}" for j in range(count)],
        "tolerances": [[j / 7, math.inf] for j in range(count)],
    }
    assert stored(table_of([record], INSTANCES)) == [dict.fromkeys(INSTANCES.names) | record]


def test_text_that_is_not_unicode_is_stored_with_a_mark():
    (record,) = stored(table_of([{"message": "caf\udce9", "notes": ["é", "\udce9"]}], INSTANCES))
    assert (record["message"], record["notes"]) == ("caf?", ["é", "?"])
