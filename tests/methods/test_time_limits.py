"""What a row's time counts, and what SCIP is given. A clock that the test moves stands in for real time."""

import pytest

from fgpbench import Method, Proposal, load_problem, solve, sweep
from fgpbench.algorithms import global_search
from fgpbench.lp import bilinear
from fgpbench.lp.kernel import compiled, jit
from fgpbench.methods import fgp
from fgpbench.model import clock
from fgpbench.solving import variants, warm_up


@pytest.fixture
def hours(monkeypatch):
    """The clock stands still, but for the hours that are added to this list."""
    passed = []
    monkeypatch.setattr(clock, "perf_counter", lambda: 3600.0 * sum(passed))
    monkeypatch.setattr(clock._stopped, "seconds", 0.0)
    return passed


def test_compiling_is_off_the_clock_and_running_is_on_it(hours, monkeypatch):
    def slow_compiler(function, arguments):
        hours.append(5)
        return function

    monkeypatch.setattr(jit, "load", slow_compiler)
    started = clock.now()
    compiled.kernel(hours.append)(1)
    assert clock.now() - started == 3600


def test_a_slow_first_call_is_in_no_row_and_meets_no_time_limit(hours, monkeypatch):
    honest = fgp.shortfall_model

    def slow_at_first(*arguments, **options):
        hours.append(not hours)
        return honest(*arguments, **options)

    monkeypatch.setattr(fgp, "shortfall_model", slow_at_first)
    monkeypatch.setattr(warm_up, "_warmed", set())
    table = sweep(load_problem("abo-sinna-baky-2010"), tolerances=[1, 2, 3, 4], time_limit=5)
    assert sum(hours) == 1
    assert (table["status"].to_pylist(), table["seconds"].to_pylist()) == (["optimal"] * 4, [0] * 4)


@pytest.mark.parametrize(("method", "options"), [("fgp-exact", {}), ("compensatory", {"exact": True})])
@pytest.mark.parametrize(("time_limit", "seconds"), [(None, 60), (600, 600), (7, 7)])
def test_scip_gets_the_time_limit(method, options, time_limit, seconds, hours, monkeypatch):
    given = []

    def record(*arguments):
        given.append(arguments[-1])
        return bilinear.solve_bilinear(*arguments)

    monkeypatch.setattr(global_search, "solve_bilinear", record)
    assert solve(load_problem("abo-sinna-baky-2010"), method, time_limit=time_limit, **options).status == "optimal"
    assert given[-1] == seconds


def test_a_crash_of_scip_costs_the_proof_and_not_the_point(monkeypatch):
    problem = load_problem("abo-sinna-baky-2010")
    right = solve(problem, "fgp-exact")
    honest = bilinear._ScipProcess._wait

    def crash(process, deadline):
        process._process.kill()
        process._answers.put(None)
        return honest(process, deadline)

    with monkeypatch.context() as patch:
        patch.setattr(bilinear._ScipProcess, "_wait", crash)
        crashed = solve(problem, "fgp-exact")
    assert crashed.status == "feasible" and "SCIP's process ended" in crashed.message
    assert crashed.z == pytest.approx(crashed.shortfall) and crashed.z >= right.z - 1e-6
    assert solve(problem, "fgp-exact").status == "optimal"


def test_a_users_method_is_not_warmed_up_and_may_list_its_axes(monkeypatch):
    seen = []

    def own(instance, scenario, options):
        seen.append(instance.problem.name)
        return Proposal("feasible", instance.feasible_point)

    monkeypatch.setattr(variants, "method_named", lambda name: Method(summary="own", solve=own, uses=["tolerance"]))
    assert solve(load_problem("one-level"), "own").status == "feasible"
    assert seen == ["one-level"]
