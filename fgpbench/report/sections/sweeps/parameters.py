"""Scores along each swept parameter of a problem."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.metrics import MEAN
from fgpbench.report.analysis.plan import Plan
from fgpbench.report.document import Section
from fgpbench.report.notation import fixed, precise
from fgpbench.report.sections.sweeps.curves import BY_BAND, MOST_VALUES, Curves

_MOST_SWEEPS = 12
_LONGEST_FILE_NAME = 40
_CURVES = f"""
    WITH placed AS (FROM cells JOIN (SELECT unnest($settings) AS s, unnest($numbers)::DOUBLE AS value) USING (s)),
    {BY_BAND}"""


@dataclass(frozen=True, kw_only=True)
class _Sweep:
    problem: str
    parameter: str
    values: dict[int, float]  # by setting, for those that state one


def build_section(aggregates: Aggregates) -> Section:
    section = Section("How much do a problem's parameters matter?")
    sweeps = list(_sweeps(aggregates.plan))
    stems = Counter[str]()
    for sweep in sweeps[:_MOST_SWEEPS]:
        found = aggregates.database.arrays(_CURVES, settings=list(sweep.values), numbers=list(sweep.values.values()))
        curves = Curves.of(found, aggregates.plan.methods)
        if not curves.columns:
            continue
        stem = "by-parameter-" + re.sub("[^a-z0-9]", "_", sweep.parameter.lower())[:_LONGEST_FILE_NAME]
        stems[stem] += 1
        name = stem if stems[stem] == 1 else f"{stem}-{stems[stem]}"
        caption = (
            f"Scores of {sweep.problem} by {sweep.parameter}, as means over all else that is swept. Each setting has "
            "its own goals and limits, so a membership says how well that setting's own range is used."
        )
        if len(set(sweep.values.values())) > MOST_VALUES:
            caption += f" The values are pooled into {MOST_VALUES} bands."
        folded = f"The values of {sweep.problem} at each {sweep.parameter}"
        section.blocks += [
            curves.chart(name, sweep.parameter, caption),
            curves.table(name, sweep.parameter, caption, folded),
        ]
        section.findings += _findings(sweep, curves)
    if len(sweeps) > _MOST_SWEEPS:
        section.blocks.append(f"These are {_MOST_SWEEPS} of {len(sweeps):,} sweeps. `fgpbench rows` gives them all.")
    return section


def _sweeps(plan: Plan) -> Iterator[_Sweep]:
    for instance in np.flatnonzero(plan.setting_counts > 1):
        settings = {int(index): plan.settings[index].parameters for index in np.flatnonzero(plan.owners == instance)}
        for parameter in dict.fromkeys(name for stated in settings.values() for name in stated):
            values = {index: float(stated[parameter]) for index, stated in settings.items() if parameter in stated}
            if len(set(values.values())) > 1:
                yield _Sweep(problem=plan.instances[instance].problem, parameter=parameter, values=values)


def _findings(sweep: _Sweep, curves: Curves) -> list[str]:
    scored = {method: own for method, own in curves.columns.items() if (~np.isnan(own[MEAN.key])).sum() > 1}
    if not scored:
        return []
    method = max(scored, key=lambda method: np.nanmax(scored[method][MEAN.key]) - np.nanmin(scored[method][MEAN.key]))
    means = scored[method][MEAN.key]
    values = scored[method]["centre"]
    worst = np.nanargmin(means)
    best = np.nanargmax(means)
    if fixed(means[worst]) == fixed(means[best]):
        return [f"In {sweep.problem}, {sweep.parameter} does not move the mean membership."]
    return [
        f"In {sweep.problem}, {sweep.parameter} moves the mean membership {'most ' if len(scored) > 1 else ''}for "
        f"{method.label}: from {fixed(means[worst])} at {precise(values[worst])} to {fixed(means[best])} at "
        f"{precise(values[best])}."
    ]
