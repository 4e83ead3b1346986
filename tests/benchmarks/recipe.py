"""The benchmark: `fgp` on the family `sparse` with tolerances of 1, over Dirichlet weights and ten scales."""

from functools import cache
from time import perf_counter

import numpy as np

import fgpbench
from fgpbench.model.scenarios import Scenarios
from fgpbench.procedure.prepare import prepare
from fgpbench.solving.designs import Dirichlet
from tests.benchmarks import peers

SCENARIOS = {20: 2_000_000, 200: 50_000, 2000: 2000}
SEEDS = (1, 2, 3)
SCALES = np.linspace(1, 4, 10)


def problem(variables, seed=1):
    return fgpbench.generate("sparse", seed, variables=variables, tolerance=1)


@cache
def instance(variables, seed=1):
    return prepare(problem(variables, seed))


def first_scenarios(count):
    """In the order of the design."""
    return Scenarios.grid(Dirichlet(count=count).vectors((0,) * 6, 0, 0, count // 10), tolerance=SCALES)


def experiment_text(entry, scenarios):
    weights = f'{{ design = "dirichlet", count = {scenarios // 10} }}'
    return f"[[instances]]\n{entry}\n[sweep]\nweights = {weights}\ntolerances = {SCALES.tolist()}\n"


def generated(variables, seed=1, count=1):
    return f'generator = "sparse"\nvariables = {variables}\ntolerance = 1\nseed = {seed}\ncount = {count}'


def glpk_loop_seconds(variables, seed=1):
    """For one scenario: the best of three passes over a sample, none of which starts cold."""
    sample = first_scenarios(max(50, 200_000 // variables))
    sweep = peers.glpk_loop(peers.compact(instance(variables, seed)), sample)
    sweep()
    return min(timed(sweep) for _ in range(3)) / len(sample)


def timed(function, *arguments, **options):
    started = perf_counter()
    function(*arguments, **options)
    return perf_counter() - started
