"""The benchmark family: a sparse packing polytope, A x <= b with A >= 0."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fgpbench.errors import InputError
from fgpbench.model.family import Family
from fgpbench.model.problem import Problem
from fgpbench.model.region import Region
from fgpbench.model.stream import RandomStream, rounded

from .arithmetic import DECIMALS, exact_product, scattered_matrix
from .decision_makers import multilevel_problem, numbered
from .objectives import benchmark_objectives
from .options import MAX_VARIABLES, ConstraintCountOptions, check_size


class SparseOptions(ConstraintCountOptions):
    column_entries: int = Field(
        5, ge=1, le=MAX_VARIABLES, description="Entries in each column, or all its rows if there are fewer"
    )
    density: float | None = Field(
        None, gt=0, le=1, description="Share of each column that is filled, in place of column_entries"
    )

    @property
    def entries(self) -> int:
        if self.density is None:
            return min(self.column_entries, self.rows)
        return max(math.floor(self.density * self.rows + 0.5), 1)

    @model_validator(mode="after")
    def _matrix_fits(self) -> Self:
        if self.density is not None and "column_entries" in self.model_fields_set:
            raise InputError("density and column_entries set the same thing. Give one of them")
        check_size(self.entries * self.variables, "matrix", "variables, column_entries or density")
        return self


def build(options: SparseOptions, stream: RandomStream) -> Problem:
    """x = 0 is feasible, and the feasible set is bounded because every column has a positive entry."""
    matrix = scattered_matrix(stream, options.rows, options.variables, options.entries)
    point = stream.substream("point").uniform(0, 2, options.variables, DECIMALS)
    slack = stream.substream("slack").uniform(1.05, 1.5, options.rows)
    region = Region(
        matrix=matrix,
        row_lower=np.full(options.rows, -np.inf),
        row_upper=rounded(exact_product(matrix, point) * slack + 0.001, DECIMALS),
        lower=np.zeros(options.variables),
        upper=np.full(options.variables, np.inf),
    )
    objectives = benchmark_objectives(options, stream, options.variables)
    return multilevel_problem(options, numbered("x", options.variables), objectives, region)


FAMILY = Family(
    summary="Sparse <= rows with positive entries; the benchmark family", build=build, options=SparseOptions
)
