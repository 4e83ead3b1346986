"""Whole commands on three levels, and with pre-emptive priorities."""

import numpy as np
import pytest

import fgpbench
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.designs import Dirichlet
from tests.benchmarks import peers, recipe
from tests.benchmarks.test_commands import _cached_kernels, run  # noqa: F401
from tests.problems import changed


def with_easy_goals(problem):
    """A goal half way to its limit can often be met, so the first stages leave the later ones a choice."""
    given = prepare(problem)
    return changed(problem, stated_goals=(given.goals + given.limits) / 2, stated_limits=given.limits)


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize(
    ("variables", "goals", "count"),
    [(20, "default", 4_000_000), (20, "easy", 2_000_000), (200, "default", 400_000), (200, "easy", 200_000)],
)
def test_lexicographic(variables, goals, count, seed, tmp_path, figure):
    problem = recipe.problem(variables, seed)
    problem = with_easy_goals(problem) if goals == "easy" else problem
    problem.save(tmp_path / "problem.toml")
    weights = Dirichlet(count=count).vectors((0,) * 6, 0, 0, 40_000 // variables)
    loop = peers.glpk_stages(peers.compact(prepare(problem)), weights, problem.ranks)
    ours = fgpbench.sweep(problem, "fgp-lexicographic", weights=weights)["achievement"].to_pylist()
    np.testing.assert_allclose(np.array(loop())[:, 0], np.array(ours)[:, 0], rtol=1e-6, atol=1e-7)
    assert np.isclose(loop(), ours, rtol=1e-3, atol=1e-5).mean() > 0.99  # a later stage spends the slack of GLPK's rows

    design = f'{{ design = "dirichlet", count = {count} }}'
    text = f'methods = "fgp-lexicographic"\n[[instances]]\nfile = "problem.toml"\n[sweep]\nweights = {design}\n'
    wall, attempt = run(tmp_path, text)
    assert attempt["rows"] == count
    seconds = min(recipe.timed(loop) for _ in range(3)) / len(weights) * count
    name = f"lexicographic, {variables}, {goals} goals, seed {seed}"
    figure(name, wall, "s")
    figure(f"{name}: against GLPK", seconds / wall, "x", least=5)


@pytest.mark.parametrize(("variables", "count"), [(20, 3_000_000), (200, 150_000)])
def test_three_levels_against_two(variables, count, tmp_path, figure):
    """The two-level problem has the same objectives, and its leader has all the decision variables."""
    three = fgpbench.generate("sparse", 1, variables=variables, levels=3, tolerance=1)
    owners = np.where(three.owner_levels[three.variable_owners] < 3, 0, three.variable_owners)
    two = changed(three, variable_levels=owners, owner_levels=np.minimum(three.owner_levels, 2))
    two = changed(two, stated_decision=prepare(three).decision)
    walls = {}
    for name, problem in [("three", three), ("two", two)] * 2:  # interleaved, as the machine's speed drifts
        problem.save(tmp_path / "problem.toml")
        wall, attempt = run(tmp_path, recipe.experiment_text('file = "problem.toml"', count))
        assert attempt["rows"] == count
        walls[name] = min(wall, walls.get(name, np.inf))
    figure(f"three levels, {variables}", walls["three"], "s")
    figure(f"three levels, {variables}: against two with as many goals", walls["two"] / walls["three"], "x", least=0.8)
