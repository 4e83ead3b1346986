"""The matrix of a problem, against SciPy's."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.sparse import coo_array, csr_array, vstack

import fgpbench
from fgpbench import DecisionMaker, Objective, Problem
from fgpbench.model.region import SparseRows

tables = arrays(
    float, array_shapes(min_dims=2, max_dims=2, max_side=6), elements=st.sampled_from([0, 0, 1, -2.5, 1e-12, 3e14])
)
quick = settings(max_examples=60, deadline=None, derandomize=True)


def assert_same(rows, expected):
    assert rows.shape == expected.shape
    for name in ("data", "indices", "indptr"):
        np.testing.assert_array_equal(getattr(rows, name), getattr(expected, name))
    assert rows.indices.dtype == rows.indptr.dtype == np.int32


def over(matrix):
    leader = DecisionMaker(range(matrix.shape[1]), [Objective("f", 1.0, sense="maximize")])
    return Problem(matrix=matrix, row_upper=12, leader=leader)


@quick
@given(tables, st.randoms())
def test_entries_in_any_order_give_sorted_rows_with_no_zeros(table, random):
    order = random.sample(range(table.size), table.size)
    rows, columns = np.unravel_index(order, table.shape)
    assert_same(SparseRows.of_entries(rows, columns, table[rows, columns], table.shape), csr_array(table))


@quick
@given(tables, st.integers(0, 6))
def test_stacking(table, cut):
    upper, lower = SparseRows.of_table(table[:cut]), SparseRows.of_table(table[cut:])
    assert_same(SparseRows.stacked(upper, lower), csr_array(vstack([csr_array(table[:cut]), csr_array(table[cut:])])))


@quick
@given(tables)
def test_a_problem_is_the_same_from_a_table_and_from_repeated_entries(table):
    rows, columns = np.indices(table.shape).reshape(2, -1)
    halves = coo_array((np.tile(table.ravel() / 2, 2), (np.tile(rows, 2), np.tile(columns, 2))), shape=table.shape)
    assert isinstance(over(table).matrix, csr_array)
    assert_same(over(table).matrix, csr_array(table))
    assert over(halves).content_hash() == over(table).content_hash()


def test_a_copy_that_is_given_another_matrix_is_solved_with_that():
    problem = over(np.array([[2.0]]))
    other = copy.copy(problem)
    other.matrix = csr_array([[3.0]])
    assert [fgpbench.solve(each).x[0] for each in (problem, other)] == pytest.approx([6, 4])
    assert other.content_hash() == over(np.array([[3.0]])).content_hash()
