"""The report of a scaling study."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fgpbench.report.analysis.plan import Plan
from fgpbench.report.document import Chart, Column, Report, Section, Table
from fgpbench.report.notation import Interval, count, counted, hundredths, share, significant
from fgpbench.report.render.charts import Line, line_chart
from fgpbench.report.render.style import GUIDE, add_legend, panels, plain_log_ticks
from fgpbench.report.sections.settings import settings_section
from fgpbench.store.folder import SCALING
from fgpbench.store.manifest import Manifest
from fgpbench.store.speedup import PHASES, Measured, Scaling, analyse, read_trials

_MEASURED_STYLE: dict[str, Any] = {"color": "#332288", "marker": "o"}  # the colour of no built-in method
_WHOLE_RUN_STYLE: dict[str, Any] = {"color": "#44aa99", "marker": "s"}
_CROWDED_STYLE: dict[str, Any] = _MEASURED_STYLE | {"linestyle": "none", "markerfacecolor": "white"}
_IDEAL_STYLE: dict[str, Any] = {"color": GUIDE, "linestyle": "--"}
_FITTED_STYLE: dict[str, Any] = {"color": "#999933", "linestyle": ":"}
_LEAST_FITTED = 3  # numbers of workers
_WORKERS = Column("Workers", count)
_SPEED_UP = Column("Speed-up", hundredths)
_LIMITS = (
    "Every trial is a whole run in a new process, so its time includes start-up and writing. A scenario is one solve "
    "by one method. Total memory is the highest sum over all processes that was seen, with shared pages counted in "
    "each. The figures hold for this machine and this experiment, and the fits rest on few measurements."
)
_UNRECORDED = " This study recorded only the largest process. The bound counts that for each worker and their parent."


def scaling_report(folder: Path, manifest: Manifest) -> Report:
    trials = read_trials(folder) if manifest.complete or (folder / SCALING).exists() else []
    scaling = analyse(trials)
    experiment = manifest.experiment
    sections = [_workers(scaling), _size(scaling), settings_section(manifest, Plan.of(experiment), _LIMITS)]
    cores = counted(manifest.machine.usable_cores, "usable core")
    warnings = [] if manifest.complete else ["The study is incomplete. Run it again with --overwrite to finish it."]
    scope = f"A scaling study of {counted(len(trials), 'timed run')} on {cores}."
    return Report(title=experiment.name, scope=scope, warnings=warnings, sections=[s for s in sections if s.blocks])


def _times(m: Measured) -> dict[Column, Any]:
    times = {"Median time (s)": m.wall_seconds, "Fastest (s)": m.fastest, "Slowest (s)": m.slowest}
    total = m.total_memory_bytes or m.peak_memory_bytes * (1 if m.jobs == 1 else m.jobs + 1)
    return {
        Column("Scenarios", count): m.rows,
        Column("Repeats", count): m.repeats,
        **{Column(label, hundredths): seconds for label, seconds in times.items()},
        Column("Scenarios per second", count): m.rows / m.wall_seconds,
        Column("Total memory (MB)" if m.total_memory_bytes else "Total memory, upper bound (MB)", count): total / 1e6,
        Column("Largest process (MB)", count): m.peak_memory_bytes / 1e6,
    }


def _usable_counts(scaling: Scaling) -> int:
    return sum(not m.oversubscribed for m in scaling.strong)


def _workers(scaling: Scaling) -> Section:
    section = Section("Workers")
    if not scaling.strong:
        return section
    studies = {"strong": ("the same work", scaling.strong), "weak": ("the same work for each worker", scaling.weak)}
    if any(m.speedup and m.jobs > 1 for m in scaling.strong):
        section.blocks.append(_speedup_chart(scaling))
    else:
        section.findings.append("Only one number of workers was measured, so there is no speed-up to give.")
    for name, (work, series) in studies.items():
        records = [
            {_WORKERS: m.jobs, **_times(m), _SPEED_UP: m.speedup, Column("Efficiency", share): m.efficiency}
            | {Column("More workers than cores"): "yes" if m.oversubscribed else None}
            for m in series
        ]
        caption = f"{name.capitalize()} scaling: {work}. Speed-up is scenarios per second, over those of one worker."
        caption += "" if scaling.strong[0].total_memory_bytes else _UNRECORDED
        section.blocks += [Table.of(f"{name}-scaling", caption, records)] if records else []
        if usable := [m for m in series if m.jobs > 1 and not m.oversubscribed and m.speedup]:
            most, one = usable[-1], series[0]
            finding = f"With {work}, {most.jobs} workers give {most.speedup:.2f} times the rate of one: an efficiency "
            finding += f"of {share(most.efficiency or 0)}."
            if (total := most.total_memory_bytes) and (alone := one.total_memory_bytes):
                finding += f" They take {total / 1e6:,.0f} MB in all, against {alone / 1e6:,.0f} MB."
            section.findings.append(finding)
    if 1 < _usable_counts(scaling) < _LEAST_FITTED:
        section.findings.append("No serial fraction is fitted, since Amdahl's law passes through any two points.")
    elif scaling.serial_fraction is not None:
        outside = " That is outside 0 to 1, so the law does not describe these times."
        text = f"Amdahl's law fits a serial fraction of {hundredths(scaling.serial_fraction)}."
        section.findings.append(text if 0 <= scaling.serial_fraction <= 1 else text + outside)
    if any(m.oversubscribed for m in scaling.strong):
        section.findings.append("Runs with more workers than usable cores are shown, and count in no finding.")
    records = [
        {_WORKERS: m.jobs} | {Column(phase.capitalize(), hundredths): m.phase_seconds[phase] for phase in PHASES}
        for m in scaling.strong
    ]
    section.blocks.append(Table.of("phases", "Strong scaling: seconds by phase, summed over the workers.", records))
    return section


def _speedup_chart(scaling: Scaling) -> Chart:
    studies = {"Strong scaling": scaling.strong, "Weak scaling": scaling.weak}
    figure, axes = panels(2, 2, 2.8)
    data = []
    for panel, (title, series) in zip(axes, studies.items(), strict=True):
        data += [{Column("Study"): title} | record for record in _speedups(panel, series)]
        panel.set(title=title, xlabel="Workers", ylabel="Speed-up", ylim=(0, None))
    legend = [("Measured", _MEASURED_STYLE), ("Ideal", _IDEAL_STYLE)]
    serial = scaling.serial_fraction
    if serial is not None and 0 <= serial <= 1 and _usable_counts(scaling) >= _LEAST_FITTED:
        jobs = np.linspace(1, max(m.jobs for m in scaling.strong if not m.oversubscribed))
        axes[0].plot(jobs, 1 / (serial + (1 - serial) / jobs), **_FITTED_STYLE)
        legend.append(("Amdahl's law", _FITTED_STYLE))
    if any(m.oversubscribed for m in scaling.strong):
        legend.append(("More workers than cores", _CROWDED_STYLE))
    add_legend(figure, legend)
    caption = "Speed-up against the ideal. Marks are medians of the repeats, with their range."
    return Chart("speed-up", caption, figure, data=data)


def _speedups(panel: Axes, series: list[Measured]) -> list[dict[Column, Any]]:
    """Draws them, and gives what is drawn."""
    measured = np.array([(m.jobs, m.speedup, m.wall_seconds, m.fastest, m.slowest) for m in series], float)
    jobs, speedup, median, fastest, slowest = measured.T
    crowded = np.array([m.oversubscribed for m in series])
    panel.plot([1, jobs.max()], [1, jobs.max()], **_IDEAL_STYLE)
    low, high = speedup * median / slowest, speedup * median / fastest
    panel.vlines(jobs, low, high, _MEASURED_STYLE["color"], linewidth=0.8)
    panel.plot(jobs[~crowded], speedup[~crowded], **_MEASURED_STYLE)
    panel.plot(jobs[crowded], speedup[crowded], **_CROWDED_STYLE)
    panel.locator_params(axis="x", integer=True)
    drawn = zip(jobs, speedup, map(Interval, low, high), strict=True)
    return [{_WORKERS: workers, _SPEED_UP: value, Column("Range"): ends} for workers, value, ends in drawn]


def _size(scaling: Scaling) -> Section:
    if len(scaling.size) < 2:
        return Section("Size", ["Growth with size needs measurements of two sizes or more."])
    sizes = np.array([m.variables for m in scaling.size], float)
    solving = np.array([1e6 * m.phase_seconds["solve"] / m.rows for m in scaling.size])
    whole = np.array([1e6 * m.wall_seconds / m.rows for m in scaling.size])
    timed = solving > 0
    curves = [
        ("The whole run", _WHOLE_RUN_STYLE, whole),
        ("Solving", _MEASURED_STYLE, np.where(timed, solving, np.nan)),
    ]
    findings = []
    if (exponent := scaling.size_exponent) is not None:
        fitted = sizes**exponent * np.exp(np.log(solving[timed] / sizes[timed] ** exponent).mean())
        curves.append((f"Power {hundredths(exponent)}", _FITTED_STYLE, fitted))
        findings.append(
            f"From {sizes[0]:,.0f} to {sizes[-1]:,.0f} variables, the time to solve a scenario goes roughly as the "
            f"number of variables to the power {hundredths(exponent)}."
        )
    x, y = Column("Variables", count), Column("Time per scenario (microseconds)")
    lines = [Line(label, style, [{x: n, y: t} for n, t in zip(sizes, ts, strict=True)]) for label, style, ts in curves]
    caption = "Time against size on one worker, on logarithmic axes."
    chart = line_chart("time-by-size", caption, lines, x, [y], Column("Line"))
    (panel,) = chart.figure.axes
    panel.set(xscale="log", yscale="log")
    plain_log_ticks(panel.xaxis, *panel.get_xlim())
    plain_log_ticks(panel.yaxis, *panel.get_ylim())
    per_scenario = Column("Solving (microseconds per scenario)", significant)
    records = [{x: m.variables, **_times(m), per_scenario: t} for m, t in zip(scaling.size, solving, strict=True)]
    return Section("Size", [chart, Table.of("size-scaling", "Growth with size, on one worker.", records)], findings)
