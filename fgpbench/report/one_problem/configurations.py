"""A *configuration* is one method at one setting, with all the weight vectors that give one solution."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.scenarios import AXES
from fgpbench.report.analysis.database import AT_SETTING, Database
from fgpbench.report.one_problem.dominance import Places
from fgpbench.thresholds import ACCURACY

# What a page can hold, and a browser can filter without a pause.
MOST_CONFIGURATIONS = 150_000
_MOST_MEMBERSHIPS = 2_000_000

_SINGLES = f"""
    SELECT id, s, m, scenario, counts, status = 'optimal' AS is_proved, coalesce(tied, false) AS is_tied,
           coalesce(pareto_gain > 0, false) AS is_inefficient, mu_decision, {", ".join(axis.name for axis in AXES)}
    FROM configurations JOIN runs USING (s, m, scenario)
    QUALIFY row_number() OVER (PARTITION BY id) = 1 ORDER BY id"""


@dataclass(frozen=True, kw_only=True)
class Configurations:
    """All but `counts` is of one scenario of each configuration: the one whose weights are nearest to equal."""

    ids: Places  # in the database
    settings: Places  # of the parameters
    methods: Places
    scenarios: Places
    counts: Places  # of the scenarios
    axes: Floats  # a column for each of AXES; NaN where the method does not use it
    weights: Floats  # NaN likewise
    objectives: Floats
    memberships: Floats
    decisions: Floats  # the least membership of the decision goals
    is_proved: Flags
    is_tied: Flags
    is_inefficient: Flags  # by the audit

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, chosen: Any) -> "Configurations":
        return Configurations(**{field.name: getattr(self, field.name)[chosen] for field in fields(self)})


def find_configurations(database: Database, width: int) -> Configurations:
    """`width` counts the objectives. Of too many, those with the highest least membership at each setting are kept."""
    database.rows(
        f"""
        CREATE TABLE configurations AS
        WITH found AS (
            SELECT s, m, count(*) AS counts, max(mu_min) AS least, max(mu_mean) AS mean,
                   arg_min(scenario, coalesce(list_max(weights) - list_min(weights), 0)) AS scenario
            FROM solved GROUP BY m, {AT_SETTING}, compromise, round(mu_decision, 6)),
        kept AS (
            SELECT *, row_number() OVER (PARTITION BY s ORDER BY least DESC, mean DESC, m, scenario) AS place
            FROM found ORDER BY place, s LIMIT $most)
        SELECT row_number() OVER (ORDER BY s, m, scenario) - 1 AS id, s, m, scenario, counts FROM kept""",
        most=min(MOST_CONFIGURATIONS, _MOST_MEMBERSHIPS // width),
    )
    singles = database.arrays(_SINGLES)
    ids = singles["id"].astype(np.intp)
    return Configurations(
        ids=ids,
        settings=singles["s"].astype(np.intp),
        methods=singles["m"].astype(np.intp),
        scenarios=singles["scenario"].astype(np.intp),
        counts=singles["counts"].astype(np.intp),
        axes=np.column_stack([singles[axis.name] for axis in AXES]),
        weights=stored_vectors(database, "weights", ids, width),
        objectives=stored_vectors(database, "objectives", ids, width),
        memberships=stored_vectors(database, "memberships", ids, width),
        decisions=singles["mu_decision"],
        is_proved=singles["is_proved"] > 0,
        is_tied=singles["is_tied"] > 0,
        is_inefficient=singles["is_inefficient"] > 0,
    )


def points_differ(database: Database, configurations: Configurations, others: Configurations) -> Flags:
    """Whether each configuration has another x than its counterpart, by more than noise in some variable."""
    places = database.arrays(
        """
        WITH pairs AS (SELECT unnest($ids) AS id, unnest($others) AS other, generate_subscripts($ids, 1) - 1 AS place),
        points AS NOT MATERIALIZED (SELECT id, x FROM runs JOIN configurations USING (s, m, scenario))
        SELECT place FROM pairs JOIN points own USING (id) JOIN points theirs ON theirs.id = other
        WHERE list_bool_or([
            abs(pair[1] - pair[2]) > $accuracy * greatest(abs(pair[1]), abs(pair[2]), $accuracy)
            FOR pair IN list_zip(own.x, theirs.x)])""",
        ids=configurations.ids.tolist(),
        others=others.ids.tolist(),
        accuracy=ACCURACY,
    )["place"]
    return np.isin(np.arange(len(configurations)), places)


def stored_vectors(database: Database, column: str, ids: Places, width: int) -> Floats:
    """A column of lists, with a row for each of these configurations."""
    entries = database.arrays(
        f"""
        WITH wanted AS (SELECT unnest($ids) AS id, generate_subscripts($ids, 1) - 1 AS place)
        SELECT place, generate_subscripts({column}, 1) - 1 AS entry, unnest({column}) AS value
        FROM runs JOIN (FROM configurations JOIN wanted USING (id)) USING (s, m, scenario)""",
        ids=ids.tolist(),
    )
    vectors = np.full((len(ids), width), np.nan)
    vectors[entries["place"].astype(np.intp), entries["entry"].astype(np.intp)] = entries["value"]
    return vectors
