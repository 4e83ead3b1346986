"""Over the range of its options, every family gives a sound problem that survives being written and solved."""

import math
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench.formats.problem_writer import write_problem
from tests.generators.checks import SIZED_FAMILIES, assert_sound
from tests.generators.regions import REGIONS

METHODS = ["fgp", "fgp-published", "fgp-taylor", "shih", "shih-interactive", "compensatory", "sakawa"]

every_family = pytest.mark.parametrize("name", [*SIZED_FAMILIES, "from-file"])


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def amounts(low, high):
    return st.integers(round(1000 * low), round(1000 * high)).map(lambda value: value / 1000) | st.sampled_from(
        [low, high, (2 * low + high) / 3]
    )


@st.composite
def instances(draw, name, region_files):
    followers = draw(st.integers(0, 3))
    options = {
        "followers": followers,
        "leader_objectives": draw(st.integers(1, 3)),
        "follower_objectives": draw(st.integers(1, 3)),
        "leader_share": draw(amounts(0.001, 0.999)),
        "conflict": draw(amounts(-1, 1)),
        "linear_share": draw(amounts(0, 1)),
        "denominator_variation": draw(amounts(0, 100)),
        "tolerance": draw(st.none() | amounts(0, 100)) if followers else None,
    }
    if name == "from-file":
        options["file"] = region_files[draw(st.sampled_from(list(REGIONS)))]
    else:
        variables = draw(st.integers(4 if name == "transport" else followers + 1, 40))
        options["variables"] = variables
        rows = st.none() | st.integers(1, 60)
        entries = st.integers(1, 70)
        own = {
            "sparse": st.fixed_dictionaries({"constraints": rows, "column_entries": entries})
            | st.fixed_dictionaries({"constraints": rows, "density": amounts(0.001, 1)}),
            "dense": st.fixed_dictionaries({"constraints": rows}),
            "production": st.fixed_dictionaries({"materials": rows, "product_materials": entries}),
            "transport": st.fixed_dictionaries({"depots": st.none() | st.integers(2, max(math.isqrt(variables), 2))}),
        }
        options |= draw(own[name])
    return fgpbench.generate(name, draw(st.integers(0, 2**63 - 1)), **options)


@every_family
@examples(30)
@given(data=st.data())
def test_feasible_and_bounded_with_positive_denominators(name, region_files, data):
    assert_sound(data.draw(instances(name, region_files)))


@every_family
@examples(10)
@given(data=st.data())
def test_a_written_instance_reads_back_to_the_same_hash(name, region_files, tmp_path_factory, data):
    problem = data.draw(instances(name, region_files))
    path = tmp_path_factory.getbasetemp() / f"{name}.toml"
    write_problem(problem, path)
    again = fgpbench.load_problem(path)
    assert (again.name, again.content_hash()) == (problem.name, problem.content_hash())


@every_family
@examples(8)
@given(data=st.data())
def test_the_methods_run(name, region_files, data):
    problem = data.draw(instances(name, region_files))
    for method in METHODS:
        answer = fgpbench.solve(problem, method=method)
        if answer.status == "infeasible":
            # Stated windows can shut out every point that is within the limits. Default ones hold the payoff points.
            assert np.isfinite(problem.stated_tolerances).any(), (method, answer.message)
        else:
            assert answer.status in ("optimal", "feasible"), (method, answer.message)
            assert answer.violation < 1e-6, method


def test_more_conflict_lowers_the_average_max_min_value(make):
    aligned, independent, opposed = (
        fmean(fgpbench.solve(make(seed, conflict=conflict), method="shih").z for seed in range(10))
        for conflict in (-1, 0, 1)
    )
    assert aligned > independent + 0.01 and independent > opposed + 0.01
