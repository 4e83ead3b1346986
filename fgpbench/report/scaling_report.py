"""The report of a scaling study."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fgpbench.report.analysis.plan import Plan
from fgpbench.report.document import Chart, Column, Report, Section, Table
from fgpbench.report.notation import count, counted, hundredths, share, significant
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
_TIMES = [
    Column("Rows", count),
    Column("Repeats", count),
    *(Column(label, hundredths) for label in ("Median time (s)", "Fastest (s)", "Slowest (s)")),
    Column("Rows a second", count),
    Column("Peak memory (MB)", count),
]
_LIMITS = (
    "Every trial is a whole run in a new process, so its time includes start-up and writing. Peak memory is that of "
    "the largest process. The figures hold for this machine and this experiment, and the fits rest on few points."
)


def scaling_report(folder: Path, manifest: Manifest) -> Report:
    trials = read_trials(folder) if manifest.complete or (folder / SCALING).exists() else []
    scaling = analyse(trials)
    experiment = manifest.experiment
    sections = [_workers(scaling), _size(scaling), settings_section(manifest, Plan.of(experiment), _LIMITS)]
    cores = counted(manifest.machine.usable_cores, "usable core")
    warnings = [] if manifest.complete else ["The study is incomplete. Run it again with --overwrite to finish it."]
    scope = f"A scaling study of {counted(len(trials), 'timed run')} on {cores}."
    return Report(
        title=experiment.name,
        scope=scope,
        warnings=warnings,
        sections=[section for section in sections if section.blocks],
    )


def _times(m: Measured) -> list[float]:
    return [m.rows, m.repeats, m.wall_seconds, m.fastest, m.slowest, m.rows / m.wall_seconds, m.peak_memory_bytes / 1e6]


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
    columns = [Column("Workers", count), *_TIMES, Column("Speed-up", hundredths), Column("Efficiency", share)]
    for name, (work, series) in studies.items():
        rows = [[m.jobs, *_times(m), m.speedup, m.efficiency, "yes" if m.oversubscribed else None] for m in series]
        caption = f"{name.capitalize()} scaling: {work}. Speed-up is rows a second, over those of one worker."
        table = Table(
            name=f"{name}-scaling", caption=caption, columns=[*columns, Column("More workers than cores")], rows=rows
        )
        section.blocks += [table.without_empty_columns()] if rows else []
        if usable := [m for m in series if m.jobs > 1 and not m.oversubscribed and m.speedup]:
            jobs = usable[-1].jobs
            speedup = usable[-1].speedup or 0
            section.findings.append(
                f"With {work}, {jobs} workers give {speedup:.2f} times the rate of one: "
                f"an efficiency of {speedup / jobs:.0%}."
            )
    if 1 < _usable_counts(scaling) < _LEAST_FITTED:
        section.findings.append("No serial fraction is fitted, since Amdahl's law passes through any two points.")
    elif scaling.serial_fraction is not None:
        outside = " That is outside 0 to 1, so the law does not describe these times."
        text = f"Amdahl's law fits a serial fraction of {hundredths(scaling.serial_fraction)}."
        section.findings.append(text if 0 <= scaling.serial_fraction <= 1 else text + outside)
    if any(m.oversubscribed for m in scaling.strong):
        section.findings.append("Runs with more workers than usable cores are shown, and count in no finding.")
    columns = [Column("Workers", count), *(Column(phase.capitalize(), hundredths) for phase in PHASES)]
    rows = [[m.jobs, *(m.phase_seconds[phase] for phase in PHASES)] for m in scaling.strong]
    section.blocks.append(
        Table(
            name="phases",
            caption="Strong scaling: seconds by phase, summed over the workers.",
            columns=columns,
            rows=rows,
        )
    )
    return section


def _speedup_chart(scaling: Scaling) -> Chart:
    studies = {"Strong scaling": scaling.strong, "Weak scaling": scaling.weak}
    figure, axes = panels(2, 2, 2.8)
    for panel, (title, series) in zip(axes, studies.items(), strict=True):
        _speedups(panel, series)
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
    return Chart("speed-up", "Speed-up against the ideal: the median of the repeats, with their range.", figure)


def _speedups(panel: Axes, series: list[Measured]) -> None:
    measured = np.array([(m.jobs, m.speedup, m.wall_seconds, m.fastest, m.slowest) for m in series], float)
    jobs, speedup, median, fastest, slowest = measured.T
    crowded = np.array([m.oversubscribed for m in series])
    panel.plot([1, jobs.max()], [1, jobs.max()], **_IDEAL_STYLE)
    panel.vlines(jobs, speedup * median / slowest, speedup * median / fastest, _MEASURED_STYLE["color"], linewidth=0.8)
    panel.plot(jobs[~crowded], speedup[~crowded], **_MEASURED_STYLE)
    panel.plot(jobs[crowded], speedup[crowded], **_CROWDED_STYLE)
    panel.locator_params(axis="x", integer=True)


def _size(scaling: Scaling) -> Section:
    if len(scaling.size) < 2:
        return Section("Size", ["Growth with size needs measurements of two sizes or more."])
    sizes = np.array([m.variables for m in scaling.size], float)
    solving = np.array([1e6 * m.phase_seconds["solve"] / m.rows for m in scaling.size])
    whole = np.array([1e6 * m.wall_seconds / m.rows for m in scaling.size])
    timed = solving > 0
    figure, (panel,) = panels(1, 1, 3.0, 5.2)
    panel.plot(sizes, whole, **_WHOLE_RUN_STYLE)
    panel.plot(sizes[timed], solving[timed], **_MEASURED_STYLE)
    legend = [("The whole run", _WHOLE_RUN_STYLE), ("Solving", _MEASURED_STYLE)]
    findings = []
    if (exponent := scaling.size_exponent) is not None:
        trend = sizes[timed] ** exponent
        panel.plot(sizes[timed], trend * np.exp(np.log(solving[timed] / trend).mean()), **_FITTED_STYLE)
        legend.append((f"Power {hundredths(exponent)}", _FITTED_STYLE))
        findings.append(
            f"From {sizes[0]:,.0f} to {sizes[-1]:,.0f} variables, the time to solve a scenario goes roughly as the "
            f"number of variables to the power {hundredths(exponent)}."
        )
    panel.set(xscale="log", yscale="log", xlabel="Variables", ylabel="Time for a scenario (microseconds)")
    plain_log_ticks(panel.xaxis, *panel.get_xlim())
    plain_log_ticks(panel.yaxis, *panel.get_ylim())
    add_legend(figure, legend)
    columns = [Column("Variables", count), *_TIMES, Column("Solving a row (microseconds)", significant)]
    rows = [[m.variables, *_times(m), each] for m, each in zip(scaling.size, solving, strict=True)]
    chart = Chart("time-by-size", "Time against size on one worker, on logarithmic axes.", figure)
    return Section(
        "Size",
        [chart, Table(name="size-scaling", caption="Growth with size, on one worker.", columns=columns, rows=rows)],
        findings,
    )
