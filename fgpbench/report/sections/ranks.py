"""All methods at once: Friedman's ranks."""

from dataclasses import replace

from fgpbench.report.analysis.aggregates import INSTANCES, METHOD, Aggregates
from fgpbench.report.analysis.pairing import common_scores
from fgpbench.report.analysis.plan import Cohort
from fgpbench.report.analysis.statistics import LEAST_RANKED, friedman
from fgpbench.report.document import Column, Table
from fgpbench.report.notation import hundredths, joined, p_value


def rank_blocks(aggregates: Aggregates) -> list[str | Table]:
    return [block for cohort in aggregates.cohorts for block in _ranked(aggregates, cohort)]


def _ranked(aggregates: Aggregates, cohort: Cohort) -> list[str | Table]:
    methods = [method for method in cohort.methods if aggregates.answered[cohort.instances, method.index].any()]
    if len(methods) < 2:
        return []
    blocks = common_scores(aggregates, methods, cohort.instances)
    setting = aggregates.setting_noun
    if not blocks:
        return [f"On {cohort.scope}, the methods never all have a point at one {setting}, so none is ranked."]
    rankings = {score: friedman(block, score.direction) for score, block in blocks.items()}
    caption = (
        f"Mean ranks on {cohort.scope}; 1 is best. An instance counts with the {setting}s at which every "
        f"method here has a point, and {max(map(len, blocks.values())):,} had such a {setting}."
    )
    if unranked := [method.label for method in cohort.methods if method not in methods]:
        caption += f" With no point at all, and not ranked: {joined(unranked)}."
    columns = [METHOD, *(Column(score.label, hundredths) for score in rankings)]
    rows = [[method.label, *(each.mean_ranks[row] for each in rankings.values())] for row, method in enumerate(methods)]
    ranks = Table(
        name=f"ranks{cohort.suffix}",
        caption=caption,
        columns=columns,
        rows=rows,
        folded=f"Ranks on {cohort.scope}",
    )
    if all(each.p is None for each in rankings.values()):
        needs = f"Friedman's test needs three methods and {LEAST_RANKED} instances, so there is no p-value."
        return [replace(ranks, caption=f"{caption} {needs}")]
    tests = Table(
        name=f"friedman{cohort.suffix}",
        caption=f"Friedman's test of equal mean ranks on {cohort.scope}, uncorrected. "
        "Kendall's W is 1 where all instances rank the methods alike.",
        columns=[Column("Score"), INSTANCES, Column("Kendall's W", hundredths), Column("p", p_value)],
        rows=[[score.label, len(blocks[score]), each.concordance, each.p] for score, each in rankings.items()],
        folded=f"Friedman's test on {cohort.scope}",
    )
    return [ranks, tests]
