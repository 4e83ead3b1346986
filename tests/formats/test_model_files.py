from math import inf

import highspy
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array, csr_array

from fgpbench import InputError
from fgpbench.lp.files import write_model

NAMES = ["steel", "raw steel", "raw_steel", "d\u00e9bit", "x[1]", "x(1)", "1st", "e1", "inf", "inflow", "nan", "", "*"]
NAMES += [
    "free",
    "End",
    "st",
    "s.t.",
    "bounds",
    "name",
    "RHS",
    "rhs",
    "bnd",
    "obj",
    "max",
    "OBJSENSE",
    "S1",
    "e",
    "a:b",
]
NAMES += ["\u03bb", "\u94a2", "x" * 300, "x" * 301, "steel", ".5", "a\nb", "general", "subject", "to", "D-", "D+"]


def model(maximize):
    """Feasible at 0 and bounded, with every kind of row and bound, an empty row and an empty column."""
    random, count = np.random.default_rng(1), len(NAMES)
    dense = np.eye(count) + random.normal(size=(count, count)) * (random.random((count, count)) < 0.1)
    dense[0], dense[:, 0] = 0, 0
    sides = np.array([(-1 / 3, 2.0), (-inf, 0.7), (-0.1, inf), (0, 0), (-inf, inf)] * (count // 5))
    sides[5:] = [(-3, 1 / 7)] * (count - 5)
    bounds = np.array([(-2, 1 / 3), (0, 0), (-1, 3), (0, 1e-5), (-4, 0), (-inf, inf), (-inf, 2), (0, inf)] * 5)
    return {
        "cost": random.normal(size=count) * (np.arange(count) % 3 > 0),
        "offset": -2.5,
        "maximize": maximize,
        "matrix": csr_array(dense),
        "lower": bounds[:, 0],
        "upper": bounds[:, 1],
        "row_lower": sides[:, 0],
        "row_upper": sides[:, 1],
        "column_names": NAMES,
        "row_names": NAMES,
    }


def plain_highs(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_plain_highs_reads_the_same_model(tmp_path, suffix, maximize):
    given = model(maximize)
    write_model(tmp_path / f"m{suffix}", **given)
    highs = plain_highs(tmp_path / f"m{suffix}")
    lp = highs.getLp()
    assert (list(lp.col_cost_), lp.offset_) == (list(given["cost"]), -2.5)
    assert (list(lp.col_lower_), list(lp.col_upper_)) == (list(given["lower"]), list(given["upper"]))

    rows = []
    for entries, low, high in zip(given["matrix"].toarray(), given["row_lower"], given["row_upper"], strict=True):
        split = suffix == ".lp" and -inf < low < high < inf
        rows += [[*entries, low, inf], [*entries, -inf, high]] if split else [[*entries, low, high]]
    matrix = csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), (lp.num_row_, lp.num_col_))
    np.testing.assert_allclose(np.column_stack([matrix.toarray(), lp.row_lower_, lp.row_upper_]), rows, rtol=4e-16)
    assert len(set(lp.row_names_)) == len(rows)

    sign = -1 if maximize else 1
    constraints = LinearConstraint(given["matrix"], given["row_lower"], given["row_upper"])
    expected = milp(sign * given["cost"], constraints=constraints, bounds=Bounds(given["lower"], given["upper"]))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(sign * expected.fun - 2.5)


def test_names_stay_readable(tmp_path):
    write_model(tmp_path / "m.lp", **model(False))
    expected = ["steel", "raw_steel_2", "raw_steel", "debit", "x_1", "x_1_2", "_1st", "_e1", "_inf"]
    assert plain_highs(tmp_path / "m.lp").getLp().col_names_[:9] == expected


@pytest.mark.parametrize(("name", "cause"), [("m.txt", "must end in .lp or .mps"), ("none/m.lp", "cannot write")])
def test_bad_paths(tmp_path, name, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        write_model(tmp_path / name, **model(False))
