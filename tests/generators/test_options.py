"""What the shared options do, in every family, and what is refused."""

import numpy as np
import pytest
from fgpbench_generators.objectives import preferences
from fgpbench_generators.options import SharedOptions

from fgpbench import InputError, RandomStream, generate
from fgpbench.plugins.families import family, family_names
from tests.generators.checks import same_region


def test_tolerance_changes_no_data(make):
    plain = make()
    changed = make(tolerance=0.5)
    assert np.isnan(plain.stated_tolerances).all() and (changed.stated_tolerances == 0.5).all()
    changed.stated_tolerances = plain.stated_tolerances
    assert changed.content_hash() == plain.content_hash()


def test_conflict_changes_only_the_followers_numerators(make):
    plain = make()
    changed = make(conflict=0.7)
    assert same_region(plain.region, changed.region) and np.array_equal(plain.denominators, changed.denominators)
    assert (plain.numerators != changed.numerators).any(axis=1).tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize("variation", [0, 0.25, 8])
def test_denominator_variation_scales_only_the_denominators(make, variation):
    plain = make()
    changed = make(denominator_variation=variation)
    assert same_region(plain.region, changed.region) and np.array_equal(plain.numerators, changed.numerators)
    assert changed.denominators == pytest.approx(variation * plain.denominators)


def test_a_larger_linear_share_makes_more_of_the_same_objectives_linear(make):
    plain = make()
    before = np.zeros(6, dtype=bool)
    for share, count in [(0, 0), (0.3, 2), (0.5, 3), (1, 6)]:
        problem = make(linear_share=share)
        linear = ~problem.denominators.any(axis=1) & (problem.denominator_constants == 1)
        assert linear.sum() == count and linear[before].all()
        assert np.array_equal(problem.numerators, plain.numerators)
        before = linear


def test_followers_change_neither_the_region_nor_the_leaders_objectives(make):
    plain = make()
    changed = make(followers=2, follower_objectives=1, leader_share=0.5)
    assert same_region(plain.region, changed.region) and np.array_equal(plain.numerators[:3], changed.numerators[:3])
    assert changed.objective_owners.tolist() == [0, 0, 0, 1, 2]


@pytest.mark.parametrize(
    ("options", "sizes"),
    [
        ({}, [5, 15]),
        ({"variables": 100, "leader_share": 0.29}, [29, 71]),
        ({"followers": 0}, [20]),
        ({"followers": 4}, [5, 3, 4, 4, 4]),
        ({"leader_share": 0.001}, [1, 19]),
        ({"leader_share": 0.999, "followers": 2}, [18, 1, 1]),
    ],
)
def test_split_of_variables(options, sizes):
    assert np.bincount(generate("sparse", **options).variable_owners).tolist() == sizes


@pytest.mark.parametrize(
    ("options", "levels"),
    [
        ({"followers": 2}, [1, 2, 2]),
        ({"levels": 1}, [1]),
        ({"levels": 1, "followers": 0}, [1]),
        ({"levels": 2}, [1, 2]),
        ({"levels": 4}, [1, 2, 3, 4]),
        ({"levels": 3, "followers": 4}, [1, 2, 2, 3, 3]),
        ({"levels": 4, "followers": 5}, [1, 2, 3, 3, 4, 4]),
    ],
)
def test_followers_fill_the_levels(options, levels):
    assert generate("sparse", **options).owner_levels.tolist() == levels


def test_levels_change_only_who_is_below_whom(make):
    flat = make(followers=2, conflict=0.5)
    deep = make(levels=3, conflict=0.5, tolerance=2, decisions="sequential")
    assert same_region(flat.region, deep.region) and np.array_equal(flat.numerators, deep.numerators)
    assert np.array_equal(flat.variable_owners, deep.variable_owners) and deep.decision_rule == "sequential"
    assert deep.stated_tolerances.tolist() == [[2, 2]] * np.count_nonzero(deep.variable_owners < 2)


@pytest.mark.parametrize("conflict", [-1, -0.5, 0, 0.3, 1])
def test_conflict_is_minus_the_correlation_between_leader_and_follower(conflict):
    options = SharedOptions(conflict=conflict, leader_objectives=2, follower_objectives=3, followers=2)
    rows = preferences(options, RandomStream(0), 20_000)
    for follower in (rows[2:5], rows[5:]):
        assert np.corrcoef(rows[:2].mean(axis=0), follower.mean(axis=0))[0, 1] == pytest.approx(-conflict, abs=0.03)
    assert rows.var(axis=1) == pytest.approx(1 / 3, rel=0.05)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("sparse", {"variabels": 5}, "Did you mean 'variables'"),
        ("sparse", {"variables": "many"}, "variables: should be a valid integer"),
        ("sparse", {"variables": True}, "variables: give a number"),
        ("sparse", {"variables": 10**9}, "variables: should be less than"),
        ("sparse", {"conflict": float("nan")}, "conflict: "),
        ("sparse", {"variables": 3, "followers": 3}, "at least 4 variables"),
        ("sparse", {"followers": 0, "tolerance": 1}, "no decision goals"),
        ("sparse", {"levels": 1, "tolerance": 1}, "no decision goals"),
        ("sparse", {"levels": 0}, "levels: should be greater"),
        ("sparse", {"levels": 1, "followers": 1}, "levels = 1 is the leader alone"),
        ("sparse", {"levels": 2, "followers": 0}, "Give followers = 1 or more"),
        ("sparse", {"levels": 4, "followers": 2}, "Give followers = 3 or more"),
        ("sparse", {"levels": 4, "variables": 3}, "levels = 4 needs at least 4 variables"),
        ("sparse", {"decisions": "joint"}, "decisions: should be 'independent' or 'sequential'"),
        ("sparse", {"density": 0.1, "column_entries": 5}, "Give one of them"),
        ("sparse", {"variables": 100_000, "density": 0.5}, "matrix would have 3,750,000,000"),
        ("sparse", {"variables": 10**6, "followers": 100}, "objectives would have"),
        ("dense", {"variables": 100_000}, "matrix would have"),
        ("production", {"variables": 100_000, "product_materials": 1000}, "matrix would have"),
        ("transport", {"variables": 3}, "variables: should be greater"),
        ("transport", {"depots": 5}, "at least 25 variables"),
        ("from-file", {}, "'file' is missing"),
    ],
)
def test_bad_options_are_refused_before_anything_is_built(name, options, message):
    with pytest.raises(InputError, match=message):
        family(name).options.read(options)
    with pytest.raises(InputError, match=f"^family {name}: .*{message}"):
        generate(name, **options)


def test_an_unknown_family_lists_the_known_ones():
    assert {"sparse", "dense", "production", "transport", "from-file"} <= set(family_names())
    with pytest.raises(InputError, match=r"Did you mean 'sparse'.*transport"):
        generate("spars")


def test_the_name_tells_family_options_and_seed(region_files):
    assert generate("dense").name == "dense(seed=0)"
    assert generate("sparse", 3, variables="8", conflict=1.0).name == "sparse(conflict=1,variables=8,seed=3)"
    assert generate("from-file", file=region_files["cone"]).name == "from-file(file=cone.lp,seed=0)"
