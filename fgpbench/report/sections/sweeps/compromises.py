"""The distinct compromises of one instance, and the share of the weight vectors that leads to each."""

from typing import Any

import numpy as np

from fgpbench.model.scenarios import AXES, TOLERANCE
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.database import AT_SETTING, SETTING
from fgpbench.report.analysis.metrics import FOLLOWER, LEADER, LEAST, MEAN
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.document import Chart, Column, Record, Table
from fgpbench.report.notation import count, counted, joined, share
from fgpbench.report.render.style import WIDTH, panels, unit_square, wrapped

_MOST_DRAWN = 50
_MOST_LISTED = 10
_SCORES = (LEAST, MEAN, LEADER, FOLLOWER)
_COLUMNS = [METHOD, Column("Rank", count), Column("Share", share), Column("First scenario", lambda n: f"{n:.0f}")]
_COLUMNS += [score.column for score in _SCORES]
_DISTANCE_FROM_DEFAULTS = " + ".join(f"abs(ln(greatest({axis.name}, 1e-300) / {axis.default}))" for axis in AXES)
_NEAREST_SETTING = f"""
    SELECT {AT_SETTING} FROM cells_by_setting WHERE i = $instance AND m = $method AND {LEAST.key} IS NOT NULL
    ORDER BY {_DISTANCE_FROM_DEFAULTS}, {AT_SETTING} LIMIT 1"""
_IS_AT_SETTING = " AND ".join(f"coalesce({column}, ${column}) = ${column}" for column in SETTING)
_COMMONEST = f"""
    WITH compromises AS (
        SELECT m, count(*) AS hits, min(scenario) AS first,
               {", ".join(f"{score.aggregate} AS {score.key}" for score in _SCORES)}
        FROM solved WHERE {_IS_AT_SETTING} AND list_contains($methods, m) GROUP BY m, compromise)
    SELECT m, count(*) OVER own, row_number() OVER (own ORDER BY hits DESC, first) AS rank,
           hits / sum(hits) OVER own, first, {", ".join(score.key for score in _SCORES)}
    FROM compromises WINDOW own AS (PARTITION BY m) QUALIFY rank <= $most ORDER BY m, rank"""

# By method: the number of compromises, then the rank, share, scenario and scores.
Found = dict[ReportedMethod, list[tuple[Any, ...]]]


def example_blocks(aggregates: Aggregates, methods: list[ReportedMethod], instance: int) -> list[Chart | Table]:
    """At the setting nearest to the defaults at which the first method was solved. It needs the view `solved`."""
    database = aggregates.database
    indices = [method.index for method in methods]
    (nearest,) = database.rows(_NEAREST_SETTING, instance=instance, method=indices[0])
    setting = dict(zip(SETTING, nearest, strict=True))
    rows = database.rows(_COMMONEST, methods=indices, most=_MOST_DRAWN, **setting)
    found = {method: own for method in methods if (own := [row[1:] for row in rows if row[0] == method.index])}
    stated = [axis for axis in AXES if axis == TOLERANCE or axis in aggregates.swept]
    values = joined(f"{axis.noun} {setting[axis.name]:g}" for axis in stated)
    where = f"{aggregates.plan.settings[setting['s']].name} at {values}"
    if len(aggregates.plan.instances) > 1:
        where += f", the instance with the median number of them for {methods[0].label}"
    caption = f"The commonest compromises of {where}; at most {_MOST_LISTED} for a method."
    table = Table.of("compromises", caption, _records(found, _MOST_LISTED), folded="The commonest compromises")
    return [_chart(found, where), table]


def _records(found: Found, most: int) -> list[Record]:
    rows = [[method.label, *row[1:]] for method, own in found.items() for row in own[:most]]
    return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]


def _chart(found: Found, where: str) -> Chart:
    series = {method: np.array(rows, float).T for method, rows in found.items()}
    bilevel = not np.isnan(next(iter(series.values()))[-1]).any()
    across, up = (LEADER, FOLLOWER) if bilevel else (LEAST, MEAN)
    columns = 2 if len(found) == 4 else min(len(found), 3)
    figure, axes = panels(len(found), columns, 2.6, min(WIDTH, 0.6 + 2.4 * columns))
    for panel, (method, (totals, _, shares, _, *scores)) in zip(axes, series.items(), strict=True):
        x = scores[_SCORES.index(across)]
        y = scores[_SCORES.index(up)]
        colour = method.look.colour
        areas = np.maximum(350 * shares, 2)
        panel.scatter(x, y, areas, color=(colour, 0.4), edgecolors=colour, linewidths=0.6, zorder=3)
        unit_square(panel, f"{wrapped(method.label)}\n{counted(totals[0], 'compromise')}")
        panel.set(xlim=(-0.1, 1.1), ylim=(-0.1, 1.1))
    figure.supxlabel(across.label, fontsize="medium")
    figure.supylabel(up.label, fontsize="medium")
    caption = (
        f"The distinct compromises of {where}. A circle's area is the share of the weight vectors that leads to it."
    )
    if any(rows[0][0] > _MOST_DRAWN for rows in found.values()):
        caption += f" The {_MOST_DRAWN} commonest are drawn."
    return Chart("compromises", caption, figure, data=_records(found, _MOST_DRAWN))
