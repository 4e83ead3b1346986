"""Each family has the structure that its manual describes."""

import re
from pathlib import Path

import numpy as np
import pytest
from fgpbench_generators.options import SharedOptions
from scipy.optimize import linprog

from fgpbench import generate
from fgpbench.plugins.families import family
from tests.generators.checks import SIZED_FAMILIES

MANUAL = Path(__file__).parents[2] / "docs" / "families.md"


def test_sparse_is_the_benchmark_recipe():
    problem = generate("sparse", variables=2000)
    assert problem.matrix.shape == (1500, 2000) and (np.diff(problem.matrix.tocsc().indptr) == 5).all()
    assert np.isinf(problem.row_lower).all() and np.isinf(problem.upper).all() and not problem.lower.any()
    assert problem.objective_levels.tolist() == [0, 0, 0, 1, 1, 1] and (problem.signs == 1).all()
    assert len(problem.decision_variables) == 500
    for values, low, high in [
        (problem.matrix.data, 1, 10),
        (problem.numerators, -10, 10),
        (problem.denominators, 0, 2),
    ]:
        assert np.quantile(values, [0, 0.5, 1]) == pytest.approx(np.linspace(low, high, 3), abs=0.02 * (high - low))
    assert (abs(problem.numerator_constants) <= 5).all() and (abs(problem.denominator_constants - 2000) <= 1000).all()
    # x0 has mean 1, and the slack factor has mean 1.275.
    assert problem.row_upper.sum() / problem.matrix.sum() == pytest.approx(1.275, rel=0.04)


@pytest.mark.parametrize(
    ("options", "entries"), [({"density": 0.25}, 10), ({"density": 1}, 40), ({"column_entries": 99}, 40)]
)
def test_sparse_density(options, entries):
    assert (np.diff(generate("sparse", constraints=40, **options).matrix.tocsc().indptr) == entries).all()


def test_dense_has_both_senses_and_excludes_the_origin():
    problem = generate("dense", variables=40)
    assert problem.matrix.nnz >= 0.99 * 30 * 40
    assert (problem.row_lower > 0).any() and (problem.row_upper < 0).any()


def test_production_divides_profit_by_cost_and_output_by_hours():
    problem = generate("production", leader_objectives=1, follower_objectives=1, followers=2)
    rows = dict(zip(problem.constraints, problem.matrix.toarray(), strict=True))
    assert problem.objectives == ("profit1", "output1", "output2") and (problem.signs == -1).all()
    assert np.array_equal(problem.denominators, [rows["budget"], rows["labour"], rows["labour"]])
    assert (problem.numerators > 0).all() and problem.row_lower[-1] > 0


def test_transport_is_exactly_balanced_and_degenerate():
    problem = generate("transport", variables=103, depots=7)
    matrix = problem.matrix.toarray()
    totals = problem.row_upper
    assert matrix.shape == (7 + 15, 103) and np.array_equal(problem.row_lower, totals)
    assert totals[:7].sum() == totals[7:].sum()
    rank = np.linalg.matrix_rank(matrix)
    assert rank == 21
    for costs in problem.numerators:
        assert np.count_nonzero(linprog(costs, A_eq=matrix, b_eq=totals).x > 1e-9) < rank


@pytest.mark.parametrize("name", [*SIZED_FAMILIES, "from-file"])
def test_every_option_is_described_and_in_the_manual(name):
    sections = dict(re.findall(r"^#{2,3} (.+)\n((?:(?!#).*\n)*)", MANUAL.read_text(encoding="utf-8"), re.MULTILINE))
    for key, field in family(name).options.model_fields.items():
        shared = key == "variables" or key in SharedOptions.model_fields
        assert field.description and f"| `{key}` |" in sections["Options of every family" if shared else name]
