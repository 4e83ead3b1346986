"""A user's family, found through its entry point. The example is the manual's own."""

import sys

import pytest

from fgpbench import DecisionMaker, Family, FgpbenchError, Objective, Options, Problem, generate
from fgpbench.plugins import registry
from fgpbench.plugins.families import family_names
from tests.generators.checks import assert_sound
from tests.support import install_manual_plugin


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a module on the path, with the metadata that pip would write from the manual's pyproject.toml."""

    def _install(source=None):
        install_manual_plugin(tmp_path, "families.md", source)
        monkeypatch.syspath_prepend(tmp_path)
        registry.installed.cache_clear()

    yield _install
    sys.modules.pop("knapsack_family", None)
    registry.installed.cache_clear()


def test_the_manuals_example_works(install):
    install()
    assert "knapsack" in family_names()
    problem = generate("knapsack", seed=1, variables=30)
    assert problem.name == "knapsack(variables=30,seed=1)" and problem.matrix.shape == (1, 30)
    assert_sound(problem)
    hashes = [generate("knapsack", seed, variables=30).content_hash() for seed in (1, 2)]
    assert problem.content_hash() == hashes[0] != hashes[1]
    with pytest.raises(FgpbenchError, match="family knapsack: fill: should be less than or equal to 1"):
        generate("knapsack", fill=2)


def test_a_family_may_have_levels_and_ranks_of_its_own():
    class Chain(Options):
        levels: int = 2

    def chain(options, stream):
        leader, *followers = (
            DecisionMaker([k], [Objective(f"f{k}", stream.uniform(1, 2, options.levels), rank=1)], level=k + 1)
            for k in range(options.levels)
        )
        return Problem(matrix=[[1] * options.levels], row_upper=1, leader=leader, followers=followers)

    problem = generate(Family("", chain, Chain), levels=3)
    assert problem.name == "chain(levels=3,seed=0)"
    assert (problem.owner_levels.tolist(), problem.ranks.tolist()) == ([1, 2, 3], [1, 1, 1])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("FAMILY = Family('', lambda options, stream: 1 / 0)", "knapsack failed with seed 5: ZeroDivisionError"),
        ("FAMILY = Family('', lambda options, stream: None)", "knapsack returned NoneType.*must return a Problem"),
        ("FAMILY = Family('', lambda *_: Problem(matrix=[], leader=None))", "family knapsack: matrix: "),
        ("FAMILY = Family('', print, dict)", "knapsack: its options must be a subclass"),
        ("class Own(Options):\n    seed: int = 0\nFAMILY = Family('', print, Own)", "knapsack: .*'seed'. Rename"),
        ("FAMILY = print", "'knapsack'.* is not a Family"),
        ("import no_such_package", "'knapsack'.* failed to import: ModuleNotFoundError"),
    ],
)
def test_a_faulty_family_gets_a_clear_error_and_harms_no_other(install, source, message):
    install(f"from fgpbench import Family, Options, Problem\n{source}\n")
    with pytest.raises(FgpbenchError, match=message):
        generate("knapsack", seed=5)
    assert generate("sparse").name == "sparse(seed=0)"
