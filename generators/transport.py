"""A balanced transportation network: equalities only, one of them redundant, and highly degenerate."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from fgpbench.errors import InputError
from fgpbench.model.family import Family
from fgpbench.model.problem import Objective, Problem
from fgpbench.model.region import Region, SparseRows
from fgpbench.model.stream import RandomStream, rounded

from .arithmetic import DECIMALS, exact_product
from .decision_makers import multilevel_problem, numbered
from .objectives import AffineRows, objective_names, preferences, ratio_objectives
from .options import MAX_VARIABLES, SizedOptions

_LOAD = 10  # every supply and demand is a small multiple of this, so that many partial sums coincide


class TransportOptions(SizedOptions):
    variables: int = Field(20, ge=4, le=MAX_VARIABLES, description="Number of variables, one a route")
    depots: int | None = Field(
        None, ge=2, le=1000, description="Number of depots; unset: the square root of the routes, the most allowed"
    )

    @model_validator(mode="after")
    def _each_depot_has_a_market(self) -> Self:
        if self.depots is not None and self.depots**2 > self.variables:
            raise InputError(
                f"depots = {self.depots} needs at least {self.depots**2} variables, and there are {self.variables}. "
                "Lower depots or raise variables"
            )
        return self


def build(options: TransportOptions, stream: RandomStream) -> Problem:
    """Supplies and demands are the whole-number totals of a plan that serves each market from one depot."""
    routes = options.variables
    depots = options.depots or math.isqrt(routes)
    markets = math.ceil(routes / depots)
    # Where the routes do not fill the grid, the last depots have none to the last market.
    cells = np.arange(depots * markets)
    depot, market = np.divmod(cells, markets)
    exists = market * depots + depot < routes
    depot = depot[exists]
    market = market[exists]

    # A route has a 1 in its depot's row, and a 1 in its market's.
    entry_rows = np.concatenate([depot, depots + market])
    entry_columns = np.tile(np.arange(routes), 2)
    matrix = SparseRows.of_entries(entry_rows, entry_columns, np.ones(2 * routes), shape=(depots + markets, routes))
    demand = _LOAD * stream.substream("demand").integers(1, 3, markets)
    serves = depot == (markets - 1 - market) % depots  # the last market falls to the first depot, which reaches it
    totals = exact_product(matrix, np.where(serves, demand[market], 0.0))
    return multilevel_problem(
        options,
        [f"ship{i + 1}_{j + 1}" for i, j in zip(depot.tolist(), market.tolist(), strict=True)],
        _objectives(options, stream, shipped=int(demand.sum())),
        Region(
            matrix=matrix, row_lower=totals, row_upper=totals, lower=np.zeros(routes), upper=np.full(routes, np.inf)
        ),
        constraints=numbered("depot", depots) + numbered("market", markets),
    )


def _objectives(options: TransportOptions, stream: RandomStream, shipped: int) -> list[Objective]:
    """The leader minimises cost for each unit of revenue, and the followers delay for each unit of value carried."""
    count = options.objective_count
    burden = np.maximum(10 + 6 * preferences(options, stream, options.variables), 0.1)
    numerators = AffineRows(rounded(burden, DECIMALS), np.zeros(count))
    denominators = AffineRows(
        stream.substream("denominators").uniform(8, 12, (count, options.variables), DECIMALS),
        stream.substream("denominator constants").uniform(shipped, 3 * shipped, count, 1),
    )
    return ratio_objectives(options, stream, numerators, denominators, names=objective_names(options, "cost", "delay"))


FAMILY = Family(
    summary="A balanced transportation network: equalities, highly degenerate", build=build, options=TransportOptions
)
