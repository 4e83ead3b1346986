"""Assembly, preparation and the solve phase, beside the peers."""

import numpy as np
import pytest

import fgpbench
from fgpbench.methods import fgp
from fgpbench.model.scenarios import Scenario
from fgpbench.model.status import SolveBudget, Status
from fgpbench.procedure.goal_model import full_lp
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.designs import Dirichlet
from fgpbench.solving.grid import Sweep, split
from fgpbench.solving.rows import Settings
from fgpbench.solving.sizes import Shape, chunk_rows
from fgpbench.solving.variants import Variant
from tests.benchmarks import peers, recipe

sizes = pytest.mark.parametrize("variables", recipe.SCENARIOS)
TARGETS = {20: 20, 200: 4, 2000: 1.8}
PEERS = [peers.warm_loop, peers.cold_highs, peers.scipy_linprog, peers.pyomo_appsi, peers.cvxpy_parameters]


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
    sample = recipe.first_scenarios(max(30, (200_000 if peer is peers.warm_loop else 10_000) // variables))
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
            by_highs += np.count_nonzero(points.engine == 0) - 1
        return by_highs

    benchmark.group = f"solve phase, {variables} variables"
    hand_overs = benchmark.pedantic(solve_all, rounds=2)
    seconds, name = benchmark.stats["min"] / count, f"solve phase, {variables}, seed {seed}"
    figure(f"{name}: a scenario", seconds * 1e6, "us")
    figure(
        f"{name}: against the warm loop", recipe.warm_loop_seconds(variables, seed) / seconds, "x", TARGETS[variables]
    )
    figure(f"{name}: hand-overs", hand_overs)


@pytest.mark.parametrize("variables", [20, 200, 2000, 5000])
def test_auto_against_highs(variables, figure):
    instance, sample = recipe.instance(variables), recipe.first_scenarios(max(100, 200_000 // variables))
    np.testing.assert_allclose(propose(instance, sample).z, propose(instance, sample, "highs").z, rtol=1e-7)
    auto, highs = (recipe.timed(propose, instance, sample, engine) for engine in ("auto", "highs"))
    figure(f"time of auto over highs, {variables}", auto / highs, "x", most=1.1)


@sizes
def test_lps_for_shih(variables, figure):
    table = fgpbench.sweep(recipe.problem(variables), "shih", tolerances=recipe.SCALES)
    assert set(table["status"].to_pylist()) == {"optimal"}
    figure(f"LPs a scenario for shih, {variables}", np.mean(table["lp_solves"]), most=8)
    figure(f"LPs for its first scenario, {variables}", table["lp_solves"][0].as_py(), most=8)
