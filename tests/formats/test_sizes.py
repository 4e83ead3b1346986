"""Time grows in line with the input, and past a limit comes a refusal."""

import gc
import time

import pytest

from fgpbench.formats import patterns, problem_file


def total(count):
    return " + ".join(f"x{j}" for j in range(count))


def test_a_sum_of_100_000_terms_over_as_many_listed_variables(load, small):
    count = 100_000
    names = [f"x{j}" for j in range(count)]
    problem = load(small(" + ".join(f"{j + 1} x{j}" for j in range(count)) + " <= 1", objective="x0", controls=names))
    assert problem.variables == tuple(names)
    assert problem.matrix.data.tolist() == list(range(1, count + 1))


# Each gives the constraints and the controls for a size.
SHAPES = {
    "constraints": lambda n: ([f"x{j} + x{j + 1} <= 1" for j in range(n)], ["x*"]),
    "ratios": lambda n: ([f"x0 / (x{j} + 1) <= 1" for j in range(n)], ["x*"]),
    "patterns": lambda n: ([total(n).replace(" +", "_a +") + " <= x0"], [*(f"x{j}_*" for j in range(n - 1)), "*"]),
    "brackets": lambda n: ([" + ".join(f"2 (x{j} - 1)" for j in range(n)) + " <= 1"], ["x*"]),
    "factors": lambda n: ([f"({total(n)})" + " * 2 / 2" * n + " <= 1"], ["x*"]),
    "constants": lambda n: ([f"1 / (1 + {total(n)})" + " + 1" * n + " <= 1"], ["x*"]),
    "chain": lambda n: ([total(n).replace("+", "<=")], ["x*"]),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_time_is_linear(load, small, shape):
    def seconds(size):
        constraints, controls = SHAPES[shape](size)
        text = small(*constraints, objective="x0", controls=controls)
        gc.disable()  # a full collection takes as long as the rest of the test run makes it
        try:
            start = time.process_time()
            assert len(load(text).variables) >= size
            return time.process_time() - start
        finally:
            gc.enable()

    # Sixteen times the input: linear time gives 16, and quadratic time 256.
    assert seconds(8000) < 64 * max(seconds(500), 0.01)


def test_patterns_that_must_try_every_name_are_limited(refusal, small, monkeypatch):
    monkeypatch.setattr(patterns, "MAX_PATTERN_TRIALS", 1000)
    assert "more than 1,000" in refusal(
        small(f"{total(99)} <= 1", objective="x0", controls=[f"*{j}*" for j in range(99)])
    )


def test_dense_objectives_are_limited(refusal, small, monkeypatch):
    monkeypatch.setattr(problem_file, "MAX_OBJECTIVE_ENTRIES", 1)
    assert "objectives times variables" in refusal(small())
