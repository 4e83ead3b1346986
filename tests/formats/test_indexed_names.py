"""Names such as x[1], with no backquotes."""

import pytest

from fgpbench.formats.point import parse_point


@pytest.mark.parametrize("name", ["x[1]", "area[North,sugar beet]", "x[-1,2.5]", "débit[2024-01]", "e[1]"])
def test_an_indexed_name_is_the_same_with_and_without_backquotes(load, small, name):
    def problem(spelt):
        return load(
            small(f"cap[1]: 2 {spelt} + y <= 3", f"{spelt}, y >= 1", objective=f"y/{spelt}", controls=[name, "y"])
        )

    assert problem(name).variables == (name, "y")
    assert problem(name).constraints[0] == "cap[1]"
    assert problem(name).content_hash() == problem(f"`{name}`").content_hash()


def test_gaps_round_the_commas_of_an_index_do_not_count(load, small):
    rest = '[bounds]\nx[1, 2] = [0, 4]\n"x[*, 3]" = [0, 5]'
    problem = load(small(objective="x[ 1, 2 ] + x[1,3]", controls=["x[1, 2]; x[1,3]"], rest=rest))
    assert dict(zip(problem.variables, problem.upper, strict=True)) == {"x[1,2]": 4, "x[1,3]": 5}
    assert parse_point("x[1,3]=2, x[1, 2]=1/2", problem.variables).tolist() == [0.5, 2]


def test_a_name_in_backquotes_keeps_its_gaps(load, small):
    total = "`x[1, 2]` + `x[1,2]`"
    problem = load(small(f"{total} <= 1", objective=total, controls=["x[*, 2]", "x[1,2]", "z[1, 2]"]))
    assert problem.variables == ("x[1, 2]", "x[1,2]", "z[1, 2]")
    assert load(small(objective="`x[1,2]`", controls=["x[1,2]", "x[1, 2]"])).variables == ("x[1,2]", "x[1, 2]")


@pytest.mark.parametrize("typed", ["2 [x + y]", "2[x] + 2[y]", "[2][x + y]", "x * [2] + y/[0.5]"])
def test_brackets_still_group(load, small, typed):
    assert load(small(objective=typed)).numerators.tolist() == [[2, 2]]


def test_a_parameter_may_be_the_stem_of_a_variable(load, small):
    text = small(
        "water[North] <= water", objective="water[North]", controls=["water[*]"], rest="[parameters]\nwater = 3"
    )
    assert (load(text).variables, load(text).row_upper.tolist()) == (("water[North]",), [3])
