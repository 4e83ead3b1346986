"""Each level's least membership, where some instance has three or more levels."""

import numpy as np

from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.statistics import known, mean_of
from fgpbench.report.document import Column, Section
from fgpbench.report.notation import count, extremes, fixed

_LEVELS = Column("Levels", count)
_EXPLANATION = (
    "A level's satisfaction is the least membership among the objectives of its decision makers. Level 1 is the "
    "leader. Elsewhere on this page the followers are all the levels below it, and the decision goals are those of "
    "every level but the last."
)


def build_section(aggregates: Aggregates) -> Section:
    """Instances with different numbers of levels have rows of their own, as a level means another thing in each."""
    section = Section("How well does each method serve each level?")
    database = aggregates.database
    depths = database.grids("SELECT i, m, max(len(mu_levels)) AS depth FROM compared GROUP BY i, m")["depth"]
    deepest = int(known(depths.ravel()).max(initial=0))
    if deepest < 3:
        return section
    means = ", ".join(f'avg(mu_levels[{level}]) AS "Level {level}"' for level in range(1, deepest + 1))
    grids = database.grids(f"SELECT i, m, {means} FROM compared GROUP BY i, m")
    section.blocks.append(_EXPLANATION)
    for cohort in aggregates.cohorts:
        records = []
        for depth in np.unique(known(depths[cohort.instances].ravel())).astype(int):
            lowest = []
            for method in cohort.methods:
                if (solved := cohort.instances & (depths[:, method.index] == depth)).any():
                    cells = {Column(level, fixed): mean_of(grid[solved, method.index]) for level, grid in grids.items()}
                    records.append({METHOD: method.label, _LEVELS: depth, INSTANCES: solved.sum(), **cells})
                    last = cells[Column(f"Level {depth}", fixed)]
                    lowest.append((last, fixed(last), method.label))
            if lowest and depth > 2 and not cohort.suffix:
                section.findings.append(f"With {depth} levels, the last level's satisfaction is {extremes(lowest)}.")
        if records:
            caption = f"Each level's satisfaction on {cohort.scope}: means over instances. {aggregates.priorities_note}"
            section.blocks.append(cohort.table("levels", caption.strip(), records))
    return section
