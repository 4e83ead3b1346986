"""The report of a run: its sections in order, and what a reader must know first."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from fgpbench.errors import listing
from fgpbench.model.scenarios import TOLERANCE
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.database import open_database
from fgpbench.report.analysis.pairing import PairedTests
from fgpbench.report.analysis.plan import DEFAULT_BASELINE, Plan, ReportedMethod
from fgpbench.report.document import Report, Section, Table
from fgpbench.report.first_screen import first_screen
from fgpbench.report.notation import counted, joined
from fgpbench.report.one_problem.assembly import problem_report
from fgpbench.report.one_problem.subject import Subject
from fgpbench.report.sections import (
    breakdown,
    comparison,
    cooperation,
    criteria,
    effort,
    levels,
    linearising,
    outcomes,
    rejection,
    satisfaction,
)
from fgpbench.report.sections.orders import Orders, compare_orders
from fgpbench.report.sections.settings import settings_section
from fgpbench.report.sections.sweeps import axes, weights
from fgpbench.report.wording import named, paragraph
from fgpbench.store.results import Results

_LIMITS = (
    "The tests and intervals treat the instances as independent draws, and speak only for instances made in the same "
    "way, in the same mix. The methods named after other authors are fgpbench's formulations in their style."
)


def run_report(results: Results, baseline: str | None) -> Report:
    experiment = results.manifest.experiment
    plan = Plan.of(experiment)
    warnings = list(_gaps(results))
    chosen = None if baseline is None else plan.named(baseline)
    scope = f"{counted(len(plan.methods), 'method')} on {counted(len(plan.instances), 'instance')}"
    scope += f", {counted(plan.rows.sum(), 'scenario')} in all."
    settings = settings_section(results.manifest, plan, _LIMITS)
    if results.coverage.missing_rows == results.manifest.planned_rows:
        return Report(title=experiment.name, scope=scope, warnings=warnings, sections=[settings])
    subject = Subject.of(results, plan)
    with _gathered(results, plan, chosen, is_one_problem=subject is not None) as (aggregates, orders):
        if subject is not None:
            return problem_report(aggregates, subject, orders, warnings)
        if chosen is None and aggregates.baseline.name != DEFAULT_BASELINE and len(plan.methods) > 1:
            scope += f" There are no results of {DEFAULT_BASELINE}, so the baseline is {aggregates.baseline.label}."
        tests = PairedTests.of(aggregates, aggregates.baseline)
        sections = [*_sections(aggregates, tests, orders), replace(settings, title="What was run, and on what?")]
        for section in sections:
            section.blocks = [b.without_zero_columns() if isinstance(b, Table) else b for b in section.blocks]
        return Report(
            title=experiment.name,
            scope=paragraph(scope, orders.remark, *_pooling(aggregates)),
            warnings=warnings,
            sections=[section for section in sections if section.blocks],
            verdict=first_screen(aggregates, tests, sections),
        )


@contextmanager
def _gathered(
    results: Results, plan: Plan, baseline: ReportedMethod | None, *, is_one_problem: bool
) -> Iterator[tuple[Aggregates, Orders]]:
    """The rows are gathered a second time if the comparison of orders leaves some orders out of the rest."""
    with open_database(results, plan, prefers_equal=not is_one_problem) as database:
        aggregates = Aggregates.gathered(results, plan, database, baseline)
        orders = compare_orders(aggregates, baseline, is_one_problem=is_one_problem)
        if orders.plan is plan:
            yield aggregates, orders
            return
    baseline = baseline and next(method for method in orders.plan.methods if method.entry is baseline.entry)
    with open_database(results, orders.plan, prefers_equal=not is_one_problem) as database:
        yield Aggregates.gathered(results, orders.plan, database, baseline), orders


def _sections(aggregates: Aggregates, tests: PairedTests, orders: Orders) -> list[Section]:
    """In the order of the page. One with no blocks is left out."""
    return [
        satisfaction.build_section(aggregates),
        levels.build_section(aggregates),
        comparison.build_section(aggregates, tests),
        criteria.build_section(aggregates),
        breakdown.build_section(aggregates, tests),
        orders.section,
        rejection.build_section(aggregates),
        cooperation.build_section(aggregates),
        weights.build_section(aggregates),
        *(axes.axis_section(aggregates, axis) for axis in aggregates.swept),
        axes.parameters_section(aggregates),
        linearising.build_section(aggregates),
        outcomes.build_section(aggregates),
        effort.build_section(aggregates),
    ]


def _pooling(aggregates: Aggregates) -> Iterator[str]:
    plan = aggregates.plan
    if (has_several := plan.setting_counts > 1).any():
        settings = f"{plan.setting_counts[has_several].sum():,} settings of {counted(has_several.sum(), 'problem')}"
        yield f"All parameter settings of a problem count as one instance ({settings})."
    if plan.partly_given:
        yield f"Only some settings of a problem were given to {named(plan.partly_given)}: compare pairs, not means."
    if aggregates.swept.keys() - {TOLERANCE}:
        swept = joined(counted(len(values), axis.noun) for axis, values in aggregates.swept.items())
        yield f"Means are taken over {swept}, and methods are paired only where these are the same."


def _gaps(results: Results) -> Iterator[str]:
    planned = results.manifest.planned_rows
    if not results.run_parts:
        yield f"The run is incomplete: it has no rows yet, of {planned:,} planned. Run the experiment again."
    elif missing := results.coverage.missing_rows:
        yield (
            f"The run is incomplete: it lacks {missing:,} of {counted(planned, 'row')}. The methods' means may cover "
            "different instances and scenarios. Run the experiment again to finish it."
        )
    if surplus := results.coverage.surplus_rows:
        yield paragraph(
            f"Repeated or not planned, and left out of every table and figure: {counted(surplus, 'row')}.",
            "Where two rows of one scenario differ, neither counts." if results.coverage.contradicting else "",
            "Run the experiment again to take them out of the folder.",
        )
    if names := sorted(results.surplus_records):
        yield (
            f"The records of {listing(names, 3)} are repeated or not planned, so an instance's size and names may be "
            "another run's. Run the experiment again to take them out."
        )
    if results.damaged:
        damaged = listing(f"{path.parent.name}/{path.name}" for path in results.damaged)
        yield f"Damaged, and left out: {damaged}. Running the experiment again replaces them."
