"""What the linear models lose against `fgp-exact`, on its own objective."""

import numpy as np
from matplotlib.ticker import PercentFormatter

from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.definitions import weightings_of
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import mean_interval
from fgpbench.report.document import Chart, Column, Section, Table
from fgpbench.report.notation import count, share, significant
from fgpbench.report.render.rows import Estimate, draw_estimates, row_panels
from fgpbench.report.render.style import GUIDE
from fgpbench.thresholds import ACCURACY

_EXACT = "fgp-exact"
_LINEAR = ("fgp", "fgp-taylor", "fgp-local")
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
               CASE WHEN difference IS NULL THEN 'no_point' WHEN NOT exact.proved THEN 'unproved'
                    WHEN own.beyond_limit THEN 'past_limit' ELSE 'compared' END AS kind
        FROM linear own JOIN exact USING (s, scenario))
    SELECT i, m, count_if(kind = 'compared') AS compared, count_if(kind = 'no_point') AS no_point,
           count_if(kind = 'unproved') AS unproved, count_if(kind = 'past_limit') AS past_limit,
           avg(excess) FILTER (kind = 'compared') AS excess, avg(shortfall) FILTER (kind = 'compared') AS shortfall,
           avg((excess = 0)::INTEGER) FILTER (kind = 'compared') AS equal
    FROM matched GROUP BY i, m"""
_COST_COLUMNS = [
    METHOD,
    INSTANCES,
    Column("Mean excess", significant),
    Column("Avoidable share", share),
    Column("95% interval", share),
    Column("Median share", share),
    Column("Scenarios with no excess", share),
]
_KINDS = {"compared": "Compared", "no_point": "No point", "unproved": "Not proved", "past_limit": "Past a limit"}


def build_section(aggregates: Aggregates) -> Section:
    section = Section("What does linearising cost?")
    ran = aggregates.stored.sum(axis=0)
    exacts = [method for method in aggregates.plan.methods if method.name == _EXACT and ran[method.index]]
    methods = [method for method in aggregates.plan.methods if method.name in _LINEAR]
    if not (exacts and methods):
        return section
    exact = max(exacts, key=lambda method: (ran[method.index], not method.options))
    settings = _settings_weighted_alike(aggregates, exact)
    weightings = {aggregates.plan.settings[setting].weighting for setting in settings}
    # A method with other weights aims at another shortfall, so its excess would not be that of linearising.
    methods = [method for method in methods if weightings <= weightings_of(method, aggregates.plan)]
    if not (settings and methods):
        return section
    indices = [method.index for method in methods]
    grids = aggregates.database.grids(_COSTS, tie=ACCURACY, exact=exact.index, methods=indices, settings=settings)
    costs = []
    counts = []
    estimates = {}
    for method in methods:
        counts.append([method.label, *(np.nansum(grids[kind][:, method.index]) for kind in _KINDS)])
        compared = grids["compared"][:, method.index] > 0
        if compared.any():
            excess, shortfall, equal = (grids[key][compared, method.index] for key in ("excess", "shortfall", "equal"))
            shares = np.divide(excess, shortfall, out=np.zeros_like(excess), where=shortfall > 0)
            summary = excess.mean(), shares.mean(), mean_interval(shares), np.median(shares), equal.mean()
            costs.append([method.label, len(shares), *summary])
            estimates[method] = Estimate(mean=shares.mean(), interval=mean_interval(shares), look=method.look)
    section.blocks.append(
        f"The linear models approximate the weighted shortfall that {exact.label} minimises. The excess is a method's "
        "shortfall less the exact one, on the same instance and scenario. The avoidable share is an instance's excess "
        "over the method's own shortfall there. With hard_limits = false a point may leave the leader's windows, "
        "and so have a negative excess."
    )
    if costs:
        caption = f"The cost of linearising, against {exact.label}: means over instances."
        section.blocks.append(_chart(estimates, exact))
        section.blocks.append(
            Table(name="linearising", caption=caption, columns=_COST_COLUMNS, rows=costs).without_empty_columns()
        )
        section.findings.append(_finding(estimates, exact))
    caption = (
        "The scenarios behind that cost. One is left out if either method has no point, if the exact optimum was not "
        "proved, or if the linear model's point is past a limit, where clipping hides part of its shortfall. "
        "Only the limit scale 1 counts, since the shortfall is scored on the problem's own limits."
    )
    columns = [METHOD, *(Column(label, count) for label in _KINDS.values())]
    section.blocks.append(Table(name="linearising-scenarios", caption=caption, columns=columns, rows=counts))
    return section


def _finding(estimates: dict[ReportedMethod, Estimate], exact: ReportedMethod) -> str:
    first = next(iter(estimates))
    text = (
        f"Where {exact.label} proved its optimum and no limit was passed, it avoids {share(estimates[first].mean)} of "
        f"the weighted shortfall of {first.label}."
    )
    closest = min(estimates, key=lambda method: estimates[method].mean)
    if closest != first:
        text += f" {closest.label} comes closest to it, with {share(estimates[closest].mean)}."
    return text


def _chart(estimates: dict[ReportedMethod, Estimate], exact: ReportedMethod) -> Chart:
    figure, (panel,) = row_panels([method.label for method in estimates], ["Avoidable share of the shortfall"])
    panel.axvline(0, color=GUIDE, linewidth=0.8)
    draw_estimates(panel, list(estimates.values()))
    low, high = panel.get_xlim()
    panel.set_xlim(min(low, -0.005), max(high, 0.05))
    panel.xaxis.set_major_formatter(PercentFormatter(1))
    caption = (
        f"The share of each method's weighted shortfall that {exact.label} avoids, with 95% intervals where there are "
        "enough instances."
    )
    return Chart("linearising", caption, figure)


def _settings_weighted_alike(aggregates: Aggregates, exact: ReportedMethod) -> list[int]:
    """Under a weighting of its own, the exact method minimises another shortfall than the one that is scored."""
    own = exact.stated_options.get("weighting")
    return [index for index, setting in enumerate(aggregates.plan.settings) if own in (None, setting.weighting)]
