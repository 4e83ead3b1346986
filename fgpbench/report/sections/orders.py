"""The orders of `fgp-lexicographic`, where a run has several."""

from collections import defaultdict

from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.definitions import LEXICOGRAPHIC
from fgpbench.report.analysis.metrics import DISTANCE, LEAST, MEAN
from fgpbench.report.analysis.pairing import common_grids
from fgpbench.report.analysis.plan import Plan, ReportedMethod
from fgpbench.report.analysis.statistics import known, mean_of
from fgpbench.report.document import Section
from fgpbench.report.notation import counted
from fgpbench.report.orders import OrderComparison, OrderScores
from fgpbench.report.render.style import method_label


def build_section(aggregates: Aggregates) -> Section:
    section = Section("Which order of the goals comes nearest to the ideal?")
    for number, (subject, methods) in enumerate(_differing_only_in_order(aggregates.plan), 1):
        grids = common_grids(aggregates, methods, (DISTANCE, LEAST, MEAN))
        if not (instance_count := len(known(grids[DISTANCE][:, 0]))):
            continue
        orders = []
        for place, method in enumerate(methods):
            distance, least, mean = (mean_of(grid[:, place]) for grid in grids.values())
            order = method.entry.settings.get("order")
            orders.append(OrderScores(order=order, distance=distance, least=least, mean=mean))
        comparison = OrderComparison.of(orders)
        scope = counted(instance_count, "instance") if len(aggregates.plan.instances) > 1 else "scenarios"
        caption = f"The orders of {subject}: means over the {scope} that all of them solved."
        section.findings.append(comparison.finding(subject, "mean distance"))
        section.blocks.append(comparison.table("orders" if number == 1 else f"orders-{number}", caption))
    return section


def _differing_only_in_order(plan: Plan) -> list[tuple[str, list[ReportedMethod]]]:
    """Each set of two or more, with a name that has its other options."""
    found = defaultdict(list)
    for method in plan.methods:
        if method.name == LEXICOGRAPHIC:
            others = ",".join(f"{key}={text}" for key, text in method.stated_options.items() if key != "order")
            found[method_label(method.name, others)].append(method)
    return [(subject, methods) for subject, methods in found.items() if len(methods) > 1]
