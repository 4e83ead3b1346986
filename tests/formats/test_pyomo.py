"""Pyomo models. What is expected comes from the same problem typed as a file, or from Pyomo's own evaluation."""

import datetime
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench import DecisionMaker, InputError, Objective, from_pyomo

pyo = pytest.importorskip("pyomo.environ")

TYPED = """
name = "farm"
constraints = [
  "land[North]: 2 <= area[North,wheat] + area[North,sugar beet] <= 9",
  "land[South]: 2 <= area[South,wheat] + area[South,sugar beet] <= 9",
  "share: area[North,wheat] / (area[South,wheat] + 1) <= 3",
  "`mill.feed`: `mill.flour` - 0.5 area[North,wheat] - 0.5 area[South,wheat] = 0",
]
[bounds]
area[*] = [0, 8]
"mill.flour" = "free"
[leader]
controls = "area[North,wheat], area[North, sugar beet]"
objectives = { name = "yield_", max = "(4 area[North,wheat] + 6) / (2 area[North,sugar beet] + 2)" }
tolerance = { area[North,*] = 2, area[North,wheat] = [1, 3] }
[follower]
controls = ["area[South,wheat]", "area[South,sugar beet]", "mill.flour"]
objectives = [{ name = "cost[1]", min = "`mill.flour`" }, { name = "cost[2]", min = "2 `mill.flour`" }]
"""


@pytest.fixture
def m():
    m = pyo.ConcreteModel("farm")
    m.area = pyo.Var(["North", "South"], ["wheat", "sugar beet"], within=pyo.NonNegativeReals, bounds=(None, 8))
    m.sheds = pyo.Var(within=pyo.Integers)
    m.sheds.fix(2)
    m.price = pyo.Param(initialize=1, mutable=True)
    m.size = pyo.Param(initialize=9, mutable=True)
    m.income = pyo.Expression(expr=m.price * m.sheds * m.area["North", "wheat"] + 6)
    m.land = pyo.Constraint(["North", "South"], rule=lambda m, region: (2, sum(m.area[region, :]), m.size))
    m.share = pyo.Constraint(expr=m.area["North", "wheat"] / (m.area["South", "wheat"] + 1) <= 3)
    m.mill = pyo.Block()
    m.mill.flour = pyo.Var()
    m.mill.feed = pyo.Constraint(expr=m.mill.flour - sum(m.area[:, "wheat"]) / 2 == 0)
    m.shut = pyo.Block()
    m.shut.rule = pyo.Constraint(expr=m.mill.flour**2 <= 1)
    m.shut.deactivate()
    m.off = pyo.Constraint(expr=pyo.sin(m.mill.flour) <= 1)
    m.off.deactivate()
    m.yield_ = pyo.Objective(expr=m.income / (2 * m.area["North", "sugar beet"] + 2), sense=pyo.maximize)
    m.cost = pyo.Objective([1, 2], rule=lambda m, k: k * m.mill.flour)
    m.cost.deactivate()
    m.price = 2
    return m


def farm(m, **arguments):
    plain = {
        "leader": DecisionMaker([m.area["North", :]], [m.yield_]),
        "followers": [DecisionMaker([m.area["South", :], m.mill], [m.cost])],
        "tolerance": {"area[North,wheat]": [1, 3], "area[North,*]": 2},
    }
    return from_pyomo(m, **plain | arguments)


@pytest.mark.parametrize(
    "arguments",
    [
        lambda m: {},
        lambda m: {"leader": {"controls": "area[North,*]", "objectives": "yield_", "name": "owner"}},
        lambda m: {"followers": [(["area[South,*]", "mill.flour"], ["cost[1]", m.cost[2]])]},
        lambda m: {"followers": [{"objectives": m.cost}]},
        lambda m: {
            "tolerance": pyo.ComponentMap([(m.area["North", "wheat"], [1, 3]), (m.area["North", "sugar beet"], 2)])
        },
    ],
)
def test_a_model_is_the_problem_that_a_file_states(m, load, arguments):
    problem = farm(m, **arguments(m))
    typed = load(TYPED)
    assert problem.content_hash() == typed.content_hash()
    assert (problem.name, problem.constraints, problem.notes) == (typed.name, typed.constraints, ())


def test_an_objective_of_fgpbench_takes_expressions_and_a_goal(m):
    below = 2 * m.area["North", "sugar beet"] + 2
    expected = farm(m)
    for parts in ({"numerator": m.yield_}, {"numerator": m.income, "denominator": below}):
        problem = farm(m, leader=("area[North,*]", Objective("yield_", **parts, sense="maximize", goal=7)))
        for part in ("numerators", "numerator_constants", "denominators", "denominator_constants"):
            np.testing.assert_array_equal(getattr(problem, part), getattr(expected, part))
        assert problem.stated_goals[0] == 7


SIZES = st.floats(1e-6, 1e6)
FORMS = [
    lambda n, d, c: n / d,
    lambda n, d, c: c * (n / d) - 3,
    lambda n, d, c: -(n / d) / c,
    lambda n, d, c: n * (c / d),
    lambda n, d, c: n * d**-1 + c / d,
    lambda n, d, c: (n + d) / c,
]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(form=st.sampled_from(FORMS), numbers=st.lists(SIZES, min_size=7, max_size=7))
def test_an_objective_has_the_value_that_pyomo_gives_it(form, numbers):
    a, b, c, d, e, *point = numbers
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], initialize=dict(enumerate(point)))
    m.f = pyo.Objective(expr=form(a * m.x[0] + b, d * m.x[1] + e, c))
    problem = from_pyomo(m, leader=(m.x, m.f))
    above = problem.numerators[0] @ point + problem.numerator_constants[0]
    below = problem.denominators[0] @ point + problem.denominator_constants[0]
    assert above / below == pytest.approx(pyo.value(m.f), rel=1e-12, abs=1e-12 * (form is FORMS[1]))


def test_what_is_left_out_gets_a_note(m):
    m.area["North", "sugar beet"].fix(0.1)
    m.area["South", "sugar beet"].fix(0.2)
    m.beet = pyo.Constraint(expr=sum(m.area[:, "sugar beet"]) == 0.3)
    m.cost.activate()
    m.sheds.unfix()
    m.sheds.bounds = (0, 1)
    m.income.expr = m.area["North", "wheat"] + m.sheds
    problem = farm(m, followers=[(None, m.cost[1])], relax_integers=True)
    assert problem.notes == (
        "Integer variables are treated as continuous: sheds.",
        "Fixed, and so taken as constants: area[North,sugar beet].",
        "No decision maker has the active objective cost[2].",
    )
    assert fgpbench.solve(problem).status == "optimal"


def adding(name, make):
    return lambda m: m.add_component(name, make(m, m.mill.flour, m.area["South", "wheat"]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: setattr(m.mill.flour, "domain", pyo.Binary), "integer variables: mill.flour"),
        (lambda m: m.sheds.unfix(), "objective yield_: nonlinear term price*sheds*area[North,wheat]"),
        (lambda m: m.off.activate(), "constraint off: nonlinear term sin(mill.flour)"),
        (lambda m: m.shut.activate(), "constraint shut.rule: nonlinear term mill.flour**2"),
        (adding("c", lambda m, x, y: pyo.Constraint(expr=x / y + y <= 1)), "ratio plus a variable"),
        (adding("c", lambda m, x, y: pyo.Constraint(expr=x / y + y / x <= 1)), "different denominators"),
        (adding("c", lambda m, x, y: pyo.Constraint(expr=x / y / y <= 1)), "dividing twice"),
        (adding("c", lambda m, x, y: pyo.Constraint(expr=x / (y - 1) <= 1)), "constraint c: the sign of this denom"),
        (adding("c", lambda m, x, y: pyo.Constraint(expr=(y, x, 4))), "constraint c: Pyomo cannot evaluate"),
        (adding("c", lambda m, x, y: pyo.Constraint(expr=x / (m.price - 2) <= 4)), "constraint c: Pyomo cannot"),
        (adding("s", lambda m, x, y: pyo.SOSConstraint(var=m.area, sos=1)), "s: a SOSConstraint is not linear"),
        (lambda m: m.size.set_value(1), "constraint land[North]: no value lies between"),
        (lambda m: m.sheds.set_value(None), "objective yield_: Pyomo cannot evaluate"),
        (lambda m: m.price.set_value(float("nan")), "objective yield_: a number in it is NaN"),
        (lambda m: m.deactivate(), "model: it is deactivated"),
    ],
)
def test_a_fault_of_the_model_is_named(m, change, words):
    change(m)
    with pytest.raises(InputError, match=re.escape(words)):
        farm(m)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (lambda m: {"leader": m.yield_}, "the leader: give DecisionMaker(controls, objectives)"),
        (lambda m: {"leader": {"control": m.area}}, "Did you mean 'controls'"),
        (lambda m: {"leader": ("aera", m.yield_)}, "controls of the leader: unknown variable 'aera'"),
        (lambda m: {"leader": (m.price, m.yield_)}, "not the Param price"),
        (lambda m: {"leader": (None, pyo.Objective(expr=1))}, "in no concrete model"),
        (lambda m: {"leader": (None, Objective("f", m.yield_, goal=1))}, "Pyomo has yield_ to maximize"),
        (lambda m: {"leader": (3, m.yield_)}, "not int"),
        (lambda m: {"leader": (m.area, m.yield_)}, "area[South,wheat] belongs to both"),
        (lambda m: {"leader": ("area[North,*]", m.income)}, "an expression has no sense"),
        (lambda m: {"leader": ("area[North,*]", "yield")}, "Did you mean 'yield_'"),
        (lambda m: {"leader": (None, m.yield_), "followers": [(None, m.cost)]}, "only one can take the rest"),
        (lambda m: {"followers": [("area[South,*]", m.cost)]}, "nobody controls mill.flour"),
        (lambda m: {"followers": [(None, m.clone().cost)]}, "mill.flour: a variable of another model"),
        (lambda m: {"followers": {"objectives": m.cost}}, "followers: give a list"),
        (lambda m: {"tolerance": {"mill.flour": 1}}, "tolerance of mill.flour: it belongs to follower 1"),
    ],
)
def test_a_fault_of_an_argument_is_named(m, arguments, words):
    with pytest.raises(InputError, match=re.escape(words)):
        farm(m, **arguments(m))


@pytest.mark.parametrize(("model", "words"), [(pyo.AbstractModel(), "create_instance"), ("farm.lp", "not str")])
def test_only_a_concrete_model_is_read(model, words):
    with pytest.raises(InputError, match=words):
        from_pyomo(model, leader=([], []))


def test_a_solution_goes_back_to_variables_with_any_index():
    indices = [datetime.date(2025, 3, 1), datetime.datetime(2025, 3, 2, 8), "Leeds (UK)", "O'Hare", "1", 1, 0.5]
    m = pyo.ConcreteModel()
    m.site = pyo.Block(indices[:1])
    v = m.site[indices[0]].v = pyo.Var(indices, within=pyo.Binary)
    m.idle = pyo.Var(initialize=7)
    m.c = pyo.Constraint(expr=sum(v.values()) <= 1.5)
    m.o = pyo.Objective(expr=sum(v[index] / rank for rank, index in enumerate(indices, 1)), sense=pyo.maximize)
    answer = fgpbench.solve(from_pyomo(m, leader=(None, [m.o]), limits="range", relax_integers=True))
    fgpbench.write_to_pyomo(answer, m)
    assert [v[index].value for index in indices] == pytest.approx([1, 0.5, 0, 0, 0, 0, 0])
    assert m.idle.value == 7


def test_a_solution_that_does_not_fit_leaves_the_model_as_it_was(m):
    problem = farm(m)
    answer = fgpbench.score(problem, dict.fromkeys(problem.variables, 1))
    m.mill.flour.fix(3)
    for solution, model, cause in [
        (answer, m, "mill.flour is now fixed"),
        (answer, pyo.ConcreteModel(), "unknown variable 'area"),
        (replace(answer, x=None, status="infeasible"), m, "no solution.*infeasible"),
        (m, answer, "give an Answer"),
        (answer, problem, "give a Pyomo ConcreteModel"),
    ]:
        with pytest.raises(InputError, match=cause):
            fgpbench.write_to_pyomo(solution, model)
    assert {variable.value for variable in m.area.values()} == {None}


def test_indices_that_print_alike_are_refused():
    m = pyo.ConcreteModel()
    m.v = pyo.Var([datetime.date(2025, 3, 1), "2025-03-01"], bounds=(0, 1))
    m.o = pyo.Objective(expr=sum(m.v.values()))
    with pytest.raises(InputError, match="used twice"):
        from_pyomo(m, leader=(None, [m.o]))


def test_levels_ranks_and_the_decision_goals_of_a_follower(m, load):
    typed = (
        TYPED.partition("[follower]")[0]
        + """
        [[follower]]
        controls = ["area[South,wheat]", "area[South,sugar beet]"]
        objectives = { name = "cost[1]", min = "`mill.flour`", rank = 1 }
        decision = { area[South,wheat] = 3 }
        tolerance = { area[South,wheat] = 2 }
        window = { "area[South,sugar beet]" = [1, 4] }
        [[follower]]
        level = 3
        objectives = { name = "cost[2]", min = "2 `mill.flour`" }
    """
    )
    followers = [
        DecisionMaker([m.area["South", :]], [Objective("cost[1]", m.cost[1], rank=1)]),
        {"controls": m.mill, "objectives": m.cost[2], "level": 3},
    ]
    arguments = {
        "followers": followers,
        "decision": pyo.ComponentMap([(m.area["South", "wheat"], 3)]),
        "window": {"area[South,sugar beet]": [1, 4]},
        "decisions": "sequential",
    }
    problem = farm(m, tolerance={"area[North,*]": 2, "area[South,wheat]": 2, "area[North,wheat]": [1, 3]}, **arguments)
    assert (problem.owner_levels.tolist(), problem.ranks.tolist()) == ([1, 2, 3], [1, 1, 3])
    assert problem.content_hash() == load('decisions = "sequential"' + typed).content_hash()
    with pytest.raises(InputError, match=r"tolerance of mill\.flour: it belongs to follower 2, at the last level"):
        farm(m, tolerance={"mill.flour": 1}, **arguments)
