"""Production planning: head office wants profit for each unit of cost, and the plants want output for each hour."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fgpbench.model.arrays import Floats
from fgpbench.model.family import Family
from fgpbench.model.problem import Objective, Problem
from fgpbench.model.region import Region, SparseRows
from fgpbench.model.stream import RandomStream, rounded

from .arithmetic import DECIMALS, exact_product, scattered_matrix
from .decision_makers import multilevel_problem, numbered
from .objectives import AffineRows, objective_names, preferences, ratio_objectives
from .options import MAX_VARIABLES, SizedOptions, check_size


class ProductionOptions(SizedOptions):
    materials: int | None = Field(
        None, ge=1, le=MAX_VARIABLES, description="Number of scarce materials; unset: half the products"
    )
    product_materials: int = Field(
        3, ge=1, le=MAX_VARIABLES, description="Materials in each product, or all if there are fewer"
    )

    @property
    def rows(self) -> int:
        return self.materials or max(self.variables // 2, 1)

    @property
    def entries(self) -> int:
        return min(self.product_materials, self.rows)

    @model_validator(mode="after")
    def _matrix_fits(self) -> Self:
        check_size((self.entries + 3) * self.variables, "matrix", "variables or product_materials")
        return self


def build(options: ProductionOptions, stream: RandomStream) -> Problem:
    """One variable a product. A random plan meets every row with room to spare, and demand bounds each product."""
    products = options.variables
    plan = stream.substream("plan").uniform(1, 10, products, 1)
    cost = stream.substream("cost").uniform(5, 20, products, 2)
    hours = stream.substream("hours").uniform(1, 4, products, 2)
    usage = scattered_matrix(stream, options.rows, products, options.entries)
    matrix = SparseRows.stacked(usage, SparseRows.of_table(np.array([cost, hours, np.ones(products)])))
    planned = exact_product(matrix, plan)
    planned_cost, planned_hours, planned_output = planned[options.rows :]
    slack = stream.substream("slack").uniform(1.1, 1.5, options.rows + 2)
    capacity = rounded(planned[:-1] * slack + 1, 1)  # of each material, of the budget and of labour
    region = Region(
        matrix=matrix,
        row_lower=np.append(np.full(len(capacity), -np.inf), rounded(0.5 * planned_output, 1)),
        row_upper=np.append(capacity, np.inf),
        lower=np.zeros(products),
        upper=rounded(plan * stream.substream("demand").uniform(1.5, 3, products), 1),
    )
    return multilevel_problem(
        options,
        numbered("product", products),
        _objectives(options, stream, cost, hours, planned_cost=planned_cost, planned_hours=planned_hours),
        region,
        constraints=[*numbered("material", options.rows), "budget", "labour", "contract"],
    )


def _objectives(
    options: ProductionOptions,
    stream: RandomStream,
    cost: Floats,
    hours: Floats,
    planned_cost: float,
    planned_hours: float,
) -> list[Objective]:
    """Each of the leader's objectives is one market's prices; each of a follower's is one measure of output."""
    count = options.objective_count
    is_leader = np.arange(count) < options.leader_objectives
    liking = preferences(options, stream, options.variables)
    inputs = np.where(is_leader[:, None], cost, hours)
    yields = np.where(is_leader[:, None], 0.5 + 0.4 * liking, np.maximum(3 + 2 * liking, 0.1))
    fixed_share = stream.substream("overhead").uniform(0.1, 0.3, count)
    overhead = rounded(fixed_share * np.where(is_leader, planned_cost, planned_hours), 2)
    return ratio_objectives(
        options,
        stream,
        numerators=AffineRows(rounded(inputs * yields, DECIMALS), np.zeros(count)),
        denominators=AffineRows(inputs, overhead),
        names=objective_names(options, "profit", "output"),
        sense="maximize",
    )


FAMILY = Family(
    summary="Production planning: profit for each unit of cost, output for each hour",
    build=build,
    options=ProductionOptions,
)
