"""The ways to each point. A *route* is one method at one setting, with all the weight vectors that give that point."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.scenarios import AXES
from fgpbench.report.analysis.database import AT_SETTING, Database
from fgpbench.report.one_problem.dominance import Places
from fgpbench.report.one_problem.subject import Subject
from fgpbench.thresholds import ACCURACY

# What a page can hold, and a browser can filter without a pause.
MOST_ROUTES = 150_000
_MOST_MEMBERSHIPS = 2_000_000

_SINGLES = f"""
    SELECT route, s, m, scenario, hits, status = 'optimal' AS is_proved, coalesce(tied, false) AS is_tied,
           coalesce(pareto_gain > 0, false) AS is_inefficient, {", ".join(axis.name for axis in AXES)}
    FROM routes JOIN runs USING (s, m, scenario) QUALIFY row_number() OVER (PARTITION BY route) = 1 ORDER BY route"""
_EVERY_ROUTE = "SELECT route AS place, s, m, scenario FROM routes"
_SOME_ROUTES = """
    SELECT place, s, m, scenario
    FROM routes JOIN (SELECT unnest($routes) AS route, generate_subscripts($routes, 1) - 1 AS place) USING (route)"""


@dataclass(frozen=True, kw_only=True)
class Routes:
    """All but `hits` is of one scenario of each route: the one whose weights are nearest to equal."""

    numbers: Places  # in the database
    settings: Places  # of the parameters
    methods: Places
    scenarios: Places
    hits: Places  # how many scenarios take the route
    axes: Floats  # a column for each of AXES; NaN where the method does not use it
    weights: Floats  # NaN likewise
    objectives: Floats
    memberships: Floats
    is_proved: Flags
    is_tied: Flags
    is_inefficient: Flags  # by the audit

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, chosen: Any) -> "Routes":
        return Routes(**{field.name: getattr(self, field.name)[chosen] for field in fields(self)})


def find_routes(database: Database, subject: Subject) -> Routes:
    """Where there are too many, those with the highest least membership at each setting of the parameters."""
    width = len(subject.objectives)
    # The odd offset keeps round numbers away from the edges. What noise still splits is joined later.
    cell = ", ".join(f"floor(objectives[{k}] * slopes[{k}] * 1e6 + 0.37)" for k in range(1, width + 1))
    database.rows(
        f"""
        CREATE TABLE routes AS
        WITH yardsticks AS (SELECT unnest($slopes) AS slopes, generate_subscripts($slopes, 1) - 1 AS s),
        found AS (
            SELECT s, m, count(*) AS hits, max(mu_min) AS least, max(mu_mean) AS mean,
                   arg_min(scenario, coalesce(list_max(weights) - list_min(weights), 0)) AS scenario
            FROM runs JOIN yardsticks USING (s) WHERE mu_min IS NOT NULL GROUP BY m, {AT_SETTING}, hash({cell})),
        kept AS (
            SELECT *, row_number() OVER (PARTITION BY s ORDER BY least DESC, mean DESC, m, scenario) AS place
            FROM found ORDER BY place, s LIMIT $most)
        SELECT row_number() OVER (ORDER BY s, m, scenario) - 1 AS route, s, m, scenario, hits FROM kept""",
        slopes=subject.slopes.tolist(),
        most=min(MOST_ROUTES, _MOST_MEMBERSHIPS // width),
    )
    singles = database.arrays(_SINGLES)
    shape = len(singles["route"]), width
    return Routes(
        numbers=singles["route"].astype(np.intp),
        settings=singles["s"].astype(np.intp),
        methods=singles["m"].astype(np.intp),
        scenarios=singles["scenario"].astype(np.intp),
        hits=singles["hits"].astype(np.intp),
        axes=np.column_stack([singles[axis.name] for axis in AXES]),
        weights=_vectors(database, "weights", shape, _EVERY_ROUTE),
        objectives=_vectors(database, "objectives", shape, _EVERY_ROUTE),
        memberships=_vectors(database, "memberships", shape, _EVERY_ROUTE),
        is_proved=singles["is_proved"] > 0,
        is_tied=singles["is_tied"] > 0,
        is_inefficient=singles["is_inefficient"] > 0,
    )


def stored_points(database: Database, routes: Routes, variable_count: int) -> Floats:
    """The x of each of these routes."""
    return _vectors(database, "x", (len(routes), variable_count), _SOME_ROUTES, routes=routes.numbers.tolist())


def points_differ(database: Database, routes: Routes, others: Routes) -> Flags:
    """Whether each route has another x than its counterpart, by more than noise in some variable."""
    places = database.arrays(
        """
        WITH pairs AS (
            SELECT unnest($routes) AS route, unnest($others) AS other, generate_subscripts($routes, 1) - 1 AS place),
        points AS NOT MATERIALIZED (SELECT route, x FROM runs JOIN routes USING (s, m, scenario))
        SELECT place FROM pairs JOIN points own USING (route) JOIN points theirs ON theirs.route = other
        WHERE list_bool_or([
            abs(pair[1] - pair[2]) > $accuracy * greatest(abs(pair[1]), abs(pair[2]), $accuracy)
            FOR pair IN list_zip(own.x, theirs.x)])""",
        routes=routes.numbers.tolist(),
        others=others.numbers.tolist(),
        accuracy=ACCURACY,
    )["place"]
    return np.isin(np.arange(len(routes)), places)


def _vectors(database: Database, column: str, shape: tuple[int, int], wanted: str, **parameters: Any) -> Floats:
    entries = database.arrays(
        f"""SELECT place, generate_subscripts({column}, 1) - 1 AS entry, unnest({column}) AS value
        FROM runs JOIN ({wanted}) USING (s, m, scenario)""",
        **parameters,
    )
    vectors = np.full(shape, np.nan)
    vectors[entries["place"].astype(np.intp), entries["entry"].astype(np.intp)] = entries["value"]
    return vectors
