"""Real constraint sets, read from a folder beside the checkout."""

import pytest

from fgpbench import InputError, generate, solve
from fgpbench.solving.variants import method_names
from tests.methods.cases import row
from tests.problems import typed_problem
from tests.support import NETLIB, NETLIB_OPTIMA, needs_netlib

pytestmark = needs_netlib


def own_objective(name):
    """The limit is stated because some of these LPs have no worst value."""
    objective = f'{{ name = "cost", minimize = "objective", limit = {2 * abs(NETLIB_OPTIMA.get(name, 1))} }}'
    return typed_problem(f"constraints_file = '{NETLIB / name}.mps'\n[leader]\nobjectives = [{objective}]\n")


@pytest.mark.parametrize("name", NETLIB_OPTIMA)
def test_the_best_value_is_the_published_optimum(name):
    answer = solve(own_objective(name))
    assert answer.best == answer.goals == pytest.approx([NETLIB_OPTIMA[name]], rel=1e-9)
    assert answer.objectives == pytest.approx([NETLIB_OPTIMA[name]], rel=1e-8) and answer.pareto_gain == 0


def test_galenet_is_infeasible():
    with pytest.raises(InputError, match="the constraints are infeasible"):
        solve(own_objective("galenet"))


@pytest.mark.parametrize("name", ["afiro", "kb2"])
def test_every_method_runs_on_ratios_over_them(name):
    problem = generate("from-file", 1, file=NETLIB / f"{name}.mps", leader_objectives=1, follower_objectives=2)
    found = {method: row(problem, method, audit=True) for method in method_names()}
    for method, each in found.items():
        assert each["status"] in ("optimal", "feasible") and each["violation"] < 1e-7, method
        assert None not in (each["pareto_gain"], each["follower_gain"]), method
        assert min(each["mu_min"], each["mu_decision"]) <= found["shih"]["z"] + 1e-7
    for method in ("fgp", "shih", "compensatory"):
        assert found[method]["shortfall"] >= found["fgp-exact"]["z"] * (1 - 1e-5)
