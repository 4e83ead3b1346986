"""The kernel and HiGHS give the same z for every method, and the same audits."""

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench.lp import kernel_solver
from fgpbench.procedure.prepare import prepare
from fgpbench.scoring.audits import audit_points
from tests.problems import random_problem, with_rows_times, with_variables_times
from tests.support import NETLIB, ROOT, needs_netlib

METHODS = [
    "fgp",
    "fgp-published",
    "fgp-taylor",
    "fgp-local",
    "fgp-minmax",
    "shih",
    "shih-interactive",
    "compensatory",
    "sakawa",
]


def assert_engines_agree(problem, scales=(0.5, 2), methods=METHODS):
    """Gives the engines that answered under `auto`."""
    weights = np.random.default_rng(0).uniform(0.1, 2, (2, len(problem.objectives)))
    auto, highs = (
        fgpbench.sweep(problem, methods, weights=weights, tolerances=scales, solutions=True, engine=engine)
        for engine in ("auto", "highs")
    )
    assert auto["status"].to_pylist() == highs["status"].to_pylist()
    assert auto["rounds"].to_pylist() == highs["rounds"].to_pylist()
    np.testing.assert_allclose(auto["z"].to_numpy(), highs["z"].to_numpy(), rtol=1e-6, atol=1e-7)
    if points := [x for x in auto["x"].to_pylist() if x]:
        instance = prepare(problem)
        audits = [audit_points(instance, np.array(points), engine) for engine in ("auto", "highs")]
        np.testing.assert_allclose(*audits, atol=2e-6)
    return auto["engine"].to_pylist()


@pytest.mark.parametrize("family", ["sparse", "dense", "production", "transport"])
def test_on_the_generated_families(family):
    engines = assert_engines_agree(fgpbench.generate(family, 1, variables=30, conflict=0.5))
    assert set(engines) == {"kernel"}


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_in_awkward_units(seed):
    problem = random_problem(seed)
    rng = np.random.default_rng(seed)
    problem = with_variables_times(problem, 10.0 ** rng.integers(-5, 6, len(problem.variables)))
    assert_engines_agree(with_rows_times(problem, 10.0 ** rng.integers(-5, 6, len(problem.constraints))))


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/accuracy/problems/*.toml")), ids=lambda path: path.stem)
def test_on_the_badly_scaled_problems(path):
    assert_engines_agree(fgpbench.load_problem(path))


@needs_netlib
@pytest.mark.parametrize("name", ["afiro", "sc50a", "adlittle"])
def test_on_netlib_constraints(name):
    assert_engines_agree(fgpbench.generate("from-file", 1, file=NETLIB / f"{name}.mps"))


def test_scales_that_start_between_their_neighbours():
    assert_engines_agree(fgpbench.generate("sparse", 2, variables=20), np.geomspace(0.01, 4, 150), ["shih"])
    problem = random_problem(2)
    scales = np.random.default_rng(0).uniform(0.1, 3, 40)
    together = fgpbench.sweep(problem, "shih", tolerances=scales)
    alone = [fgpbench.sweep(problem, "shih", tolerances=scale)["z"].to_numpy()[0] for scale in scales]
    assert set(together["status"].to_pylist()) == {"optimal", "infeasible"}
    np.testing.assert_allclose(together["z"].to_numpy(), alone, atol=1e-7)


def test_the_engine_highs_never_calls_the_kernel(monkeypatch, tmp_path):
    monkeypatch.delattr(kernel_solver, "solve_series")
    experiment = {
        "methods": [*METHODS, {"name": "shih", "polish": True}],
        "instances": [{"generator": "sparse", "variables": 8}],
        "weighting": "unit-free",
        "output": {"audit": True},
    }
    summary = fgpbench.run(experiment, tmp_path, jobs=1, engine="highs")
    assert not summary.errors
    assert set(fgpbench.load_results(tmp_path)["engine"].to_pylist()) == {"highs"}


def test_a_methods_rows_do_not_depend_on_the_methods_before_it():
    """They share the instance's models."""
    problem = fgpbench.generate("dense", 3, variables=20)
    settings = {"tolerances": [0.5, 1], "audit": True, "polish": True, "solutions": True}
    together = fgpbench.sweep(problem, METHODS, **settings).drop_columns("seconds").to_pylist()
    for method in METHODS:
        alone = fgpbench.sweep(problem, method, **settings).drop_columns("seconds").to_pylist()
        assert alone == [row for row in together if row["method"] == method]


def test_every_method_calls_the_kernel_with_the_same_types(monkeypatch):
    """Another would cost its user a quarter of a minute of compiling."""
    signatures = set()
    solve_series = kernel_solver.solve_series

    def noting_types(*arguments):
        signatures.add(numba.typeof(arguments))
        return solve_series(*arguments)

    monkeypatch.setattr(kernel_solver, "solve_series", noting_types)
    for linear_share in (0, 1):
        problem = fgpbench.generate("sparse", 1, variables=6, linear_share=linear_share)
        fgpbench.sweep(problem, METHODS, tolerances=[1, 2], audit=True, polish=True)
    assert len(signatures) == 1
