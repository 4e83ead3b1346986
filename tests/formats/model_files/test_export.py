from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array, csr_array
from typer.testing import CliRunner

import fgpbench
from fgpbench import InputError
from fgpbench.cli.main import app
from fgpbench.formats.constraints_file import read_constraints
from fgpbench.formats.model_files.export_lp import ExportLP
from fgpbench.formats.model_files.writer import write_model
from fgpbench.model.region import Region
from fgpbench.plugins.catalog import catalog
from tests.formats.model_files.solvers import highs_model, optima

NAMES = [
    *("steel", "raw steel", "raw_steel", "d\u00e9bit", "x[1]", "x(1)", "1st", "e1", "inf", "inflow", "nan", "", "*"),
    *("free", "End", "st", "s.t.", "bounds", "name", "RHS", "rhs", "bnd", "obj", "max", "OBJSENSE", "S1", "e", "a:b"),
    *("\u03bb", "\u94a2", "x" * 300, "x" * 301, "steel", ".5", "a\nb", "general", "subject", "to", "D-", "D+"),
]
each_format = pytest.mark.parametrize("suffix", [".lp", ".mps"])
each_sense = pytest.mark.parametrize("maximize", [False, True])


def model(maximize, seed=1, names=NAMES):
    """Feasible at 0 and bounded, with every kind of row and bound, an empty row and an empty column."""
    random = np.random.default_rng(seed)
    count = len(names)
    dense = np.eye(count) + random.normal(size=(count, count)) * (random.random((count, count)) < 0.1)
    dense[0] = 0
    dense[:, 0] = 0
    sides = np.array([(-1 / 3, 2.0), (-inf, 0.7), (-0.1, inf), (0, 0), (-inf, inf), *[(-3, 1 / 7)] * (count - 5)])
    bounds = np.resize([(-2, 1 / 3), (0, 0), (-1, 3), (0, 1e-5), (-4, 0), (-inf, inf), (-inf, 2), (0, inf)], (count, 2))
    return ExportLP(
        cost=random.normal(size=count) * (np.arange(count) % 3 > 0),
        maximize=maximize,
        region=Region(
            matrix=csr_array(dense),
            row_lower=sides[:, 0],
            row_upper=sides[:, 1],
            lower=bounds[:, 0],
            upper=bounds[:, 1],
        ),
        column_names=names,
        row_names=names,
    )


def sign_in_file(suffix, maximize):
    return -1 if maximize and suffix == ".mps" else 1


@each_sense
@each_format
def test_plain_highs_reads_the_same_model(tmp_path, suffix, maximize):
    ours = model(maximize)
    write_model(tmp_path / f"m{suffix}", ours)
    lp = highs_model(tmp_path / f"m{suffix}").getLp()
    assert list(lp.col_cost_) == list(sign_in_file(suffix, maximize) * ours.cost)
    assert (list(lp.col_lower_), list(lp.col_upper_)) == (list(ours.region.lower), list(ours.region.upper))

    rows = []
    for entries, low, high in zip(
        ours.region.matrix.toarray(), ours.region.row_lower, ours.region.row_upper, strict=True
    ):
        if suffix == ".lp" and -inf < low < high < inf:
            rows += [[*entries, low, inf], [*entries, -inf, high]]
        elif (low, high) != (-inf, inf):
            rows.append([*entries, low, high])
    matrix = csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_))
    np.testing.assert_allclose(np.column_stack([matrix.toarray(), lp.row_lower_, lp.row_upper_]), rows, rtol=4e-16)
    assert len(set(lp.row_names_)) == len(rows)


@each_sense
@each_format
@settings(derandomize=True, database=None, deadline=None, max_examples=15)
@given(seed=st.integers(0, 1000), names=st.lists(st.sampled_from(NAMES) | st.text(), min_size=8, max_size=40))
def test_three_solvers_and_our_reader_find_the_optimum(tmp_path_factory, suffix, maximize, seed, names):
    ours = model(maximize, seed, names)
    path = tmp_path_factory.mktemp("export") / f"m{suffix}"
    notes = write_model(path, ours)
    sense = -1 if maximize else 1
    rows = LinearConstraint(ours.region.matrix, ours.region.row_lower, ours.region.row_upper)
    z = sense * milp(sense * ours.cost, constraints=rows, bounds=Bounds(ours.region.lower, ours.region.upper)).fun
    sign = sign_in_file(suffix, maximize)
    assert optima(path) == pytest.approx([sign * z] * 3, rel=1e-6, abs=1e-6)
    assert ["-z" in note for note in notes] == ([True] if sign < 0 else [])

    found = read_constraints(path)
    assert list(found.objective) == list(sign * ours.cost)
    assert [*found.region.lower, *found.region.upper] == [*ours.region.lower, *ours.region.upper]


@each_format
@pytest.mark.parametrize("method", ["fgp", "fgp-published", "fgp-taylor", "shih"])
def test_three_solvers_find_a_methods_z(tmp_path, method, suffix):
    path = tmp_path / f"m{suffix}"
    for name in catalog():
        done = CliRunner().invoke(app, ["export", name, "--method", method, "--tolerance", "1.5", "--out", str(path)])
        assert done.exit_code == 0
        z = fgpbench.solve(fgpbench.load_problem(name), method, tolerance=1.5).z
        assert optima(path) == pytest.approx([sign_in_file(suffix, method == "shih") * z] * 3, abs=1e-7)


def test_names_stay_readable(tmp_path):
    write_model(tmp_path / "m.lp", model(False))
    expected = ["steel", "raw_steel_2", "raw_steel", "debit", "x_1", "x_1_2", "_1st", "_e1", "_inf"]
    assert highs_model(tmp_path / "m.lp").getLp().col_names_[:9] == expected


@pytest.mark.parametrize(("name", "cause"), [("m.txt", "must end in .lp or .mps"), ("none/m.lp", "cannot write")])
def test_bad_paths(tmp_path, name, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        write_model(tmp_path / name, model(False))
