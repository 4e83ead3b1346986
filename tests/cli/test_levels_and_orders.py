"""Three or more levels, and the stages and orders of `fgp-lexicographic`, in `solve`, `score` and `export`."""

import math
import re
from itertools import permutations

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import LinearConstraint, milp

import fgpbench
from fgpbench.procedure.prepare import prepare
from fgpbench.report.orders import OrderComparison, OrderScores, order_text
from fgpbench.solving.models import own_models
from tests.cli.test_manuscript import rows_of
from tests.problems import multilevel_problem
from tests.report.hierarchy import CHAIN, GOALS, memberships_in
from tests.support import written

LEXICOGRAPHIC = ("--method", "fgp-lexicographic")
EVERY_ORDER = (*LEXICOGRAPHIC, "--option", "order=all")


@pytest.fixture
def chain(tmp_path):
    return written(tmp_path / "chain.toml", CHAIN)


def numbered(heading, text):
    return [float(value) for value in re.findall(rf"{heading} \d +(\S+)", text)]


def test_each_levels_membership_and_each_stages_achievement_are_shown(call, chain):
    """By rank, x is (8, 2, 0), which is at both decisions or 4 below that of b. A shortfall costs 1 / goal."""
    printed = call("solve", chain, *LEXICOGRAPHIC).out
    assert numbered("least membership at level", printed) == approx([1, 1 / 3, 0])
    assert numbered("achievement of stage", printed)[:3] == approx([0, (2 / 3) / 6, 1 / 4])
    assert numbered("at level", call("score", chain, "--at", "a=4,b=1.5,c=4").out) == [0.5, 0.25, 1]
    assert "at level" not in call("solve", "two-followers").out

    answer = fgpbench.solve(fgpbench.load_problem(chain), "fgp-lexicographic")
    assert re.search(r"level +least membership\n1 +1\n2 +0.3333333\n3 +0\n\nstage +achievement\n1 +0\n", str(answer))
    assert "<th>achievement</th>" in answer._repr_html_()


def test_every_order_is_in_the_json_and_the_nearest_is_named(call, chain, tmp_path):
    expected = {order: memberships_in(order) for order in permutations(GOALS)}
    answers = call("solve", chain, *EVERY_ORDER, "--json").answers
    assert [each["memberships"] for each in answers] == [approx(each) for each in expected.values()]
    assert [each["options"] for each in answers if each["notes"]] == ["order=[[jobs],[output],[income]]"]

    printed = " ".join(call("solve", chain, *EVERY_ORDER, "--method", "shih", "--report", "r").out.split())
    finding = "the order [[jobs], [output], [income]] has the least distance from the ideal, 1.0000, which 2 orders"
    assert finding in printed and finding in (tmp_path / "r" / "index.html").read_text(encoding="utf-8")
    distances = {order: float(cells[0]) for order, cells in list(rows_of(tmp_path / "r", "orders").items())[1:]}
    assert distances == approx({"[[{}], [{}], [{}]]".format(*o): math.dist(mu, [1] * 3) for o, mu in expected.items()})
    assert [cells[0] for cells in rows_of(tmp_path / "r", "stages-1").values()][1:4] == ["jobs", "output", "income"]
    assert list(map(float, rows_of(tmp_path / "r", "levels")["fgp-lexicographic (best order)"])) == [0, 1, 1]
    assert [cells[0] for cells in rows_of(tmp_path / "r", "goals").values()] == ["Rank", "1", "2", "3"]
    assert rows_of(tmp_path / "r", "decision")["b"][:3] == ["region", "2", "6"]


def test_720_orders_make_a_short_table_whose_file_has_them_all():
    orders = [
        OrderScores(order=[[name] for name in order], distance=2 - number // 7 / 1000, least=0, mean=0.5)
        for number, order in enumerate(permutations("abcdef"))
    ]
    table = OrderComparison.of(orders).table("orders", "")
    assert [row[-1] for row in table.rows] == [6] + [7] * 11 and len(table.whole.rows) == 720
    assert table.rows[0][0] == orders[714].text and "the best 12 of 103 results" in table.caption


@pytest.mark.parametrize("name", ["new jobs", "jobs[North, 1]", "true", 'a "b"'])
def test_an_order_can_be_typed_as_it_is_printed(call, tmp_path, name):
    file = written(tmp_path / "odd.toml", CHAIN.replace('"jobs"', f"'{name}'"))
    (answer,) = call("solve", file, *LEXICOGRAPHIC, "--option", f"order={order_text([[name]])}", "--json").answers
    assert answer["x"] == approx([4, 6, 0])


def test_export_takes_one_order_and_says_what_it_wrote(call, chain, tmp_path):
    refusal = call("export", chain, *EVERY_ORDER, "--out", "a.lp", status=2).err
    assert "such as order=[[income], [jobs], [output]]" in refusal and not (tmp_path / "a.lp").exists()
    note = call("export", chain, *LEXICOGRAPHIC, "--out", "a.lp").err
    assert "the last of 4 stages" in note and "optimal face" in note
    assert "stages" not in call("export", chain, "--out", "a.lp").err


@pytest.mark.parametrize(("rule", "decision", "cost"), [("independent", 6, 0), ("sequential", 2, 0.1111111)])
def test_explain_has_the_model_of_each_upper_decision_maker(call, tmp_path, rule, decision, cost):
    file = written(tmp_path / "chain.toml", f'decisions = "{rule}"\n{CHAIN}')
    printed = call("solve", file, "--explain").out
    model = printed.split('The model "shortfall" of region (level 2).')[1].split("Step 5")[0]
    assert "goal_jobs" in model and "output" not in model
    assert ("goal_income" in model) == ("decision_a: a + eL(a) - eR(a) = 8" in model) == (rule == "sequential")
    assert re.search(rf"region \(level 2\), shortfall: Z = {cost} at \(a = \d, b = {decision},", printed)
    assert "leader's" not in printed.split("Step 10")[0]


@pytest.mark.parametrize(("seed", "levels"), [(1, 3), (3, 4), (4, 4)])
@pytest.mark.parametrize("rule", ["independent", "sequential"])
def test_the_shown_models_give_the_decisions(seed, levels, rule):
    problem = multilevel_problem(seed, levels, rule, stated=False).with_weighting("unit-free")
    instance, hierarchy = prepare(problem), problem.hierarchy
    for owner in set(hierarchy.decision_owners.tolist()):
        (model, optimum), *_ = own_models(instance, owner)
        program = model.program
        assert (len(model.rows), len(model.columns)) == program.matrix().shape
        rows = LinearConstraint(program.matrix(), program.row_lower, program.row_upper)
        assert milp(program.cost, constraints=rows, bounds=(program.lower, program.upper)).fun == approx(optimum.z)
        is_own = (hierarchy.decision_owners == owner) & np.isnan(problem.stated_windows[:, 0])
        assert optimum.x[hierarchy.decision_variables[is_own]] == approx(instance.decision[is_own])
