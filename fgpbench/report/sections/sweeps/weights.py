"""How much the weights matter, over all instances."""

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.ticker import PercentFormatter

from fgpbench.model.scenarios import WEIGHTS
from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.compromises import DEFINITION, number_compromises
from fgpbench.report.analysis.database import AT_SETTING
from fgpbench.report.analysis.metrics import LEAST
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.statistics import mean_of
from fgpbench.report.document import Chart, Column, Section
from fgpbench.report.notation import fixed, share, significant
from fgpbench.report.render.style import name_rows, panels, row_height
from fgpbench.report.sections.sweeps.compromises import example_blocks

_TOP = 5
_SHARES = [f"share_{rank}" for rank in range(1, _TOP + 1)]
_RANGES = f"""
    WITH ranges AS (
        SELECT i, m, count(*) AS vectors, min({LEAST.key}) AS worst, avg({LEAST.key}) AS mean, max({LEAST.key}) AS best
        FROM runs WHERE list_contains($methods, m) GROUP BY i, m, {AT_SETTING})
    SELECT i, m, avg(vectors) AS vectors, avg(worst) AS worst, avg(mean) AS mean, avg(best) AS best
    FROM ranges WHERE mean IS NOT NULL GROUP BY i, m"""
# Ranked by a window, which unlike max(hits, n) can spill to disk.
_COMPROMISES = f"""
    WITH compromises AS (
        SELECT i, m, {AT_SETTING}, count(*) AS hits FROM solved
        WHERE list_contains($methods, m) GROUP BY i, m, {AT_SETTING}, compromise),
    ranked AS (
        SELECT i, m, row_number() OVER cell AS rank, hits / sum(hits::DOUBLE) OVER cell AS part FROM compromises
        WINDOW cell AS (
            PARTITION BY i, m, {AT_SETTING} ORDER BY hits DESC
            ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING))
    SELECT i, m, count_if(rank = 1) AS settings, count(*) / settings AS compromises,
           {", ".join(f"sum(if(rank = {rank}, part, 0)) / settings AS {name}" for rank, name in enumerate(_SHARES, 1))}
    FROM ranked GROUP BY i, m"""
_COLUMNS = {
    "vectors": Column("Weight vectors", significant),
    "compromises": Column("Distinct compromises", significant),
    "share_1": Column("Share of the commonest", share),
    "worst": Column("Least membership, worst vector", fixed),
    "mean": Column("Mean over vectors", fixed),
    "best": Column("Best vector", fixed),
}

Means = dict[ReportedMethod, dict[str, float]]


def build_section(aggregates: Aggregates) -> Section:
    section = Section("How much do the priorities matter?")
    database = aggregates.database
    weighted = [method for method in aggregates.plan.methods if WEIGHTS in method.uses]
    grids = database.grids(_RANGES, methods=[method.index for method in weighted])
    methods = [method for method in weighted if (grids["vectors"][:, method.index] > 1).any()]
    if not methods:
        return section
    indices = [method.index for method in methods]
    number_compromises(aggregates)
    grids |= database.grids(_COMPROMISES, methods=indices)
    setting = aggregates.setting_noun
    section.blocks.append(
        f"At one {setting}, many weight vectors may lead to one compromise. {DEFINITION} The best and the worst vector "
        f"are picked afterwards, for each instance and {setting}: they bound what tuning within this design could do."
    )
    for cohort in aggregates.cohorts:
        counts = (grids["vectors"][cohort.instances] > 0).sum(axis=0)
        means = {
            method: {name: mean_of(grid[cohort.instances, method.index]) for name, grid in grids.items()}
            for method in methods
            if method in cohort.methods and counts[method.index]
        }
        if not means:
            continue
        records = [
            {METHOD: method.label, INSTANCES: counts[method.index]} | {_COLUMNS[name]: own[name] for name in _COLUMNS}
            for method, own in means.items()
        ]
        caption = f"Sensitivity to the weights on {cohort.scope}: means over instances and {setting}s."
        section.blocks.append(cohort.table("weights", caption, records))
        if not section.findings:
            section.blocks.append(_chart(means, cohort.scope))
            section.findings += _findings(means, f"On {cohort.scope}, the" if aggregates.cohorts[1:] else "The")
    solved = np.flatnonzero(aggregates.answered[:, indices[0]])
    if not len(solved):  # it failed at equal priorities alone
        return section
    median_instance = int(solved[np.argsort(grids["compromises"][solved, indices[0]], kind="stable")[len(solved) // 2]])
    section.blocks += example_blocks(aggregates, methods, median_instance)
    return section


def _findings(means: Means, opening: str) -> list[str]:
    most_varied = max(means, key=lambda method: means[method]["compromises"])
    if means[most_varied]["compromises"] == 1:
        return [f"{opening} priorities do not matter: every weight vector leads a method to the same compromise."]
    gaps = {method: each["best"] - each["worst"] for method, each in means.items()}
    widest = max(gaps, key=gaps.__getitem__)
    most = "most " if len(means) > 1 else ""
    vectors, distinct = (significant(means[most_varied][name]) for name in ("vectors", "compromises"))
    return [
        f"{opening} priorities give {most or 'a '}choice with {most_varied.label}: {vectors} weight vectors lead to "
        f"{distinct} distinct compromises on average. They move the least membership {most}for {widest.label}, by "
        f"{fixed(gaps[widest])} from the worst vector to the best."
    ]


def _chart(means: Means, scope: str) -> Chart:
    labels = [method.label for method in means]
    figure, (shares, ranges) = panels(2, 2, 0.8 + 1.3 * row_height(labels))
    for row, (method, each) in enumerate(means.items()):
        parts = [each[name] for name in _SHARES]
        edges = np.cumsum([0, *parts])
        fades = [to_rgba(method.look.colour, 0.75**rank) for rank in range(_TOP)]
        widths = [*parts, max(1 - edges[-1], 0)]
        shares.barh(row, widths, 0.6, left=edges, color=[*fades, to_rgba("#dddddd")], edgecolor="white", linewidth=0.6)
        ranges.plot([each["worst"], each["best"]], [row, row], color=method.look.colour, marker="|", markersize=7)
        ranges.plot(each["mean"], row, **method.look.point)
    name_rows(shares, labels)
    name_rows(ranges, labels)
    ranges.tick_params(labelleft=False)
    shares.set(xlim=(0, 1), xlabel="Share of the weight vectors")
    shares.xaxis.set_major_formatter(PercentFormatter(1))
    low, high = ranges.get_xlim()
    ranges.set(xlim=(low - 0.01, high + 0.01), xlabel="Least membership: worst, mean, best")
    caption = (
        f"How the weight vectors share out among the compromises. First, the share that leads to each of the {_TOP} "
        f"commonest, with all others in grey. Then the least membership from the worst vector to the best. Means over "
        f"{scope}."
    )
    columns = {name: Column(f"Share of compromise {rank}") for rank, name in enumerate(_SHARES, 1)}
    columns |= {name: _COLUMNS[name] for name in ("worst", "mean", "best")}
    data = [{METHOD: m.label} | {column: own[name] for name, column in columns.items()} for m, own in means.items()]
    return Chart("weights", caption, figure, data=data)
