"""The ranges of `sensitivity`, against exact fractions, plain SciPy models, dense sweeps and single solves."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fgpbench import GoalModel, InputError, Method, RunError, generate, load_problem, sensitivity, solve, sweep
from fgpbench.model import status
from fgpbench.solving.sensitivity import ranges
from tests import reference
from tests.accuracy.test_any_units import KINDS, awkward_problem
from tests.basin import basin
from tests.by_vertices import Truth, at, corners, exact
from tests.problems import multilevel_problem, random_problem, two_level_problem, with_objectives_times

PAPER = "abo-sinna-baky-2010"
BESIDE = 1e-5  # relative, from a breakpoint


def worst_and_sum(instance, options):
    """A user's model with a column that no priority weighs."""
    model = GoalModel(instance)
    model.add_column("worst", cost=0.5)
    for name in model.objectives:
        model.add_row(name, {model.shortfall(name): 1 / model.typical_denominator(name), "worst": -1}, upper=0)
    return model


def setting(problem, result, axis, value):
    """The priorities and the decision weight, with one axis at this value."""
    weights = np.array([result.settings[name] for name in problem.objectives])
    if axis == "decision_weight":
        return weights, value
    if axis == "leader":
        weights[problem.objective_levels == 0] *= value
    else:
        weights[problem.objectives.index(axis)] = value
    return weights, result.settings["decision_weight"]


def inside(piece):
    """Just within each end. The first piece is tried near 0, and the last far out."""
    if piece.stop is None:
        return [piece.start * (1 + BESIDE) or 1e-3, 1e3 * (piece.start or 1)]
    step = min(BESIDE, (piece.stop - piece.start) / piece.stop / 3)
    return [piece.start * (1 + step) or piece.stop / 1e3, piece.stop * (1 - step)]


def ends_of_pieces(result):
    return [(axis, piece, value) for axis in result.pieces for piece in result.pieces[axis] for value in inside(piece)]


def assert_well_formed(problem, result):
    assert result.status == "optimal"
    assert list(result.pieces) == [*problem.objectives, "leader", "decision_weight"]
    for pieces in result.pieces.values():
        assert pieces[0].start == 0
        assert pieces[-1].stop is None
        for left, right in pairwise(pieces):
            assert left.start < left.stop == right.start
            assert np.abs(np.subtract(left.memberships, right.memberships)).max() > 1e-6


def assert_agrees_with_sweeps(problem, result, method="fgp", dense=0, **options):
    """Either side of each breakpoint, and at `dense` values more. Gives how many untied rows were compared."""
    compared = 0
    for axis, pieces in result.pieces.items():
        starts = [piece.start for piece in pieces[1:]]
        values = [value for piece in pieces for value in inside(piece)]
        values += np.geomspace(min(starts, default=1) / 77, max(starts, default=1) * 99, dense).tolist()
        factors = np.array([np.append(*setting(problem, result, axis, value)) for value in values])
        factors /= max(1, factors.max() / 1e11)  # a sweep takes none above 1e12, and only their ratios count
        varies_q = axis == "decision_weight"
        rows = sweep(
            problem,
            method,
            weights=factors[0, :-1] if varies_q else factors[:, :-1],
            decision_weights=factors[:, -1] if varies_q else factors[0, -1],
            tolerances=result.settings["tolerance"],
            limit_scales=result.settings["limit_scale"],
            **options,
        ).to_pylist()
        for value, row in zip(values, rows, strict=True):
            (piece,) = (piece for piece in pieces if piece.holds(value))
            assert row["status"] == "optimal"
            if not row["tied"]:
                assert row["memberships"] == pytest.approx(piece.memberships, abs=2e-6), (axis, value)
                compared += 1
    return compared


@pytest.fixture(params=["rationals", "floats"])
def arithmetic(request, monkeypatch):
    if request.param == "floats":
        monkeypatch.setattr(ranges, "TINY_PROBLEM", 0)


def test_a_problem_that_can_be_worked_out_on_paper(arithmetic):
    """With y = 4 - x the cost is p1 (4 - x) / 16 + p2 x / 16 + q abs(x - 1) / 4, for x from 0 to 3."""
    problem = two_level_problem(
        'maximize = "x"', 'maximize = "y"', ["x + y <= 4"], settings="decision = { x = 1 }\ntolerance = { x = 2 }"
    )
    result = sensitivity(problem, weights={"F1": 6})
    found = {axis: [(piece.start, piece.x[0]) for piece in pieces] for axis, pieces in result.pieces.items()}
    assert found == {
        "F1": [(0, 1), (pytest.approx(5), 3)],
        "f1": [(0, 3), (pytest.approx(2), 1), (pytest.approx(10), 0)],
        "leader": [(0, 1), (pytest.approx(5 / 6), 3)],
        "decision_weight": [(0, 3), (pytest.approx(5 / 4), 1)],
    }
    assert [piece.compromise for piece in result.pieces["f1"]] == [1, 2, 3]
    assert [piece.compromise for piece in result.pieces["F1"]] == [2, 1]
    assert {piece.compromise for piece in result.present.values()} == {1}
    assert "priority of f1 = 1: the compromise holds from 0 to 2" in repr(result)


@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 10_000), st.sampled_from(KINDS), st.sampled_from([0, ranges.TINY_PROBLEM]))
def test_each_piece_is_the_exact_optimum_at_both_ends_in_any_units(seed, kind, tiny):
    problem = awkward_problem(seed, kind)
    truth = Truth(problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ranges, "TINY_PROBLEM", tiny)
        result = sensitivity(problem, tolerance=2)
    moves = list(zip(truth.decided, truth.decision, truth.tolerances, strict=True))
    kinks = [[Fraction(i == j) for i in range(truth.size)] + [-centre] for j, centre, _ in moves]
    vertices = corners(truth.level_set(0, 2), kinks)
    if not vertices:
        assert result.status == "infeasible"
        return

    def costs_of(x):
        """At each priority of 1, and then at a decision weight of 1."""
        shortfalls = [at(truth.shortfalls[k], x) / abs(truth.spans[k]) if k in truth.spans else 0 for k in range(3)]
        return [*shortfalls, sum(abs(x[j] - centre) / (2 * width) ** 2 for j, centre, width in moves if width)]

    costs = np.array([costs_of(x) for x in vertices])
    memberships = np.array([truth.memberships(x) for x in vertices], dtype=float)
    assert_well_formed(problem, result)
    for axis, piece, value in ends_of_pieces(result):
        totals = costs @ [exact(factor) for factor in np.append(*setting(problem, result, axis, value))]
        optima = memberships[totals == min(totals)]
        assert (optima.min(axis=0) - 2e-6 <= piece.memberships).all()
        assert (piece.memberships <= optima.max(axis=0) + 2e-6).all()


@pytest.mark.parametrize(("seed", "method"), list(enumerate(["fgp", "fgp-taylor", "fgp-published", "fgp"])))
def test_degenerate_problems_against_scipy(seed, method, arithmetic):
    """A piece's point must reach SciPy's optimum, which is a test that ties cannot fail."""
    problem = random_problem(seed, whole=True, stated=False, followers=1)
    result = sensitivity(problem, method, tolerance=2, decision_weight=0.3)
    assert_well_formed(problem, result)
    prepared = reference.preparation(problem)
    for axis, piece, value in ends_of_pieces(result):
        weights, q = setting(problem, result, axis, value)
        if method == "fgp-taylor":
            model, costs = reference.taylor_program(prepared, weights, 2, q)
        else:
            model, costs = reference.goal_program(prepared, weights, 2, q, published=method == "fgp-published")
        least, x = model.minimise(0, costs)
        if reference.memberships(prepared, x) != pytest.approx(piece.memberships, abs=1e-6):
            model.bounds[: len(x)] = [(coordinate - 1e-10, coordinate + 1e-10) for coordinate in piece.x]
            assert model.minimise(0, costs)[0] == pytest.approx(least, rel=1e-7, abs=1e-7), (axis, value)


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (lambda: generate("sparse", 1, variables=40), {"weights": [2, 1, 0, 1, 3, 0.5], "limit_scale": 1.2}),
        (lambda: generate("transport", 2, variables=36), {"decision_weight": 0}),
        (lambda: basin(weighting="paper"), {}),
    ],
    ids=["sparse", "transport", "basin, badly scaled"],
)
def test_against_a_dense_sweep_and_either_side_of_each_breakpoint(make, options):
    problem = make()
    result = sensitivity(problem, **options)
    assert_well_formed(problem, result)
    assert sum(map(len, result.pieces.values())) > 3 * len(result.pieces)
    assert assert_agrees_with_sweeps(problem, result, dense=60) > 400


@pytest.mark.parametrize(("seed", "levels", "rule"), [(3, 3, "independent"), (4, 4, "sequential")])
def test_three_and_four_levels_against_a_dense_sweep(seed, levels, rule):
    problem = multilevel_problem(seed, levels, rule)
    result = sensitivity(problem, tolerance=2, hard_limits=False)
    assert_well_formed(problem, result)
    assert len(result.pieces["leader"]) > 1 and len(result.pieces["decision_weight"]) > 1
    assert assert_agrees_with_sweeps(problem, result, dense=40, hard_limits=False) > 200


def test_floats_prove_the_ranges_of_a_leader_whose_objectives_cost_1e11_apart(monkeypatch):
    """At 200 variables, rationals could not take over."""
    problem = with_objectives_times(generate("transport", 1, variables=49), [1e8, 1e-3, 1, 1e8, 1e-3, 1])
    monkeypatch.delattr(ranges.Ranges, "_in_rationals")
    result = sensitivity(problem)
    assert_well_formed(problem, result)
    assert assert_agrees_with_sweeps(problem, result) > 50


def test_a_users_goal_model_and_a_methods_own_weighting(arithmetic):
    problem = load_problem("two-followers")
    method = Method(goal_model=worst_and_sum)
    result = sensitivity(problem, method, weighting="unit-free")
    assert_well_formed(problem, result)
    assert assert_agrees_with_sweeps(problem, result, method, dense=50, weighting="unit-free") > 400
    assert result.pieces != sensitivity(problem, weighting="unit-free").pieces


def test_a_setting_that_the_method_does_not_use_changes_nothing():
    method = Method(goal_model=lambda instance, options: GoalModel(instance), uses=("decision_weight",))
    result = sensitivity(load_problem("two-followers"), method, weights=[1, 9, 1, 1, 1, 1])
    assert [axis for axis, pieces in result.pieces.items() if len(pieces) > 1] == ["decision_weight"]
    assert list(result.curves) == list(result.least_scales) == ["limit_scale"]


def test_a_tie_is_marked_and_shows_the_point_of_solve(arithmetic):
    problem = two_level_problem('maximize = "x + y"', 'maximize = "2 x + 2 y"', ["x + y <= 4"], settings="""
        decision = { x = 1 }
        tolerance = { x = 2 }""")  # fmt: skip
    result = sensitivity(problem, decision_weight=0)
    answer = solve(problem, decision_weight=0)
    assert answer.tied
    assert [(piece.tied, piece.x) for piece in result.pieces["F1"]] == [(True, answer.x)]
    assert [(piece.tied, piece.x) for piece in result.pieces["decision_weight"]] == [(False, [1, 3])]


def test_a_given_value_on_a_breakpoint_belongs_to_the_piece_that_starts_there():
    result = sensitivity(load_problem(PAPER), weights=[1, 4.6875, 1, 1, 1])
    assert result.present["f12"].start == 4.6875


@pytest.mark.parametrize("seed", [None, 0, 3, 5, 8])
def test_the_least_scales_are_feasible_and_nothing_less_is(seed):
    problem = load_problem(PAPER) if seed is None else random_problem(seed, followers=1)
    prepared = reference.preparation(problem)

    def is_feasible(tolerance=1.0, limit_scale=1.0):
        program = reference.goal_program(reference.seen(prepared, limit_scale=limit_scale), scale=tolerance)
        return reference.optimum(program) is not None

    result = sensitivity(problem)
    assert is_feasible() == (result.status == "optimal")
    for axis, least in result.least_scales.items():
        if least is None:
            assert not is_feasible(**{axis: 1e4})
        elif least == 0:
            assert is_feasible(**{axis: 1e-4})
        else:
            assert is_feasible(**{axis: least * (1 + 1e-7)})
            assert not is_feasible(**{axis: least * (1 - 2e-5)})
            assert solve(problem, **{axis: least}).status == "optimal"


def test_the_curves_are_what_solve_gives_from_the_least_scale_on():
    problem = load_problem(PAPER)
    result = sensitivity(problem, weights=[1, 6, 1, 1, 1])
    assert result.least_scales == {"tolerance": 0.5, "limit_scale": math.ceil(14 / 15 * 1e6) / 1e6}
    for axis, points in result.curves.items():
        assert points[0].scale == result.least_scales[axis]
        assert 1 in [point.scale for point in points]
        for point in points[::6]:
            answer = solve(problem, weights=[1, 6, 1, 1, 1], **{axis: point.scale})
            assert point.memberships == pytest.approx(answer.memberships, abs=1e-6)


def test_an_infeasible_scenario_has_no_pieces_but_says_what_would_mend_it():
    result = sensitivity(load_problem(PAPER), tolerance=0.01)
    assert result.status == "infeasible"
    assert not any(result.pieces.values())
    assert result.least_scales["tolerance"] == 0.5
    assert {point.status for point in result.curves["tolerance"]} == {"optimal"}


def test_ranges_that_neither_arithmetic_proves_are_labelled(monkeypatch):
    monkeypatch.setattr(status, "MOST_RATIONAL_WORK", 0)
    monkeypatch.setattr(ranges.FloatModel, "holds_for_ever", lambda *arguments: False)
    result = sensitivity(generate("sparse", 1, variables=30))
    assert result.status == "feasible"
    assert "not proved" in result.message
    assert len(result.pieces["f1"]) > 1


def test_the_check_catches_a_piece_that_floats_missed(monkeypatch):
    problem = load_problem(PAPER)
    expected = sensitivity(problem).pieces["f12"]
    stretches = ranges.FloatModel.stretches

    def without_the_second(*arguments):
        found = stretches(*arguments)
        if len(found) > 2:
            found[:2] = [type(found[0])(start=0, stop=found[1].stop, vertex=found[0].vertex)]
        return found

    monkeypatch.setattr(ranges, "TINY_PROBLEM", 0)
    monkeypatch.setattr(ranges.FloatModel, "stretches", without_the_second)
    assert [piece.start for piece in sensitivity(problem).pieces["f12"]] == [piece.start for piece in expected]
    assert len(expected) == 3


def test_a_problem_without_followers():
    problem = load_problem("one-level")
    result = sensitivity(problem, weights=[1, 1.5])
    assert_well_formed(problem, result)
    assert len(result.pieces["leader"]) == len(result.pieces["decision_weight"]) == 1
    assert list(result.curves) == ["limit_scale"]
    assert assert_agrees_with_sweeps(problem, result, dense=20) > 80


def test_a_model_that_is_unbounded_at_some_priority_is_an_error_that_names_it():
    def rewarded(instance, options):
        model = GoalModel(instance)
        model.set_cost(model.add_column("gain"), -1, priority="f11")
        model.add_column("loss", cost=2)
        model.add_row("tie", {"gain": 1, "loss": -1}, upper=0)
        return model

    with pytest.raises(RunError, match=r"f11.*unbounded"):
        sensitivity(load_problem(PAPER), Method(goal_model=rewarded))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "shih"}, "shih.*no exact ranges.*fgp, fgp-published, fgp-taylor"),
        ({"polish": True}, "polish"),
        ({"weights": [1, 2]}, "one for each objective"),
        ({"tolerance": [1, 2]}, "tolerance: give one number"),
        ({"problem": PAPER}, "load_problem"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        sensitivity(**{"problem": load_problem(PAPER), **arguments})
