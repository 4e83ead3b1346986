"""Assembly, preparation and the solve phase, beside the peers."""

from dataclasses import replace

import numpy as np
import pytest

import fgpbench
from fgpbench import Options
from fgpbench.methods import fgp, shih
from fgpbench.model.scenarios import Scenario, Scenarios
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.goal_program import full_lp
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.designs import Dirichlet
from fgpbench.solving.grid import Sweep, split
from fgpbench.solving.rows import Settings
from fgpbench.solving.sizes import Shape, chunk_rows
from fgpbench.solving.variants import Variant
from tests.benchmarks import peers, recipe
from tests.methods.test_goal_model import BLEND

sizes = pytest.mark.parametrize("variables", recipe.SCENARIOS)
PEERS = [
    peers.glpk_loop,
    peers.warm_loop,
    peers.cold_highs,
    peers.scipy_linprog,
    peers.pyomo_appsi,
    peers.cvxpy_parameters,
]


def propose(instance, scenarios, engine="auto"):
    return fgp.METHOD.propose(instance, scenarios, fgp.FgpOptions(), SolveBudget(engine))


@sizes
@pytest.mark.parametrize("tool", ["numba", "scipy.sparse"])
def test_assembly(tool, variables, benchmark, figure):
    instance = recipe.instance(variables)
    builders = {
        "numba": lambda: full_lp(fgp.build(instance, fgp.FgpOptions()), Scenario(np.ones(6), 1.0)),
        "scipy.sparse": lambda: peers.compact(instance),
    }
    assert abs(builders["numba"]().matrix() - builders["scipy.sparse"]().matrix).max() < 1e-12
    benchmark.group = f"assembly, {variables} variables"
    benchmark.pedantic(builders[tool], rounds=100)
    figure(f"assembly, {variables}: {tool}", benchmark.stats["min"] * 1e6, "us")


@sizes
def test_preparation(variables, benchmark, figure):
    benchmark.group = "preparation"
    instance = benchmark.pedantic(prepare, [recipe.problem(variables)], rounds=3)
    assert (instance.limits > instance.goals).all()
    figure(f"preparation, {variables}", benchmark.stats["min"] * 1e3, "ms")


@sizes
@pytest.mark.parametrize("peer", PEERS)
def test_peer(peer, variables, benchmark, figure):
    instance = recipe.instance(variables)
    sample = recipe.first_scenarios(max(30, (200_000 if peer in PEERS[:2] else 10_000) // variables))
    benchmark.group = f"peers, {variables} variables"
    values = benchmark.pedantic(peer(peers.compact(instance), sample), rounds=3)
    np.testing.assert_allclose(values, propose(instance, sample).z, rtol=1e-6)
    figure(f"a scenario, {variables}: {peer.__name__}", benchmark.stats["min"] / len(sample) * 1e6, "us")


@sizes
@pytest.mark.parametrize("seed", recipe.SEEDS)
def test_solve_phase(seed, variables, benchmark, figure):
    """The chunks of a run, with their design, ordering, cold starts and checks."""
    instance, count = recipe.instance(variables, seed), recipe.SCENARIOS[variables]
    sweep = Sweep(design=Dirichlet(count=count // 10), axes={"tolerance": recipe.SCALES}, seed=seed)
    rows = chunk_rows(Shape.of(instance.problem), Variant("fgp", {}), Settings())

    def solve_all():
        by_highs = 0
        for span in split((count // 10, 10), rows):
            points = propose(instance, sweep.scenarios(("weights", "tolerance"), (0,) * 6, span)[0])
            assert (points.status == Status.OPTIMAL).all()
            by_highs += np.count_nonzero(points.engine == 0)
        return by_highs

    benchmark.group = f"solve phase, {variables} variables"
    hand_overs = benchmark.pedantic(solve_all, rounds=2)
    seconds, name = benchmark.stats["min"] / count, f"solve phase, {variables}, seed {seed}"
    figure(f"{name}: a scenario", seconds * 1e6, "us")
    figure(f"{name}: against the GLPK loop", recipe.glpk_loop_seconds(variables, seed) / seconds, "x")
    figure(f"{name}: hand-overs", hand_overs)


@pytest.mark.parametrize("variables", [20, 200, 2000, 5000])
def test_auto_against_highs(variables, figure):
    instance, sample = recipe.instance(variables), recipe.first_scenarios(max(100, 200_000 // variables))
    np.testing.assert_allclose(propose(instance, sample).z, propose(instance, sample, "highs").z, rtol=1e-7)
    auto, highs = (recipe.timed(propose, instance, sample, engine) for engine in ("auto", "highs"))
    figure(f"time of auto over highs, {variables}", auto / highs, "x", most=1.1)


@pytest.mark.parametrize("variables", [20, 200])
def test_shih_against_a_dinkelbach_loop(variables, figure):
    instance = recipe.instance(variables)
    scales = np.linspace(0.25, 4, 3000)
    scenarios = Scenarios.grid(np.ones((1, 6)), tolerance=scales)

    def own():
        """On a copy of the instance, or all rounds but the first would only look their answers up."""
        return shih.METHOD.propose(replace(instance), scenarios, Options(), SolveBudget())

    peer = peers.dinkelbach_loop(instance, scales)
    points = own()
    np.testing.assert_allclose(points.z, peer(), atol=1e-6)
    rounds = [(recipe.timed(own), recipe.timed(peer)) for _ in range(3)]
    own_seconds, peer_seconds = np.min(rounds, axis=0) / len(scales)
    figure(f"shih, {variables}: a scenario", own_seconds * 1e6, "us")
    figure(f"shih, {variables}: the Dinkelbach loop", peer_seconds * 1e6, "us")
    figure(f"shih, {variables}: against that loop", peer_seconds / own_seconds, "x")
    figure(f"shih, {variables}: LPs a scenario", points.lp_solves.mean(), most=8)


def test_a_users_goal_model_beside_fgp(figure):
    problem = recipe.problem(200).with_weighting("unit-free")
    sweep = {"weights": {"design": "dirichlet", "count": 2000}, "tolerances": recipe.SCALES}
    assert set(fgpbench.sweep(problem, BLEND, **sweep)["status"].to_pylist()) == {"optimal"}
    rounds = [[recipe.timed(fgpbench.sweep, problem, method, **sweep) for method in (BLEND, "fgp")] for _ in range(3)]
    own, built_in = np.min(rounds, axis=0)
    figure("time of a user's goal model over that of fgp", own / built_in, "x")


@pytest.mark.parametrize("axis", ["tolerances", "decision_weights", "limit_scales"])
def test_each_axis(axis, figure):
    problem = recipe.problem(200)
    sweep = {"weights": {"design": "dirichlet", "count": 2000}, axis: recipe.SCALES}
    assert set(fgpbench.sweep(problem, **sweep)["status"].to_pylist()) == {"optimal"}
    seconds = min(recipe.timed(fgpbench.sweep, problem, **sweep) for _ in range(3))
    figure(f"a scenario at 200 variables, along {axis}", seconds / 20_000 * 1e6, "us")


def test_sensitivity(figure):
    problem = recipe.problem(200)
    assert fgpbench.sensitivity(problem)
    figure("sensitivity at 200 variables", recipe.timed(fgpbench.sensitivity, problem), "s", most=5)
