"""Rounds, LP solves and time, with a performance profile."""

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.metrics import EFFORT, FAILED, TIME
from fgpbench.report.document import Chart, Column, Section
from fgpbench.report.notation import share
from fgpbench.report.render.charts import Line, line_chart
from fgpbench.report.render.style import UNIT_RANGE, plain_log_ticks
from fgpbench.report.wording import paragraph

_MOST_STEPS = 200
_TICK = 1e-6  # milliseconds: no clock tells less from nothing
_FACTOR = Column("Time per scenario, as a multiple of the quickest method's")
_SOLVED = Column("Instances solved within that factor", share)


def build_section(aggregates: Aggregates) -> Section:
    text = (
        "Times are those of solving alone, without preparation, scores or audits. The scenarios of a sweep share "
        "their set-up and start from each other's answers, so a method with many of them looks quicker for each than "
        "it would be on one. An interactive method meets its stopping rule when its own simulated leader is content: "
        "the rules differ, so those shares cannot be compared."
    )
    caption = "Work for one scenario on {scope}, as means over instances."
    section = Section("How much work is it?", [text, *aggregates.tables("effort", caption, EFFORT, aggregates.stored)])
    section.blocks += _profile(aggregates)
    if aggregates.answered.any() and (spans := aggregates.span(TIME, "mean time per scenario, in milliseconds,")):
        caveat = "A sweep shares its set-up, which favours the methods that have more scenarios."
        is_uneven = len({method.uses for method in aggregates.plan.methods}) > 1
        section.findings.append(paragraph(*spans, caveat if is_uneven else ""))
    return section


def performance_ratios(times: Floats) -> Floats:
    """Dolan and Moré's ratios, by instance and method. A time of NaN is a failure, and its ratio is infinite."""
    times = np.where(np.isnan(times), np.inf, np.maximum(times, _TICK))
    best = times.min(axis=1, keepdims=True)
    return np.asarray(times / np.where(np.isfinite(best), best, 1.0))


def _profile(aggregates: Aggregates) -> list[Chart]:
    methods = aggregates.everywhere
    indices = [method.index for method in methods]
    solved = aggregates.answered & (aggregates.grids[FAILED.key] == 0)
    times = np.where(solved, aggregates.grids[TIME.key], np.nan)[aggregates.stored[:, indices].all(axis=1)][:, indices]
    if len(methods) < 2 or np.isnan(times).all():
        return []
    ratios = performance_ratios(times)
    end = max(2.0, 1.3 * ratios[np.isfinite(ratios)].max())
    lines = []
    for method, own in zip(methods, np.sort(ratios, axis=0).T, strict=True):
        steps = np.unique(own[np.isfinite(own)])
        steps = np.concatenate([[1.0], steps[:: len(steps) // _MOST_STEPS + 1], steps[-1:], [end]])
        records = [{_FACTOR: step, _SOLVED: np.mean(own <= step)} for step in steps]
        style = method.look.line | {"drawstyle": "steps-post", "markevery": max(1, len(steps) // 4)}
        lines.append(Line(method.label, style, records))
    caption = (
        "Dolan-Moré performance profile of the methods that were given every instance. Higher is better. Here an "
        "instance is unsolved if a scenario ended in an error or at a time or iteration limit, or none gave a solution."
    )
    chart = line_chart("performance-profile", caption, lines, _FACTOR, [_SOLVED])
    chart.figure.axes[0].set(xscale="log", xlim=(end**-0.01, end), ylim=UNIT_RANGE)
    plain_log_ticks(chart.figure.axes[0].xaxis, 1, end)
    return [chart]
