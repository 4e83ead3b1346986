"""The trade between the least and the mean membership: the sentences that state it, and its figure."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import blended_transform_factory
from scipy.optimize import isotonic_regression

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.definitions import aims_at
from fgpbench.report.analysis.metrics import LEAST, MEAN, Metric
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.reversals import find_reversals, places
from fgpbench.report.analysis.statistics import LEAST_INSTANCES, clear_sign, known, unit_interval
from fgpbench.report.document import MARK, Chart
from fgpbench.report.notation import counted, fixed, joined
from fgpbench.report.render.style import GUIDE, panels, wrapped
from fgpbench.report.verdict.standings import Standings
from fgpbench.report.wording import named, paragraph

_LABEL_WIDTH = 24  # letters
_LINE_HEIGHT = 0.15  # inches
_LABEL_GAP = 0.4  # lines


def trade_finding(aggregates: Aggregates, standings: Standings) -> str:
    fairest = standings.best(LEAST)
    richest = standings.best(MEAN)
    least = fixed(standings.mean(LEAST, fairest))
    mean = fixed(standings.mean(MEAN, richest))
    if len(standings.methods) == 1:
        return f"On average, {fairest.label} gives a least membership of {least} and a mean membership of {mean}."
    if all(np.ptp([standings.printed(score, m) for m in standings.methods]) == 0 for score in (LEAST, MEAN)):
        return f"The methods do not differ: each gives a least membership of {least} and a mean membership of {mean}."
    by_definition = ", which it is built to maximise" if aims_at(aggregates, fairest, LEAST) else ""
    if fairest == richest:
        trade = (
            f"{fairest.label} leads on both counts. It has the highest mean membership, {mean}, and the highest least "
            f"membership, {least}{by_definition}."
        )
    else:
        trade = (
            f"No method leads on both counts. {fairest.label} has the highest least membership, {least}{by_definition}."
            f" {richest.label} has the highest mean membership, {mean}, but its least is "
            f"{fixed(standings.mean(LEAST, richest))}."
        )
    return paragraph(trade, *(_doubt(aggregates, standings, score) for score in (LEAST, MEAN)))


def _doubt(aggregates: Aggregates, standings: Standings, score: Metric) -> str:
    """The methods that are level with the best, and the groups in which another is clearly ahead of it."""
    if standings.instance_count < LEAST_INSTANCES:
        return ""
    best = standings.best(score)
    leads = {m: standings.values(score, best) - standings.values(score, m) for m in standings.methods if m != best}
    level = [method for method, lead in leads.items() if clear_sign(known(lead)) <= 0]
    ahead = [lead for method, lead in leads.items() if method not in level]
    losses = [each for lead in ahead for each in find_reversals(lead, aggregates.factors) if each.is_clear]
    clauses = []
    if tied := [method for method in level if standings.printed(score, method) == standings.printed(score, best)]:
        clauses.append(f"ties with {named(tied)}")
    if close := [method for method in level if method not in tied]:
        clauses.append(f"is not clearly ahead of {named(close)}")
    if losses:
        clauses.append(f"is overtaken {places(losses)}")
    return f"On the {score.label.lower()}, {best.label} {joined(clauses)}." if clauses else ""


def trade_chart(aggregates: Aggregates, standings: Standings) -> Chart:
    methods = sorted(standings.methods, key=lambda method: standings.mean(MEAN, method))
    labels = [_label(aggregates, method) for method in methods]
    heights = np.array([label.count("\n") + 1 + _LABEL_GAP for label in labels])
    figure, (panel,) = panels(1, 1, max(3.3, 0.6 + _LINE_HEIGHT * heights.sum()), 4.8)
    points = np.array([[standings.mean(score, method) for score in (LEAST, MEAN)] for method in methods])
    for method, (x, y) in zip(methods, points, strict=True):
        across, up = (unit_interval(known(standings.values(score, method))) for score in (LEAST, MEAN))
        for xs, ys in ((across, (y, y)), ((x, x), up)):
            if xs and ys:
                panel.plot(xs, ys, color=method.look.colour, linewidth=0.8, alpha=0.6)
        panel.plot(x, y, **method.look.point, markersize=6.5, zorder=3)
    for get_limits, set_limits in ((panel.get_xlim, panel.set_xlim), (panel.get_ylim, panel.set_ylim)):
        low, high = get_limits()
        set_limits(low - 0.01, high + 0.01)
    panel.set(xlabel=LEAST.label, ylabel=MEAN.label)
    panel.grid(False)

    low, high = panel.get_ylim()
    line = _LINE_HEIGHT / (figure.get_figheight() - 0.55)  # as a share of the panel's height
    slots = label_slots((points[:, 1] - low) / (high - low), line * heights)
    for method, label, point, slot in zip(methods, labels, points, slots, strict=True):
        _label_point(panel, method, label, point, slot)
    return Chart("verdict", _caption(aggregates, standings), figure)


def label_slots(wanted: Floats, heights: Floats) -> Floats:
    """Centres between 0 and 1 for labels of these heights, near the rising `wanted` ones, so that none overlap."""
    offsets = np.cumsum(heights) - heights / 2
    # Less the room that the lower labels take, the centres need only rise: the nearest such are an isotonic fit.
    bases = isotonic_regression(wanted - offsets).x
    return np.asarray(np.clip(bases, 0, max(1 - heights.sum(), 0)) + offsets)


def _label(aggregates: Aggregates, method: ReportedMethod) -> str:
    return wrapped(method.label, _LABEL_WIDTH) + (f" {MARK}" if aims_at(aggregates, method, LEAST) else "")


def _label_point(panel: Axes, method: ReportedMethod, label: str, point: Floats, slot: float) -> None:
    """In the right margin, where no label can hide a point or another label."""
    low, high = panel.get_ylim()
    across = panel.transLimits.transform(point)[0]
    height = low + slot * (high - low)
    margin = blended_transform_factory(panel.transAxes, panel.transData)
    outside: dict[str, Any] = {"transform": margin, "clip_on": False, "scalex": False, "scaley": False}
    panel.plot([across, 1, 1.08], [point[1], point[1], height], color=GUIDE, linewidth=0.4, linestyle=":", **outside)
    panel.plot(1.1, height, **method.look.point, **outside)
    panel.text(1.14, height, label, transform=margin, va="center")


def _caption(aggregates: Aggregates, standings: Standings) -> str:
    has_intervals = standings.instance_count >= LEAST_INSTANCES
    is_marked = any(aims_at(aggregates, method, LEAST) for method in standings.methods)
    return paragraph(
        f"Up and to the right is better. Means over {counted(standings.instance_count, 'instance')}, at the "
        f"{aggregates.setting_noun}s where every method shown has a point"
        f"{', with 95% intervals' if has_intervals else ''}.",
        f"{MARK} It maximises the least membership by definition, taken with the decision goals." if is_marked else "",
        f"Left out for lack of points: {joined(m.label for m in standings.left_out)}." if standings.left_out else "",
    )
