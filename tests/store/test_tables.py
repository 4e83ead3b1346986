"""Python rows become the table that Arrow itself would make of them."""

import math

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench.store.arrow_arrays import table_of
from fgpbench.store.columns import INSTANCES
from fgpbench.store.speedup import TRIALS

VALUES = {
    pa.string(): st.text(max_size=4),
    pa.bool_(): st.booleans(),
    pa.int32(): st.integers(-(2**31), 2**31 - 1),
    pa.int64(): st.integers(-(2**63), 2**63 - 1),
    pa.float64(): st.floats(allow_nan=False),
}


def values_of(kind):
    return st.none() | (st.lists(values_of(kind.value_type), max_size=3) if pa.types.is_list(kind) else VALUES[kind])


@pytest.mark.parametrize("schema", [INSTANCES, TRIALS], ids=["instances", "trials"])
@settings(max_examples=40, derandomize=True, deadline=None)
@given(data=st.data())
def test_any_rows(schema, data):
    record = st.fixed_dictionaries({}, optional={field.name: values_of(field.type) for field in schema})
    records = data.draw(st.lists(record, max_size=4))
    table = table_of(records, schema)
    table.validate(full=True)
    assert table.equals(pa.Table.from_pylist(records, schema))


def test_a_record_of_many_megabytes():
    count = 200_000
    record = {
        "variables": [f"variable {j}" for j in range(count)],
        "tolerances": [[j / 7, math.inf] for j in range(count)],
    }
    assert table_of([record], INSTANCES).equals(pa.Table.from_pylist([record], INSTANCES))
