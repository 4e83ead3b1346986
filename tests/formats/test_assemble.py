"""Descriptions that come from no file."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy.sparse import csr_array

from fgpbench import DecisionMaker, InputError, Objective
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.terms import Affine, Constraint, Row
from fgpbench.formats.assemble import Description, assemble
from fgpbench.model.region import Region

Y, X, Z = range(3)


def maker(controls, name, terms):
    return DecisionMaker(controls, [Objective(name, terms)])


@pytest.fixture
def description():
    """y + 2 x <= 8 as a block, over variables that are numbered in another order than the decision makers list them."""
    region = Region(
        matrix=csr_array([[1.0, 2.0]]),
        row_lower=np.array([-inf]),
        row_upper=np.array([8.0]),
        lower=np.array([1.0, 0.0]),
        upper=np.array([5.0, 6.0]),
    )
    return Description(
        variables=["y", "x", "z"],
        makers=[maker(["x"], "f", {"x": 3.0}), maker(["z", "y"], "g", {"y": 1.0, "z": 2.0})],
        block=region,
        block_names=["capacity"],
    )


def test_columns_follow_the_decision_makers(description):
    problem = assemble(replace(description, bounds={"x": (2, 3)}, arguments={"tolerance": {"x": 0.5}}))
    assert problem.variables == ("x", "z", "y")
    assert problem.matrix.toarray().tolist() == [[2, 0, 1]]
    assert problem.numerators.tolist() == [[3, 0, 0], [0, 2, 1]]
    assert [*problem.lower, *problem.upper] == [2, 0, 1, 3, inf, 5]
    assert problem.stated_tolerances.tolist() == [[0.5, 0.5]]


def test_a_row_with_a_negative_denominator_is_turned_round(description):
    formula = Formula("share", "z / (-y) <= 1")
    row = Row(formula=formula, terms={Z: 1.0, Y: 1.0}, lower=-inf, upper=0.0, denominator=Affine({Y: -1.0}))
    problem = assemble(replace(description, constraints=[Constraint(label="share", rows=[row])]))
    assert problem.constraints == ("share", "capacity")
    assert [*problem.row_lower, *problem.row_upper] == [0, -inf, inf, 8]


def test_a_variable_that_nobody_controls_is_named(description):
    with pytest.raises(InputError, match="nobody controls y, z"):
        assemble(replace(description, makers=description.makers[:1]))
