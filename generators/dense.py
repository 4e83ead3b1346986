"""Full rows of mixed sign that cut a box around an interior point."""

import math
from typing import Self

import numpy as np
from pydantic import model_validator

from fgpbench.model.family import Family
from fgpbench.model.problem import Problem
from fgpbench.model.region import Region, SparseRows
from fgpbench.model.stream import RandomStream, rounded

from .arithmetic import DECIMALS, exact_product
from .decision_makers import multilevel_problem, numbered
from .objectives import benchmark_objectives
from .options import ConstraintCountOptions, check_size


class DenseOptions(ConstraintCountOptions):
    @model_validator(mode="after")
    def _matrix_fits(self) -> Self:
        check_size(self.rows * self.variables, "matrix", "variables or constraints")
        return self


def build(options: DenseOptions, stream: RandomStream) -> Problem:
    """Every row has slack at one random point of the box 0 <= x <= 4. The origin is seldom feasible."""
    rows = options.rows
    columns = options.variables
    matrix = SparseRows.of_table(stream.substream("entries").uniform(-10, 10, (rows, columns), DECIMALS))
    point = stream.substream("point").uniform(0.5, 2, columns, DECIMALS)
    activity = exact_product(matrix, point)
    # A row's spread over the box grows as sqrt(n). Slack in step with it keeps the rows binding at every size.
    slack = math.sqrt(columns) * stream.substream("slack").uniform(0.5, 5, rows)
    is_at_least = stream.substream("senses").integers(0, 2, rows) == 1
    region = Region(
        matrix=matrix,
        row_lower=np.where(is_at_least, rounded(activity - slack, DECIMALS), -np.inf),
        row_upper=np.where(is_at_least, np.inf, rounded(activity + slack, DECIMALS)),
        lower=np.zeros(columns),
        upper=np.full(columns, 4.0),
    )
    return multilevel_problem(options, numbered("x", columns), benchmark_objectives(options, stream, columns), region)


FAMILY = Family(summary="Full <= and >= rows of mixed sign, inside a box", build=build, options=DenseOptions)
