import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import DecisionMaker, Objective, Problem, solve


@settings(max_examples=150, deadline=None, derandomize=True)
@given(
    st.sampled_from([10, 1e3, 1e6, 1e9, 1e10, 1e12]),
    st.tuples(*[st.integers(-2, 2)] * 3),
    st.tuples(st.integers(0, 2), st.integers(0, 2), st.integers(1, 2)),
)
def test_best_and_worst_in_a_box_of_any_size_are_those_of_its_vertices(side, top, bottom):
    vertices = np.array([[0, 0, 1], [2, 0, 1], [side, side - 2, 1], [side, side, 1], [0, side, 1]])
    values = vertices @ top / (vertices @ bottom)
    ratio = Objective("f", top[:2], top[2], bottom[:2], bottom[2], goal=-1, limit=4)
    answer = solve(Problem(matrix=[[1, -1]], row_upper=2, upper=side, leader=DecisionMaker([0, 1], [ratio])))
    assert answer.best + answer.worst == pytest.approx([values.min(), values.max()], rel=1e-6, abs=1e-6)
