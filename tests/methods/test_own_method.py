"""A user's method, found through its entry point. The example is the manual's own."""

import sys

import pytest
from pydantic import Field

from fgpbench import Method, Options, Proposal, load_problem, sweep
from fgpbench.plugins import registry
from tests.methods.cases import close, row, rows
from tests.support import cli, install_manual_plugin, install_plugin, manual_file, stored_rows, written


def test_the_manuals_example_runs_with_two_workers(tmp_path):
    env = install_manual_plugin(tmp_path / "site", "methods.md")
    experiment = written(tmp_path / "own-method.toml", manual_file("methods.md", "own-method.toml"))
    cli("run", experiment, "--out", tmp_path / "out", "--jobs", 2, env=env)

    own = [each for each in stored_rows(tmp_path / "out").to_pylist() if each["method"] == "weighted-sum"]
    assert [(each["status"], each["engine"]) for each in own] == [("optimal", "external")] * 8
    # Of the corners of export-profit, (7, 6) has the least sum, and (7.5, 1.5) when the leader counts tenfold.
    at_scale_1 = {
        each["options"]: each for each in own if each["instance"] == "export-profit" and each["tolerance"] == 1
    }
    assert at_scale_1["leader_factor=1"]["objectives"] == close([8, 19])
    assert at_scale_1["leader_factor=10"]["objectives"] == close([13.5, 10.5])
    assert at_scale_1["leader_factor=1"]["z"] == close(5.5 / 13.5 + 2 / 10.5)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Register `own`, which runs a statement at scale 2, and otherwise proposes the point (3, 3)."""

    def _install(statement):
        source = (
            "from fgpbench import Method, Proposal\n"
            "def solve(instance, scenario, options):\n"
            f"    if scenario.tolerance == 2:\n        {statement}\n"
            "    return Proposal('feasible', [3, 3])\n"
            "METHOD = Method(summary='', solve=solve)\n"
        )
        install_plugin(tmp_path, "own_method", source, "[fgpbench.methods]\nown = own_method:METHOD\n")
        monkeypatch.syspath_prepend(tmp_path)
        registry.installed.cache_clear()

    yield _install
    sys.modules.pop("own_method", None)
    registry.installed.cache_clear()


@pytest.mark.parametrize("polish", [False, True])
@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("return None", "must return a Proposal"),
        ("return Proposal('solved', [3, 3])", "one of the statuses"),
        ("return Proposal('optimal')", "2 finite numbers"),
        ("return Proposal('optimal', [3, 3, 3])", "2 finite numbers"),
        ("return Proposal('optimal', [3, float('nan')])", "2 finite numbers"),
        ("return Proposal('optimal', [3, 3], z='low')", "ValueError"),
        ("return Proposal('optimal', [3, 3], engine='mine')", "unknown engine 'mine'"),
        ("return Proposal('optimal', [3, -1], z=0)", "solution is infeasible"),
        ("return Proposal('optimal', [100, 100], z=0)", "solution is infeasible"),
    ],
)
def test_a_fault_costs_only_its_own_row(install, statement, message, polish):
    install(statement)
    before, faulty, after = rows(load_problem("export-profit"), "own", tolerances=[1, 2, 3], audit=True, polish=polish)
    assert (faulty["status"], faulty["x"], faulty["z"], faulty["mu_min"]) == ("error", None, None, None)
    assert message in faulty["message"] and before["status"] == after["status"] == "feasible"


def test_a_method_cannot_alter_what_it_is_scored_on(install):
    install("instance.goals[:] = 1; instance.problem.numerators[:] *= 2; scenario.weights[:] = 0")
    found = row(load_problem("export-profit"), "own", tolerances=2)
    assert (found["objectives"], found["memberships"], found["weights"]) == ([3, 9], close([3 / 13.5, 0]), [1, 1])


def test_a_method_that_changes_its_arguments_changes_no_other_row():
    class Reserves(Options):
        shares: list[float] = Field([0.9])

    def with_a_reserve(instance, scenario, options):
        instance.problem.row_upper[:] *= options.shares.pop()
        return Proposal("optimal", x=instance.feasible_point, z=instance.problem.row_upper[0])

    problem = load_problem("export-profit")
    table = sweep(problem, Method(solve=with_a_reserve, options=Reserves), tolerances=[1, 2, 3, 4])
    assert table["z"].to_pylist() == [0.9 * problem.row_upper[0]] * 4
