"""The report of `sensitivity`: a page, with its tables and figures as files for a manuscript."""

import math
from collections.abc import Sequence
from pathlib import Path

from fgpbench.errors import listing
from fgpbench.model.scenarios import LIMIT_SCALE, TOLERANCE
from fgpbench.model.sensitivity import LEADER, Sensitivity, axis_noun, distinct_compromises, least_scale_sentences
from fgpbench.report.document import Block, Report, Section
from fgpbench.report.notation import joined, without_folders
from fgpbench.report.render.style import house_style
from fgpbench.report.sensitivity import charts, tables
from fgpbench.report.sensitivity.selection import deciding_axes, margin, shown_objectives
from fgpbench.report.writing import write_document

_MOST_NOTES = 20


def write_sensitivity(result: Sensitivity, conditions: Sequence[str], directory: Path) -> Path:
    """`conditions` are what held throughout, such as the weighting. Gives the path of the page."""
    with house_style():
        return write_document(_report(result, conditions), directory)


def _report(result: Sensitivity, conditions: Sequence[str]) -> Report:
    objectives = shown_objectives(result)
    notes: list[Block] = [without_folders(note).removesuffix(".") + "." for note in result.notes[:_MOST_NOTES]]
    sections = [
        _ranges_section(result),
        _pieces_section(result, objectives),
        _scales_section(result, objectives),
        Section("Notes", notes),
    ]
    scales = [f"{axis_noun(result, axis)} {result.settings[axis]:g}" for axis in result.least_scales]
    warning = f"The status is {result.status}: {without_folders(result.message or '').removesuffix('.')}."
    return Report(
        title=f"Sensitivity of {result.instance}",
        scope=f"Solved by {result.method}, with {joined([*conditions, *scales])}. Each setting is changed alone.",
        warnings=[] if result.status == "optimal" else [warning],
        sections=[section for section in sections if section.blocks],
    )


def _ranges_section(result: Sensitivity) -> Section:
    section = Section("Where the compromise holds")
    if not result.present:
        return section
    section.blocks.append(tables.ranges_table(result))
    section.blocks.append(
        f"A priority is the weight of an objective. The {axis_noun(result, LEADER)} is a factor on all of the leader's."
    )
    if deciding := deciding_axes(result):
        section.blocks += [charts.ranges_chart(result), tables.neighbours_table(result)]
        section.findings += _findings(result, deciding)
    else:
        section.findings.append("No priority changes the compromise, and neither does the decision weight.")
    if any(piece.tied for piece in result.present.values()):
        section.findings.append("There are alternative optima over these ranges.")
    return section


def _findings(result: Sensitivity, deciding: list[str]) -> list[str]:
    nearest = deciding[0]
    piece = result.present[nearest]
    which = "The nearest breakpoint is in" if margin(result, nearest) < math.inf else "There is a breakpoint in"
    reach = "up" if piece.stop is None else f"to {tables.setting(piece.stop)}"
    findings = [
        f"Changing one priority, the leader's share or the decision weight gives "
        f"{len(distinct_compromises(result)):,} compromises in all.",
        f"{which} the {axis_noun(result, nearest)}, which is {tables.setting(result.settings[nearest])}: "
        f"the compromise holds from {tables.setting(piece.start)} {reach}.",
    ]
    if idle := [axis_noun(result, axis) for axis in result.pieces if axis not in deciding]:
        findings.append(f"These change no membership at any value: {listing(idle)}.")
    return findings


def _pieces_section(result: Sensitivity, objectives: list[int]) -> Section:
    section = Section("The compromises along each setting")
    deciding = deciding_axes(result)
    if deciding:
        section.blocks.append(charts.steps_chart(result, objectives))
    if 0 < len(distinct_compromises(result)) <= tables.MOST_COMPROMISES:
        section.blocks.append(tables.compromises_table(result, objectives))
    section.blocks += [tables.pieces_table(result, axis, objectives) for axis in result.pieces if axis in deciding]
    return section


def _scales_section(result: Sensitivity, objectives: list[int]) -> Section:
    sentences = " ".join(least_scale_sentences(result))
    section = Section(f"The {TOLERANCE.noun} and the {LIMIT_SCALE.noun}", findings=[sentences])
    if result.curves and objectives:
        section.blocks.append(charts.curves_chart(result, objectives))
        section.blocks += [tables.curve_table(result, axis, objectives) for axis in result.curves]
    else:
        section.blocks.append("There is no curve to draw.")
    return section
