"""The report of a run: its sections in order, and what a reader must know first."""

from fgpbench.errors import listing
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.database import open_database
from fgpbench.report.analysis.groups import families, sizes, varied_options
from fgpbench.report.analysis.plan import DEFAULT_BASELINE, Plan, ReportedMethod
from fgpbench.report.document import Report, Section
from fgpbench.report.notation import counted, joined
from fgpbench.report.sections.breakdown import breakdown_section
from fgpbench.report.sections.comparison import comparison_section
from fgpbench.report.sections.effort import effort_section
from fgpbench.report.sections.linearising import linearising_section
from fgpbench.report.sections.outcomes import outcomes_section
from fgpbench.report.sections.ranks import ranks_section
from fgpbench.report.sections.satisfaction import satisfaction_section
from fgpbench.report.sections.settings import settings_section
from fgpbench.report.sections.tolerance import tolerance_section
from fgpbench.report.sections.weights import weights_section
from fgpbench.store.results import Results

_LIMITS = (
    "The tests and intervals treat the instances as independent draws, and speak only for instances made in the same "
    "way, in the same mix. Intervals are percentile bootstraps of the mean over instances, each at 95% on its own; "
    "with few instances they tend to be too narrow. The methods named after other authors are fgpbench's "
    "formulations in their style. Each method's own objective value, z, is never compared."
)


def run_report(results: Results, baseline: str | None) -> Report:
    experiment = results.manifest.experiment
    plan, warnings = Plan.of(experiment), _gaps(results)
    chosen = None if baseline is None else plan.named(baseline)
    scope = f"{counted(len(plan.methods), 'method')} on {counted(len(plan.instances), 'instance')}"
    scope += f", {counted(plan.rows.sum(), 'scenario')} in all."
    sections: list[Section] = []
    if results.run_parts:
        with open_database(results, plan) as database:
            aggregates = Aggregates.gathered(plan, database)
            if chosen is None:
                chosen = plan.default_baseline(aggregates.stored)
                if chosen.name != DEFAULT_BASELINE and len(plan.methods) > 1:
                    scope += f" There are no results of {DEFAULT_BASELINE}, so the baseline is {chosen.label}."
            scope += _confined(aggregates)
            sections = _sections(aggregates, chosen, results)
    sections.append(settings_section(results.manifest, plan, _LIMITS))
    return Report(experiment.name, scope, warnings, [section for section in sections if section.blocks])


def _sections(aggregates: Aggregates, baseline: ReportedMethod, results: Results) -> list[Section]:
    plan = aggregates.plan
    return [
        satisfaction_section(aggregates),
        comparison_section(aggregates, baseline),
        ranks_section(aggregates),
        outcomes_section(aggregates),
        linearising_section(aggregates),
        tolerance_section(aggregates),
        weights_section(aggregates),
        breakdown_section(aggregates, families(plan), sizes(plan, results), varied_options(plan)),
        effort_section(aggregates),
    ]


def _confined(aggregates: Aggregates) -> str:
    names = [method.label for method in aggregates.plan.methods if method not in aggregates.everywhere]
    if not names:
        return ""
    return f" Only some instances were given to {joined(names)}: pairs use the common ones, and means stand apart."


def _gaps(results: Results) -> list[str]:
    warnings, planned = [], results.manifest.planned_rows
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
