from math import inf
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import DecisionMaker, InputError, Objective, Problem, load_problem
from fgpbench.formats.problem_writer import problem_text, write_problem

ODD_NAMES = ["x1", "x[1]", "*", "x*", "?", "e", "e1", "E", "inf", "NaN", "objective", "", " a", "a b", "a,b", "`", "1"]
ODD_NAMES += ['"', "\\", "a\nb", "\u00e9", "e\u0301", "x\u2081", "\u2212", "name", "True", "c1", "c2", "a.b", "\x00"]
ODD_NAMES += ["x[1,2]", "x[1, 2]", "x[a b]", "x[a + b]", "x[*]", "x[\u2081]", "e[1]", "x[1], x[2]", "x[-1.5]"]
NAMES = st.sampled_from(ODD_NAMES) | st.text(max_size=3)
NUMBERS = st.sampled_from([0.0, 1.0, -1.0, 1e-5, 0.1, 5e-324]) | st.floats(-1e19, 1e19)
SIDES = st.tuples(NUMBERS | st.just(-inf), NUMBERS | st.just(inf)).map(sorted)


@st.composite
def problems(draw):
    def some(strategy, count, unique=False):
        return draw(st.lists(strategy, min_size=count, max_size=count, unique=unique))

    width = draw(st.integers(1, 4))
    height = draw(st.integers(1, 3))
    levels = draw(st.sampled_from([[1], [1, 2], [1, 2, 2], [1, 2, 3], [1, 3, 2, 2], [1, 2, 4, 3]]))
    variables = some(NAMES, width, True)
    owners = some(st.integers(0, len(levels) - 1), width)
    makers = []
    for owner, name in enumerate(some(NAMES, len(levels), True)):
        objective = Objective(
            name,
            some(NUMBERS, width),
            draw(NUMBERS),
            some(NUMBERS, width) if draw(st.booleans()) else None,
            draw(NUMBERS.filter(bool)),
            draw(st.sampled_from(["minimize", "maximize"])),
            rank=draw(st.none() | st.integers(1, 3)),
            **{draw(st.sampled_from(["goal", "limit"])): draw(st.none() | NUMBERS)},
        )
        controls = [j for j in range(width) if owners[j] == owner]
        makers.append(DecisionMaker(controls, [objective], f"{name}{owner}", levels[owner]))
    leading = [name for name, owner in zip(variables, owners, strict=True) if levels[owner] < max(levels)]
    windowed = [name for name in leading if draw(st.booleans())]
    rows = some(SIDES, height)
    bounds = some(SIDES, width)
    return Problem(
        name=draw(NAMES),
        variables=variables,
        constraints=some(NAMES, height, True),
        matrix=[some(NUMBERS, width) for _ in rows],
        row_lower=[low for low, _ in rows],
        row_upper=[high for _, high in rows],
        lower=[low for low, _ in bounds],
        upper=[high for _, high in bounds],
        leader=makers[0],
        followers=makers[1:],
        decision={name: draw(NUMBERS) for name in leading if draw(st.booleans())},
        tolerance={name: some(NUMBERS.map(abs), 2) for name in leading if name not in windowed and draw(st.booleans())},
        window={name: sorted(some(NUMBERS, 2)) for name in windowed},
        weighting=draw(st.sampled_from([None, "paper", "unit-free"])),
        limits=draw(st.sampled_from(["payoff", "range"])),
        decisions=draw(st.sampled_from(["independent", "sequential"])),
        notes=[draw(NAMES)],
    )


def assert_round_trip(problem, path):
    problem.save(path)
    again = load_problem(path)
    assert again.content_hash() == problem.content_hash()
    assert (again.name, again.constraints) == (problem.name, problem.constraints)
    assert (again.level_names, again.stated_weighting) == (problem.level_names, problem.stated_weighting)
    assert again.owner_levels.tolist() == problem.owner_levels.tolist()
    assert (again.stated_ranks.tolist(), again.decision_rule) == (problem.stated_ranks.tolist(), problem.decision_rule)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(problems())
def test_any_problem_loads_back(tmp_path_factory, problem):
    assert_round_trip(problem, tmp_path_factory.getbasetemp() / "written.toml")


def test_every_odd_name_at_once_with_empty_and_free_rows(tmp_path):
    count = len(ODD_NAMES)
    problem = Problem(
        variables=ODD_NAMES,
        matrix=[[0] * count] * 4 + [[1e-7] * count],
        row_lower=[-inf, 1, -2, 3, -inf],
        row_upper=[inf, inf, 5, 3, inf],
        lower=-inf,
        leader=DecisionMaker(ODD_NAMES, [Objective("zero", [0] * count, denominator_constant=4)]),
        followers=[DecisionMaker([], [Objective("sum", range(count))])],
        decision=dict.fromkeys(ODD_NAMES, 1 / 3),
        tolerance={name: (place, 2) for place, name in enumerate(ODD_NAMES)},
    )
    assert_round_trip(problem, tmp_path / "odd.toml")


def test_long_tables_of_several_followers_stay_with_their_owners(tmp_path):
    names = [f"quantity_{number}" for number in range(40)]
    makers = [
        DecisionMaker(names[owner::4], [Objective(f"f{owner}", 1)], level=level)
        for owner, level in enumerate([1, 2, 2, 3])
    ]
    tolerance = {name: place for place, name in enumerate(names) if place % 4 != 3}
    problem = Problem(matrix=[[1] * 40], variables=names, leader=makers[0], followers=makers[1:], tolerance=tolerance)
    assert problem_text(problem).count("[follower.tolerance]") == 2
    assert_round_trip(problem, tmp_path / "long.toml")


def test_the_text_reads_like_a_typed_file():
    typed = Path(__file__).parents[2] / "generators/catalog/export-profit.toml"
    written = problem_text(load_problem(typed))
    assert set(typed.read_text().splitlines()[1:10]) <= set(written.splitlines())
    assert '{ name = "exports", maximize = "2 x1 - x2", goal = 13.5, limit = 0 }' in written


def test_an_unwritable_path_is_named(tmp_path, load, small):
    with pytest.raises(InputError, match=r"a\.toml: cannot write"):
        write_problem(load(small()), tmp_path / "missing" / "a.toml")


def test_a_name_with_a_line_break_may_stand_in_a_ranged_row(tmp_path):
    leader = DecisionMaker([0], [Objective("f", [1])])
    problem = Problem(matrix=[[2]], row_lower=-1, row_upper=1, variables=["a\nb"], leader=leader)
    write_problem(problem, tmp_path / "p.toml")
    assert load_problem(tmp_path / "p.toml").content_hash() == problem.content_hash()
