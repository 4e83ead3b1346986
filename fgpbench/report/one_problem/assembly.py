"""The sections of the report on one problem, in order."""

from dataclasses import replace

from fgpbench.model.scenarios import DECISION_WEIGHT, LIMIT_SCALE, TOLERANCE
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.compromises import DEFINITION
from fgpbench.report.document import Column, Report, Section, Table
from fgpbench.report.notation import counted, joined
from fgpbench.report.one_problem import explorer, influence, methods, overview
from fgpbench.report.one_problem.study import Study
from fgpbench.report.one_problem.subject import Subject
from fgpbench.report.sections.orders import Orders
from fgpbench.report.sections.settings import settings_section
from fgpbench.report.wording import paragraph

_LIMITS = (
    f"{DEFINITION} Its variables and decision membership are those of the scenario that its command repeats. "
    "The most balanced has the highest least membership, and a side's best has that side's highest mean membership. "
    "Other settings than this run's may give other compromises, and nothing here speaks for another problem."
)
_TERMS = {
    "scenario": "One method, solved at one weight vector and one value of every other setting.",
    "configuration": "One method at one setting, with all the weight vectors that give the same solution.",
    "compromise": "The solutions that have the same objective values. They are named C1, C2 and so on.",
    "membership": "How well an objective is satisfied: 1 at its goal or better, and 0 at its limit or worse. Least and "
    "mean are over the objectives.",
    "decision membership": "1 where the leader's variables have the values that it prefers. It falls to 0 as any of "
    "them reaches the end of its tolerance. It is no part of the least or the mean membership.",
    "satisfaction": "The least membership among the objectives of the leader, or of the followers.",
    "dominated": "Another solution is better in some objective and worse in none, the leader's decision aside.",
    "alternative optima": "Solutions that are equally good for the method.",
    "priority": "The weight that a scenario gives an objective.",
    TOLERANCE.noun: "A factor on how far the leader lets each of its variables move from the value that it prefers.",
    DECISION_WEIGHT.noun: "A factor on what a method pays for such a move.",
    LIMIT_SCALE.noun: "A factor on the distance from each goal to its limit, as the methods see it.",
    'the weighting "paper"': "The weights of equation (3.14) in Abo-Sinna and Baky (2010), doi:10.1155/2010/148975.",
}
_MULTILEVEL_TERMS = {
    "decision membership": "1 where the variables of every level but the last have the values that their decision "
    "makers prefer. It falls to 0 as any of them reaches the end of its tolerance. It is no part of the least or the "
    "mean membership.",
    "satisfaction": "The least membership among the objectives of the leader, of all the followers, or of one level.",
    "dominated": "Another solution is better in some objective and worse in none, the decision goals aside.",
    TOLERANCE.noun: "A factor on how far each variable with a decision goal may move from its preferred value.",
    "level": "A place in the hierarchy. The leader is at level 1, and the followers are at all the others.",
}
_SETTINGS_TITLES = {"settings": "The experiment and the machine", "methods": "The methods' options"}


def problem_report(aggregates: Aggregates, subject: Subject, orders: Orders, warnings: list[str]) -> Report:
    study = Study.of(aggregates, subject) if aggregates.answered.any() else None
    sections: list[Section] = []
    if study is not None:
        sections.append(overview.build_section(study))
        if len(study.compromises) > 1:
            sections.append(explorer.build_section(study))
        sections.append(orders.section)
        sections.append(influence.build_section(aggregates, subject))
        warnings = [*warnings, *_cuts(study)]
    sections += [methods.build_section(aggregates, study), _settings(aggregates), _terms(subject)]
    return Report(
        title=aggregates.results.manifest.experiment.name,
        scope=paragraph(_scope(aggregates, subject), orders.remark),
        warnings=warnings,
        sections=[section for section in sections if section.blocks],
    )


def _scope(aggregates: Aggregates, subject: Subject) -> str:
    plan = aggregates.plan
    sizes = f"{counted(len(subject.variables), 'variable')} and {counted(len(subject.objectives), 'objective')}"
    if subject.shown_levels:
        sizes += f", on {len(subject.shown_levels)} levels"
    work = f"{counted(len(plan.methods), 'method')} in {counted(plan.rows.sum(), 'scenario')}"
    settings = f", at {len(plan.settings):,} settings of {joined(subject.parameters)}" if subject.parameters else ""
    text = f"The problem {subject.name} has {sizes}. It was given to {work}{settings}."
    if partly_given := [method.label for method in plan.partly_given]:
        text += f" Only some settings were given to {joined(partly_given)}."
    return text


def _cuts(study: Study) -> list[str]:
    if not study.left_out_rows:
        return []
    return [
        f"There are more solutions than a page can hold. The compromises are those with the highest least membership, "
        f"and they leave out {counted(study.left_out_rows, 'scenario')}. `fgpbench rows` gives every one."
    ]


def _terms(subject: Subject) -> Section:
    terms = _TERMS | (_MULTILEVEL_TERMS if subject.shown_levels else {})
    columns = [Column("Term"), Column("Meaning", prose=True)]
    return Section(
        "Terms", [Table(name="terms", caption="The terms of this page.", columns=columns, rows=[*terms.items()])]
    )


def _settings(aggregates: Aggregates) -> Section:
    section = settings_section(aggregates.results.manifest, aggregates.plan, _LIMITS)
    blocks = [
        replace(block, folded=_SETTINGS_TITLES.get(block.name, block.caption)) if isinstance(block, Table) else block
        for block in section.blocks
    ]
    return replace(section, blocks=blocks)
