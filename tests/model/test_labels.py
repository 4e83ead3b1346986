"""Labelled arguments. The expected problem is always the same one from plain arrays."""

import re
from math import inf, nan

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import DecisionMaker, InputError, Objective, Problem
from fgpbench.model.labels import by_label
from tests.basin import TABLES, basin

NAMES = ["steel", "scrap", "labour"]
ROWS = ["budget", "mix"]
MATRIX = [[2, 0, 3], [1, 4, -1]]
FRAME = pd.DataFrame(MATRIX, index=ROWS, columns=NAMES)


def plant(numerator=(5, 0, 2), denominator=(1, 1, 0), controls=(0, 1), following=(2,), **arguments):
    margin = Objective("margin", numerator, denominator=denominator, sense="maximize")
    plain = {
        "matrix": MATRIX,
        "variables": NAMES,
        "constraints": ROWS,
        "row_lower": [-inf, -10],
        "row_upper": [120, inf],
        "lower": [0, 1, 0],
        "upper": [40, inf, inf],
        "decision": {"steel": 30},
        "tolerance": {"steel": [10, 5]},
        "window": {"scrap": [1, 2]},
        "leader": DecisionMaker(controls, [margin]),
        "followers": [DecisionMaker(following, [Objective("hours", [0, 0, 1])])],
    }
    return Problem(**plain | arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        {"matrix": FRAME, "variables": None, "constraints": None},
        {"matrix": FRAME.iloc[::-1, ::-1]},
        {"matrix": pl.from_pandas(FRAME.iloc[:, ::-1])},
        {"matrix": {"mix": {"labour": -1, "scrap": 4, "steel": 1}, "budget": {"steel": 2, "labour": 3}}},
        {"matrix": [FRAME.loc["budget"][::-1], FRAME.loc["mix"]]},
        {"numerator": pd.Series({"labour": 2, "steel": 5}), "denominator": {"scrap": 1, "steel": 1}},
        {"numerator": pd.DataFrame({"profit": {"labour": 2, "steel": 5}})},
        {"numerator": pd.DataFrame([{"labour": 2, "steel": 5}])},
        {"row_lower": {"mix": -10}, "row_upper": pd.Series({"budget": 120})},
        {"lower": {"scrap": 1}, "upper": pd.Series({"steel": 40})},
        {"controls": FRAME.columns[:2], "following": "labour"},
        {"controls": pd.Series({"labour": False, "scrap": True, "steel": True})},
        {"decision": pd.Series({"steel": 30}), "tolerance": pd.DataFrame({"above": [5], "below": [10]}, ["steel"])},
        {"window": pd.DataFrame([[1, 2]], ["scrap"]), "tolerance": {"steel": {"above": 5, "below": 10}}},
        {"numerator": "(5 steel + 2 labour) / (steel + scrap + 1)", "denominator": None},
        {"numerator": "5 steel + 2 labour", "denominator": "steel + scrap + 1"},
    ],
    ids=lambda arguments: " ".join(arguments),
)
def test_labels_are_matched_and_those_left_out_have_their_defaults(arguments):
    problem = plant(**arguments)
    assert problem.content_hash() == plant().content_hash()
    assert (problem.constraints, problem.notes) == (tuple(ROWS), ())


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.data())
def test_the_order_of_labels_never_counts(data):
    def shuffled(values, labels):
        return pd.Series(values, labels)[data.draw(st.permutations(labels))]

    numerator = data.draw(st.lists(st.floats(-1e15, 1e15), min_size=3, max_size=3))
    problem = plant(
        matrix=FRAME.loc[data.draw(st.permutations(ROWS)), data.draw(st.permutations(NAMES))],
        numerator=shuffled(numerator, NAMES),
        row_upper=shuffled([120, inf], ROWS),
        lower=shuffled([0, 1, 0], NAMES),
    )
    assert problem.content_hash() == plant(numerator=numerator).content_hash()


@pytest.mark.parametrize(
    "arguments",
    [
        {"matrix": pd.DataFrame(MATRIX), "numerator": pd.Series([5, 0, 2]), "row_upper": pd.Series([120, inf])},
        {"matrix": FRAME, "numerator": pd.Series([5, 0, 2], [7, 0, 3])},  # a column of a filtered table
        {"matrix": FRAME.set_axis(["a", "b", "c"], axis=1), "numerator": pd.Series({"c": 2, "a": 5})},
        {"matrix": FRAME.rename(columns={"labour": "hours"}).set_axis([0, 0])},
        {"numerator": pd.Series([5, 0, 2], ["p", "q", "r"])},
    ],
)
def test_tables_with_no_labels_or_with_labels_of_their_own_go_by_position(arguments):
    assert plant(**arguments).content_hash() == plant().content_hash()


def test_labels_that_are_passed_over_get_a_note():
    [note] = plant(numerator=pd.Series([5, 0, 2], ["p", "q", "r"])).notes
    assert "p, q, r name no variable" in note


def test_columns_keep_the_default_names_where_the_program_uses_them():
    problem = plant(matrix=FRAME, variables=None, decision={"x1": 30}, tolerance=None, window=None)
    assert problem.variables == ("x1", "x2", "x3")


def test_the_row_numbers_of_a_sorted_table_are_not_taken_for_names():
    profit = pd.Series(range(20), index=range(20, 0, -1))
    problem = Problem(matrix=np.ones((1, 20)), leader=DecisionMaker(range(20), [Objective("f", profit)]))
    assert problem.numerators[0].tolist() == list(range(20))


def test_columns_may_be_labelled_by_numbers():
    years = pd.DataFrame([[1, 2]], columns=[2030, 2020])
    leader = DecisionMaker([2020], [Objective("f", {2020: 7})])
    problem = Problem(matrix=years, leader=leader, followers=[DecisionMaker([2030], [Objective("g", 1)])])
    assert (problem.variable_levels.tolist(), problem.numerators[0].tolist()) == ([1, 0], [0, 7])


def test_a_tuple_is_an_indexed_name_or_the_index_of_one():
    columns = pd.MultiIndex.from_tuples([("allot", "N", ""), ("area", "N", "sugar beet"), ("area", "S", "rice")])
    profit = pd.Series({("S", "rice"): 3, ("N", "sugar beet"): 2})
    problem = Problem(
        matrix=pd.DataFrame([[1, 2, 3]], columns=columns),
        upper={("allot", "N"): 9},
        leader=DecisionMaker(["allot[N]"], [Objective("f", profit)]),
        followers=[DecisionMaker(profit.index, [Objective("g", "area[N, sugar beet] - allot[N]")])],
        decision=pd.Series({"N": 4}),
    )
    assert problem.variables == ("allot[N]", "area[N,sugar beet]", "area[S,rice]")
    assert problem.numerators.tolist() == [[0, 2, 3], [-1, 1, 0]]
    assert (problem.upper[0], problem.stated_decision[0]) == (9, 4)


def test_a_typed_denominator_has_no_constant_but_those_stated():
    def constant(**arguments):
        leader = DecisionMaker([0], [Objective("f", "x1", denominator="x1 + 2", **arguments)])
        return Problem(matrix=[[1]], leader=leader).denominator_constants[0]

    assert (constant(), constant(denominator_constant=1)) == (2, 3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"numerator": {"steal": 1}}, "objective margin: numerator: unknown variable 'steal'. Did you mean 'steel'"),
        ({"numerator": pd.Series({"steel": 1, "scrap": 1, "labor": 1})}, "unknown variable 'labor'"),
        ({"numerator": pd.Series({"Labor": 1, "Scrap": 1, "Steel": 1})}, "unknown variable 'Labor'"),
        ({"numerator": pd.Series([1, 2], ["steel", "steel"])}, "steel is given twice"),
        ({"numerator": pd.Series({"steel": nan})}, "numerator of steel: NaN"),
        ({"numerator": {"steel": "much"}}, "numerator of steel: give one number"),
        ({"numerator": pd.Series(1, list("pqr")), "denominator": pd.Series(1, list("rqp"))}, "in another order"),
        ({"numerator": "steel + labor"}, "unknown variable 'labor'"),
        ({"numerator": "steel * labour"}, "nonlinear"),
        ({"numerator": "steel / labour"}, "a whole ratio already"),
        ({"denominator": "steel / labour"}, "dividing by a ratio"),
        ({"matrix": FRAME.set_axis(["scrap", "steel", "hours"], axis=1)}, "matrix: unknown variable 'hours'"),
        ({"matrix": [{"steel": 2, "scrap": 0, "hours": 3}] * 2}, "matrix: unknown variable 'hours'"),
        ({"matrix": FRAME.T}, "its rows are labelled by the variables"),
        ({"matrix": dict.fromkeys(NAMES, (1, 2, 3))}, "its rows are labelled by the variables"),
        ({"matrix": FRAME.replace(4, nan)}, "constraint mix: a coefficient is NaN or infinite, that of scrap"),
        ({"row_upper": {"budgit": 1}}, "row_upper: unknown constraint 'budgit'"),
        ({"row_lower": -inf, "row_upper": {"budget": 1}}, "constraint mix: neither row_lower nor row_upper"),
        ({"upper": {"iron": 1}}, "upper: unknown variable 'iron'"),
        ({"decision": pd.Series({"labour": 1})}, "decision of labour: it belongs to follower 1"),
        ({"tolerance": {"steel": {"below": 1}}}, "tolerance of steel: no value for above"),
        ({"controls": [0, 1, 3]}, "controls of the leader: unknown variable '3'"),
    ],
)
def test_a_fault_names_its_entry(arguments, words):
    with pytest.raises(InputError, match=re.escape(words)):
        plant(**arguments)


def test_the_guides_tables_give_the_basin_of_plain_arrays(monkeypatch):
    guide = (TABLES.parent / "tables-to-recommendation.md").read_text(encoding="utf-8")
    monkeypatch.chdir(TABLES.parent)
    made = {}
    exec(re.search(r"(?s)```python\n(.*?)```", guide)[1], made)
    assert made["basin"].content_hash() == basin().content_hash()


def test_weights_and_points_are_matched_in_the_same_way():
    assert by_label("at", pd.Series({"b": 2, "a": 1}), ["a", "b"], "variable") == [1, 2]
    assert by_label("at", [2, 1], ["a", "b"], "variable") == [2, 1]
    table = by_label("weights", pd.DataFrame({"c": [5, 6], "a": [3, 4]}), ["a", "b", "c"], "objective", default=1)
    np.testing.assert_array_equal(table, [[3, 1, 5], [4, 1, 6]])
    with pytest.raises(InputError, match="at: no value for a"):
        by_label("at", {"b": 2}, ["a", "b"], "variable")


def test_levels_and_ranks_may_come_from_a_table():
    table = pd.DataFrame({"level": [1, 3, 2], "rank": [2.0, 1.0, 2.0]}, index=NAMES)
    leader, *followers = (
        DecisionMaker([name], [Objective(f"{name} use", {name: 1}, rank=row["rank"])], level=row["level"])
        for name, row in table.iterrows()
    )
    tolerance = pd.DataFrame({"above": [4, 5], "below": [3, 10]}, index=["labour", "steel"])
    problem = plant(
        leader=leader, followers=followers, decision=pd.Series({"labour": 7}), tolerance=tolerance, window=None
    )
    assert (problem.owner_levels.tolist(), problem.ranks.tolist()) == ([1, 3, 2], [2, 1, 2])
    np.testing.assert_array_equal(problem.stated_decision, [nan, 7])
    assert problem.stated_tolerances.tolist() == [[10, 5], [3, 4]]
