"""The report of a run: its sections in order, and what a reader must know first."""

from dataclasses import replace

from fgpbench.errors import listing
from fgpbench.model.scenarios import TOLERANCE
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.database import open_database
from fgpbench.report.analysis.pairing import Contest
from fgpbench.report.analysis.plan import DEFAULT_BASELINE, Plan
from fgpbench.report.document import Report, Section, Table
from fgpbench.report.notation import counted, joined
from fgpbench.report.one_problem.assembly import problem_report
from fgpbench.report.one_problem.subject import Subject
from fgpbench.report.sections import (
    comparison,
    cooperation,
    criteria,
    effort,
    linearising,
    outcomes,
    rejection,
    satisfaction,
)
from fgpbench.report.sections.groups import breakdown
from fgpbench.report.sections.settings import settings_section
from fgpbench.report.sections.sweeps import axes, parameters, weights
from fgpbench.report.verdict.first_screen import first_screen
from fgpbench.store.results import Results

_LIMITS = (
    "The tests and intervals treat the instances as independent draws, and speak only for instances made in the same "
    "way, in the same mix. Each interval is at 95% on its own. The methods named after other authors are fgpbench's "
    "formulations in their style."
)


def run_report(results: Results, baseline: str | None) -> Report:
    experiment = results.manifest.experiment
    plan = Plan.of(experiment)
    warnings = _gaps(results)
    chosen = None if baseline is None else plan.named(baseline)
    scope = f"{counted(len(plan.methods), 'method')} on {counted(len(plan.instances), 'instance')}"
    scope += f", {counted(plan.rows.sum(), 'scenario')} in all."
    settings = settings_section(results.manifest, plan, _LIMITS)
    if not results.run_parts:
        return Report(title=experiment.name, scope=scope, warnings=warnings, sections=[settings])
    subject = Subject.of(results, plan)
    with open_database(results, plan, prefers_equal=subject is None) as database:
        aggregates = Aggregates.gathered(results, plan, database, chosen)
        if subject is not None:
            return problem_report(aggregates, subject, warnings)
        if chosen is None:
            scope += _substitute_baseline(aggregates)
        contest = Contest.of(aggregates, aggregates.baseline)
        sections = [*_sections(aggregates, contest), replace(settings, title="What was run, and on what?")]
        return Report(
            title=experiment.name,
            scope=scope + _pooled(aggregates),
            warnings=warnings,
            sections=[_without_zero_columns(section) for section in sections if section.blocks],
            verdict=first_screen(aggregates, contest, sections),
        )


def _sections(aggregates: Aggregates, contest: Contest) -> list[Section]:
    """In the order of the page. One with no blocks is left out."""
    return [
        satisfaction.build_section(aggregates),
        comparison.build_section(aggregates, contest),
        criteria.build_section(aggregates),
        breakdown.build_section(aggregates, contest),
        rejection.build_section(aggregates),
        cooperation.build_section(aggregates),
        weights.build_section(aggregates),
        *(axes.build_section(aggregates, axis) for axis in aggregates.swept),
        parameters.build_section(aggregates),
        linearising.build_section(aggregates),
        outcomes.build_section(aggregates),
        effort.build_section(aggregates),
    ]


def _without_zero_columns(section: Section) -> Section:
    blocks = [block.without_zero_columns() if isinstance(block, Table) else block for block in section.blocks]
    return replace(section, blocks=blocks)


def _substitute_baseline(aggregates: Aggregates) -> str:
    baseline = aggregates.baseline
    if baseline.name == DEFAULT_BASELINE or len(aggregates.plan.methods) == 1:
        return ""
    return f" There are no results of {DEFAULT_BASELINE}, so the baseline is {baseline.label}."


def _pooled(aggregates: Aggregates) -> str:
    plan = aggregates.plan
    text = ""
    if (has_several := plan.setting_counts > 1).any():
        settings = plan.setting_counts[has_several].sum()
        text += f" All parameter settings of a problem count as one instance ({settings:,} settings of "
        text += f"{counted(has_several.sum(), 'problem')})."
    if partly_given := [method.label for method in plan.partly_given]:
        text += f" Only some settings of a problem were given to {joined(partly_given)}: compare pairs, not means."
    if aggregates.swept.keys() - {TOLERANCE}:
        axes = joined(counted(len(values), axis.noun) for axis, values in aggregates.swept.items())
        text += f" Means are taken over {axes}, and methods are paired only where these are the same."
    return text


def _gaps(results: Results) -> list[str]:
    warnings = []
    planned = results.manifest.planned_rows
    if not results.run_parts:
        warnings.append(f"The run is incomplete: it has no rows yet, of {planned:,} planned. Run the experiment again.")
    elif missing := results.coverage.missing_rows:
        warnings.append(
            f"The run is incomplete: it lacks {missing:,} of {counted(planned, 'row')}. The methods' means may cover "
            "different instances and scenarios. Run the experiment again to finish it."
        )
    if surplus := results.coverage.surplus_rows:
        warnings.append(
            f"Repeated or not planned, and yet counted in: {counted(surplus, 'row')}. Run the experiment again to "
            "mend that."
        )
    if results.damaged:
        names = listing(f"{path.parent.name}/{path.name}" for path in results.damaged)
        warnings.append(f"Damaged, and left out: {names}. Running the experiment again replaces them.")
    return warnings
