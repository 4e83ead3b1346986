"""The opening section: the leading compromises side by side, how each is reached, and the list of them all."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.scenarios import AXES
from fgpbench.report.analysis.definitions import LEXICOGRAPHIC
from fgpbench.report.document import Chart, Column, Gauge, Section, Table
from fgpbench.report.notation import compact, count, counted, fixed, joined, precise
from fgpbench.report.one_problem.compromises import name_of
from fgpbench.report.one_problem.configurations import Configurations
from fgpbench.report.one_problem.study import Study
from fgpbench.report.render.style import UNIT_RANGE, add_legend, name_rows, panels, row_height, series_looks
from fgpbench.thresholds import ACCURACY

_MOST_OBJECTIVES = 16
_MOST_VARIABLES = 8  # in the open table
_MOST_FOLDED_VARIABLES = 200
_LONGEST_METHODS = 16
_MOST_LISTED = 50
_MOST_DRAWN = 200
_MOST_CSV_CELLS = 500_000
_LEAST_CSV_ROWS = 50


def build_section(study: Study) -> Section:
    section = Section("Compromises", findings=_findings(study))
    section.blocks.append(_objectives(study))
    if study.subject.goals_differ:
        section.blocks.append(
            "The goals or the limits differ between the settings of the parameters, and each membership is on its own "
            "setting's scale. Across settings, compare the objectives' values."
        )
    section.blocks += _variables(study)
    if study.subject.shown_levels and study.has_decision:
        section.blocks.append(_decision_goals(study))
    section.blocks += [_reached_by(study), _commands(study), _listing(study), _chart(study)]
    return section


def _findings(study: Study) -> list[str]:
    compromises = study.compromises
    subject = study.subject
    within = " at the same setting of the parameters" if subject.parameters else ""
    number = f"{'at least ' if study.left_out_rows else ''}{counted(len(compromises), 'distinct compromise')}"
    tally = f"The run gives {number}, from {counted(study.solved_rows, 'solved scenario')}."
    if dominated := int(compromises.is_dominated.sum()):
        tally += f" Of these, {dominated:,} {'is' if dominated == 1 else 'are'} dominated by another{within}."
    elif len(compromises) > 1:
        tally += f" None is dominated by another{within}."

    memberships = compromises.first.memberships[0]
    where = f", at {subject.setting_text(compromises.first.settings[0])}" if subject.parameters else ""
    opening = "The most balanced is C1" if len(compromises) > 1 else "It is called C1"
    source = f"from {joined(study.method_labels(0))}{where}"
    least = f"Its least membership is {fixed(memberships.min())}"
    lowest = [
        name for name, mu in zip(subject.objectives, memberships, strict=True) if mu < memberships.min() + ACCURACY
    ]
    holders = joined(lowest) if len(lowest) < 4 else f"{len(lowest)} objectives"
    best = f"{opening}, {source}. {least}, for {holders}, and its mean is {fixed(memberships.mean())}."
    if study.has_decision:
        whose = (
            "least membership of the decision goals" if subject.shown_levels else "membership of the leader's decision"
        )
        best += f" The {whose} is {fixed(compromises.first.decisions[0])}."
    return [tally, best]


def _shown_objectives(study: Study) -> list[int]:
    """All of them, or those that some leading compromise serves worst."""
    lowest = study.compromises.first.memberships[list(study.compromises.leading)].min(axis=0)
    return sorted(np.argsort(lowest, kind="stable")[:_MOST_OBJECTIVES].tolist())


def _objectives(study: Study) -> Table:
    compromises = study.compromises
    subject = study.subject
    leading = compromises.first[list(compromises.leading)]
    rows: list[list[Any]] = [
        [name, *map(precise, values[leading.settings])] for name, values in subject.parameters.items()
    ]
    shown = _shown_objectives(study)
    for objective in shown:
        pairs = zip(leading.objectives[:, objective], leading.memberships[:, objective], strict=True)
        cells = [Gauge(f"{compact(value)} ({fixed(membership)})", membership) for value, membership in pairs]
        name = subject.objectives[objective]
        owner = subject.owners[objective]
        rows.append([name if f"[{owner}]" in name else f"{name} ({owner})", *cells])
    rows += [
        ["Least membership", *map(fixed, leading.memberships.min(axis=1))],
        ["Mean membership", *map(fixed, leading.memberships.mean(axis=1))],
        *(
            [f"Least at level {level}", *map(fixed, leading.memberships[:, subject.levels == level].min(axis=1))]
            for level in subject.shown_levels
        ),
        *([["Decision membership", *map(fixed, leading.decisions)]] if study.has_decision else []),
        ["Dominated by", *map(compromises.dominator_text, compromises.leading)],
        ["Given by", *(_few_methods(study.method_labels(compromise)) for compromise in compromises.leading)],
    ]

    headings = [
        name_of(compromise) + (f": {', '.join(roles)}" if roles else "")
        for compromise, roles in compromises.leading.items()
    ]
    caption = "Each objective's value, with its membership (0 at its limit, 1 at its goal)."
    if len(compromises) > len(leading):
        caption = f"{len(leading)} of the {len(compromises):,} compromises. {caption}"
    if len(shown) < len(subject.objectives):
        caption += f" These are the {len(shown)} least satisfied of {len(subject.objectives):,} objectives."
    if compromises.is_inefficient[list(compromises.leading)].any():
        caption += " An unlisted solution is a feasible one that the audit found, and no scenario gave."
    return Table(
        name="leading-objectives",
        caption=caption,
        columns=[Column("Objective"), *(Column(heading, str) for heading in headings)],
        rows=rows,
        whole=_in_full(study, "leading-objectives", list(compromises.leading)),
    )


def _few_methods(labels: list[str]) -> str:
    if all(label.startswith(f"{LEXICOGRAPHIC} (") for label in labels):
        return LEXICOGRAPHIC  # an order is too long for a column. A later table has it
    text = "; ".join(labels)
    return text if len(labels) == 1 or len(text) <= _LONGEST_METHODS else f"{len(labels)} methods"


def _variables(study: Study) -> list[str | Table]:
    if not len(study.points):
        return [
            "This run did not store the variables. The command that gives a compromise again prints them. To have "
            "them all here, put solutions = true under [output], and run the experiment again with --overwrite."
        ]
    leading = list(study.compromises.leading)
    values = np.transpose([study.point(compromise) for compromise in leading])
    names = study.subject.variable_labels
    is_decided = study.subject.is_decided
    columns = [Column("Variable"), *(Column(name_of(compromise), precise) for compromise in leading)]

    def table(name: str, caption: str, most: int, folded: str = "") -> Table:
        rows = [[names[variable], *values[variable]] for variable in _of_both_sides(values, is_decided, most)]
        return Table(name=name, caption=caption, columns=columns, rows=rows, folded=folded)

    whole = table("leading-variables", "The variables.", len(names))
    if len(names) <= _MOST_VARIABLES:
        return [whole]
    which = "that differ most among these compromises" if len(leading) > 1 else "that are largest"
    first = "those with decision goals" if study.subject.shown_levels else "the leader's"
    caption = f"{_MOST_VARIABLES} of the {len(names):,} variables: those of each side {which}, {first} first."
    few = table("leading-variables", caption, _MOST_VARIABLES)
    if len(names) <= _MOST_FOLDED_VARIABLES:
        return [few, table("leading-variables-all", whole.caption, len(names), folded=f"All {len(names)} variables")]
    return [replace(few, caption=f"{few.caption} The CSV file has them all.", whole=whole)]


def _of_both_sides(values: Floats, is_decided: Flags, most: int) -> list[int]:
    """The variables with decision goals get half the room however little they move."""
    if len(values) <= most:
        return list(range(len(values)))
    upper = np.flatnonzero(is_decided)
    lower = np.flatnonzero(~is_decided)
    upper = upper[_most_telling(values[upper], max(most // 2, most - len(lower)))]
    lower = lower[_most_telling(values[lower], most - len(upper))]
    return [*upper.tolist(), *lower.tolist()]


def _most_telling(values: Floats, most: int) -> list[int]:
    """By how far each variable moves for its size, and then by how far it moves."""
    sizes = np.abs(values).max(axis=1)
    moves = np.ptp(values, axis=1)
    shares = np.divide(moves, sizes, out=np.zeros_like(moves), where=sizes > ACCURACY * ACCURACY)
    return sorted(np.lexsort((-sizes, -moves, -shares.round(1)))[:most].tolist())


def _decision_goals(study: Study) -> Table:
    subject, setting = study.subject, study.compromises.first.settings[0]
    goals = zip(subject.decision_owners.items(), subject.decisions[setting], strict=True)
    numbers = [Column(label, precise) for label in ("Decision", "Tolerance below", "Tolerance above")]
    where = f", at {subject.setting_text(setting)}" if subject.parameters else ""
    whole = Table(
        name="decision-goals",
        caption=f"The decision goals of every level but the last{where}. A tolerance multiplier scales the tolerances.",
        columns=[Column("Variable"), Column("Decision maker"), *numbers],
        rows=[[*names, *values] for names, values in goals],
        folded="The decision goals of each level",
    )
    if len(whole.rows) <= _MOST_FOLDED_VARIABLES:
        return whole
    caption = f"{whole.caption} These are the first {_MOST_FOLDED_VARIABLES}. The CSV file has them all."
    return replace(whole, caption=caption, rows=whole.rows[:_MOST_FOLDED_VARIABLES], whole=whole)


def _reached_by(study: Study) -> Table:
    compromises = study.compromises
    rows = []
    for compromise in compromises.leading:
        configurations = compromises.configurations_of(compromise)
        for method in np.unique(configurations.methods):
            rows.append([name_of(compromise), _clause(study, configurations[configurations.methods == method])])
    return Table(
        name="leading-settings",
        caption="The methods and settings that give each.",
        columns=[Column("Name"), Column("Given by", prose=True)],
        rows=rows,
    )


def _clause(study: Study, configurations: Configurations) -> str:
    """For configurations of one method to one compromise."""
    plan = study.aggregates.plan
    method = plan.methods[configurations.methods[0]]
    planned = plan.setting_rows[configurations.settings[0], method.index]
    if configurations.counts.sum() == planned:
        return f"{method.label}, in every scenario" if planned > 1 else method.label
    facts = []
    for axis, values in zip(AXES, configurations.axes.T, strict=True):
        taken = np.unique(values)
        swept = study.aggregates.swept.get(axis, [])
        if axis.name in method.uses and len(taken) < len(swept):
            listed = joined(map(precise, taken)) if len(taken) < 4 else f"{precise(taken[0])} to {precise(taken[-1])}"
            facts.append(f"{axis.noun} {listed}")
    if not np.isnan(configurations.weights).any():
        most_even = configurations.weights[np.ptp(configurations.weights, axis=1).argmin()]
        favourite = study.subject.objectives[most_even.argmax()]
        facts.append(f"e.g. most weight on {favourite}" if np.ptp(most_even) else "e.g. equal weights")
    details = f" ({', '.join(facts)})" if facts else ""
    return f"{method.label}, in {configurations.counts.sum():,} of {planned:,} scenarios{details}"


def _commands(study: Study) -> Table:
    compromises = study.compromises
    rows = [[name_of(each), study.commands.giving(compromises.first, each)] for each in compromises.leading]
    caveats = ""
    if tied := [name_of(each) for each in compromises.leading if compromises.first.is_tied[each]]:
        caveats += f" There are alternative optima at {joined(tied)}, so the command may give another of them."
    if any(command is None for _, command in rows):
        caveats += " A Python object has no command."
    return Table(
        name="leading-commands",
        caption=f"A command that gives each again. {study.commands.advice}{caveats}",
        columns=[Column("Name"), Column("Command", prose=True)],
        rows=rows,
        folded="The commands that give them again",
    )


def _listing(study: Study) -> Table:
    compromises = study.compromises
    subject = study.subject
    first = compromises.first
    shown = _shown_objectives(study)
    columns = [Column("Compromise"), *(Column(name, precise) for name in subject.parameters)]
    columns += [Column("Least", fixed), Column("Mean", fixed), Column("Decision", fixed)]
    columns += [Column(subject.objectives[objective], fixed) for objective in shown]
    columns += [Column("Dominated by"), Column("Scenarios", count), Column("Methods", prose=True)]
    rows = [
        [
            name_of(compromise),
            *(values[first.settings[compromise]] for values in subject.parameters.values()),
            memberships.min(),
            memberships.mean(),
            first.decisions[compromise] if study.has_decision else None,
            *memberships[shown],
            compromises.dominator_text(compromise),
            compromises.counts[compromise],
            "; ".join(study.method_labels(compromise)),
        ]
        for compromise, memberships in enumerate(first.memberships[:_MOST_LISTED])
    ]

    in_csv = min(len(compromises), max(_MOST_CSV_CELLS // len(study.csv_headings), _LEAST_CSV_ROWS))
    title = "All compromises" if len(rows) == len(compromises) else f"The first {len(rows)} compromises"
    which = "all" if in_csv == len(compromises) else f"the first {in_csv:,}"
    return Table(
        name="compromises",
        caption=f"{title}, with their memberships. The CSV file has {which}, with their values and commands.",
        columns=columns,
        rows=rows,
        folded=title,
        whole=_in_full(study, "compromises", list(range(in_csv))),
    ).without_empty_columns()


def _in_full(study: Study, name: str, chosen: list[int]) -> Table:
    """With the columns of the explorer's download."""
    compromises = study.compromises
    first = compromises.first
    rows = [
        [
            name_of(compromise),
            compromises.dominator_text(compromise),
            "; ".join(study.method_labels(compromise)),
            compromises.counts[compromise],
            first.memberships[compromise].min(),
            first.memberships[compromise].mean(),
            study.commands.giving(first, compromise),
            *(values[first.settings[compromise]] for values in study.subject.parameters.values()),
            *first.objectives[compromise].tolist(),
            *first.memberships[compromise].tolist(),
            *(study.point(compromise).tolist() if len(study.points) else ()),
            first.decisions[compromise],
        ]
        for compromise in chosen
    ]
    return Table(name=name, caption="", columns=[Column(heading) for heading in study.csv_headings], rows=rows)


def _chart(study: Study) -> Chart:
    compromises = study.compromises
    shown = _shown_objectives(study)
    labels = [study.subject.objectives[objective] for objective in shown]
    memberships = compromises.first.memberships[:, shown]
    heights = np.arange(len(shown))
    figure, (panel,) = panels(1, 1, 0.7 + 1.2 * row_height(labels), 5.4)

    others = np.setdiff1d(np.arange(len(compromises)), list(compromises.leading))
    sample = others[:: len(others) // _MOST_DRAWN + 1]
    paths = [np.column_stack([line, heights]) for line in memberships[sample]]
    panel.add_collection(LineCollection(paths, colors="#d0d0d0", linewidths=0.5))
    entries = []
    for compromise, look in zip(compromises.leading, series_looks(len(compromises.leading)), strict=True):
        panel.plot(memberships[compromise], heights, **look.line)
        entries.append((name_of(compromise), look.line))
    name_rows(panel, labels)
    panel.set(xlim=UNIT_RANGE, xlabel="Membership")
    add_legend(figure, entries)
    caption = "The memberships of the leading compromises."
    if len(others):
        caption += f" In grey: {len(sample):,} of the {counted(len(others), 'other')}."
    return Chart("compromises", caption, figure, folded="The memberships as a figure")
