"""Work grows in line with the input, and past a limit comes a refusal."""

import sys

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


def lines_run(action):
    """A measure of work that needs no clock. It does not see inside built-in functions."""
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        action()
    finally:
        sys.settrace(before)
    return count


def assert_linear(work):
    """A step twice as long adds twice the work if that is linear, and four times if it is quadratic."""
    work(10)  # imports and caches
    counts = [work(size) for size in (250, 500, 1000)]
    assert counts[2] - counts[1] == pytest.approx(2 * (counts[1] - counts[0]), rel=0.1)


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
def test_work_is_linear(load, small, shape):
    def work(size):
        constraints, controls = SHAPES[shape](size)
        text = small(*constraints, objective="x0", controls=controls)
        return lines_run(lambda: load(text))

    assert_linear(work)


MODEL_SHAPES = {
    "rows.lp": lambda n: "min x0\nst\n" + "".join(f"c{j}: x{j}-x{j + 1} + 2 x{j} <= 1\n" for j in range(n)) + "end",
    "sum.lp": lambda n: f"min {total(n)}\nbounds\n" + "".join(f"x{j} <= 1\n" for j in range(n)) + "end",
    "rows.mps": lambda n: (
        "ROWS\n"
        + "".join(f" L c{j}\n" for j in range(n))
        + "COLUMNS\n"
        + "".join(f" x{j} c{j} 1 $ note\n" for j in range(n))
        + "BOUNDS\n"
        + "".join(f" UP b x{j} -1\n" for j in range(n))
        + "ENDATA"
    ),
}


@pytest.mark.parametrize("name", MODEL_SHAPES)
def test_work_on_a_model_file_is_linear(read_model, name):
    assert_linear(lambda size: lines_run(lambda: read_model(name, MODEL_SHAPES[name](size))))


def test_patterns_that_must_try_every_name_are_limited(refusal, small, monkeypatch):
    monkeypatch.setattr(patterns, "MAX_PATTERN_TRIALS", 1000)
    assert "more than 1,000" in refusal(
        small(f"{total(99)} <= 1", objective="x0", controls=[f"*{j}*" for j in range(99)])
    )


def test_dense_objectives_are_limited(refusal, small, monkeypatch):
    monkeypatch.setattr(problem_file, "MAX_OBJECTIVE_ENTRIES", 1)
    assert "objectives times variables" in refusal(small())
