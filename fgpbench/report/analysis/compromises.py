"""The one rule by which reports tell compromises apart."""

import numpy as np

from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.thresholds import ACCURACY

DEFINITION = (
    "Two solutions are one compromise if each objective agrees to a millionth of the distance from its limit to its "
    "goal."
)


def number_compromises(aggregates: Aggregates) -> None:
    """Make the view `solved`: the solved rows, with a `compromise` that compares within a setting of the parameters."""
    database = aggregates.database
    records = aggregates.results.instances().select(["instance", "goals", "limits"]).to_pylist()
    spans = {each["instance"]: np.subtract(each["goals"], each["limits"]).tolist() for each in records if each["goals"]}
    database.rows(
        "CREATE TABLE spans AS SELECT unnest($spans::DOUBLE[][]) AS spans, unnest($names::TEXT[]) AS instance",
        spans=list(spans.values()),
        names=list(spans),
    )
    ((width,),) = database.rows("SELECT max(len(memberships)) FROM runs")
    # Memberships stop at 0 and 1, so they serve only for a constant objective, or where the goals' record is lost.
    # The odd offset keeps round numbers, such as 1/128, away from the edges where noise would split a compromise.
    cells = ", ".join(
        f"floor(coalesce(objectives[{k}] / nullif(spans[{k}], 0), memberships[{k}]) / {ACCURACY} + 0.37)"
        for k in range(1, width + 1)
    )
    database.rows(
        f"""CREATE VIEW solved AS SELECT runs.*, hash({cells}) AS compromise
        FROM runs LEFT JOIN spans USING (instance) WHERE mu_min IS NOT NULL"""
    )
