"""What the linear models lose against `fgp-exact`, on its own objective."""

import numpy as np
from matplotlib.ticker import PercentFormatter

from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.definitions import APPROXIMATE, EXACT, weightings_of
from fgpbench.report.analysis.statistics import Estimate
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count, share, significant
from fgpbench.report.render.charts import Row, interval_chart
from fgpbench.report.render.style import GUIDE
from fgpbench.thresholds import ACCURACY

# Unless the sides are materialised, DuckDB may join on the scenario first, and so pair every instance with every other.
_COSTS = """
    WITH exact AS MATERIALIZED (
        SELECT s, scenario, shortfall, status = 'optimal' AS proved FROM runs
        WHERE m = $exact AND coalesce(limit_scale, 1) = 1 AND s IN (SELECT unnest($settings))),
    linear AS MATERIALIZED (
        SELECT i, s, m, scenario, shortfall, beyond_limit FROM runs WHERE list_contains($methods, m)),
    matched AS (
        SELECT i, own.m, own.shortfall, own.shortfall - exact.shortfall AS difference,
               CASE WHEN abs(difference) > $tie * greatest(1, exact.shortfall) THEN difference ELSE 0 END AS excess,
               CASE WHEN difference IS NULL THEN 'unsolved' WHEN NOT exact.proved THEN 'unproved'
                    WHEN own.beyond_limit THEN 'beyond' ELSE 'compared' END AS kind
        FROM linear own JOIN exact USING (s, scenario))
    SELECT i, m, count_if(kind = 'compared') AS compared, count_if(kind = 'unsolved') AS unsolved,
           count_if(kind = 'unproved') AS unproved, count_if(kind = 'beyond') AS beyond,
           avg(excess) FILTER (kind = 'compared') AS excess, avg(shortfall) FILTER (kind = 'compared') AS shortfall,
           avg((excess = 0)::INTEGER) FILTER (kind = 'compared') AS equal
    FROM matched GROUP BY i, m"""
_KINDS = {"compared": "Compared", "unsolved": "No solution", "unproved": "Not proved", "beyond": "Worse than a limit"}
_AVOIDABLE = "Avoidable share"


def build_section(aggregates: Aggregates) -> Section:
    section = Section("What does linearising cost?")
    plan = aggregates.plan
    ran = aggregates.stored.sum(axis=0)
    exacts = [method for method in plan.methods if method.name == EXACT and ran[method.index]]
    if not exacts:
        return section
    exact = max(exacts, key=lambda method: (ran[method.index], not method.options))
    # Under another weighting a method aims at another shortfall than the one that is scored, and so does not count.
    own = exact.stated_options.get("weighting")
    settings = [index for index, setting in enumerate(plan.settings) if own in (None, setting.weighting)]
    weightings = {plan.settings[setting].weighting for setting in settings}
    methods = [m for m in plan.methods if m.name in APPROXIMATE and weightings <= weightings_of(m, plan)]
    if not (settings and methods):
        return section
    indices = [method.index for method in methods]
    grids = aggregates.database.grids(_COSTS, tie=ACCURACY, exact=exact.index, methods=indices, settings=settings)
    costs = []
    counts = []
    rows = []
    for method in methods:
        numbers = {Column(label, count): np.nansum(grids[kind][:, method.index]) for kind, label in _KINDS.items()}
        counts.append({METHOD: method.label, **numbers})
        if (compared := grids["compared"][:, method.index] > 0).any():
            excess, shortfall, equal = (grids[key][compared, method.index] for key in ("excess", "shortfall", "equal"))
            shares = np.divide(excess, shortfall, out=np.zeros_like(excess), where=shortfall > 0)
            avoidable = Estimate.of(shares)
            rows.append(Row(method.label, method.look, {_AVOIDABLE: avoidable}))
            costs.append(
                {METHOD: method.label, INSTANCES: len(shares), Column("Mean excess", significant): excess.mean()}
                | avoidable.cells(_AVOIDABLE, share, "95% interval")
                | {Column("Median share", share): np.median(shares)}
                | {Column("Scenarios with no excess", share): equal.mean()}
            )
    section.blocks.append(
        f"The linear models approximate the weighted shortfall that {exact.label} minimises. The excess is a method's "
        "shortfall minus the exact one, on the same instance and scenario. The avoidable share is an instance's excess "
        "divided by the method's own shortfall there. With hard_limits = false a solution may exceed the decision "
        "goals' tolerances, and so have a negative excess."
    )
    if costs:
        caption = f"The cost of linearising, against {exact.label}: means over instances."
        section.blocks += [_chart(rows, exact.label), Table.of("linearising", caption, costs)]
        section.findings.append(_finding({row.label: row.estimates[_AVOIDABLE].mean for row in rows}, exact.label))
    caption = (
        "The scenarios behind that cost. One is left out if either method has no solution, if the exact optimum was "
        "not proved, or if an objective is worse than its limit at the linear model's solution, which hides part of "
        "its shortfall. Only the limit scale 1 counts, since the shortfall is scored on the problem's own limits."
    )
    section.blocks.append(Table.of("linearising-scenarios", caption, counts))
    return section


def _finding(shares: dict[str, float], exact: str) -> str:
    first = next(iter(shares))
    text = (
        f"Where {exact} proved its optimum and no objective is worse than its limit, it avoids {share(shares[first])} "
        f"of the weighted shortfall of {first}."
    )
    closest = min(shares, key=lambda label: abs(shares[label]))
    return text if closest == first else f"{text} {closest} comes closest to it, with {share(shares[closest])}."


def _chart(rows: list[Row], exact: str) -> Chart:
    chart = interval_chart("linearising", f"The share of each method's weighted shortfall that {exact} avoids.", rows)
    (panel,) = chart.figure.axes
    panel.axvline(0, color=GUIDE, linewidth=0.8)
    low, high = panel.get_xlim()
    panel.set_xlim(min(low, -0.005), max(high, 0.05))
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    return chart
