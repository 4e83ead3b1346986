"""The orders of `fgp-lexicographic`, where a run has several."""

from collections import defaultdict
from dataclasses import dataclass, replace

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

# So many orders may all stand beside the other methods. More would crowd those out.
_MOST_IN_A_STUDY = 3
_MOST_OF_ONE_PROBLEM = 6
_MEAN_MEMBERSHIPS = """
    WITH entries AS (SELECT m, generate_subscripts(memberships, 1) AS k, unnest(memberships) AS mu FROM runs)
    SELECT m, list(mean ORDER BY k) FROM (SELECT m, k, avg(mu) AS mean FROM entries GROUP BY m, k) GROUP BY m"""


@dataclass(frozen=True)
class Orders:
    section: Section
    plan: Plan  # for the other sections
    remark: str = ""  # on the orders that this plan lacks


def compare_orders(aggregates: Aggregates, baseline: ReportedMethod | None, *, is_one_problem: bool) -> Orders:
    """Of many orders, a study goes on with the best alone, and one problem with one for each distinct result."""
    plan = aggregates.plan
    section = Section("Orders" if is_one_problem else "Which order of the goals comes nearest to the ideal?")
    kept = {method.index: method for method in plan.methods}
    for number, (options, methods) in enumerate(_differing_only_in_order(plan).items(), 1):
        grids = common_grids(aggregates, methods, (DISTANCE, LEAST, MEAN))
        if not (instance_count := len(known(grids[DISTANCE][:, 0]))):
            continue
        memberships = dict(aggregates.database.rows(_MEAN_MEMBERSHIPS)) if is_one_problem else {}
        orders = {}
        for place, method in enumerate(methods):
            distance, least, mean = (mean_of(grid[:, place]) for grid in grids.values())
            order, own = method.entry.settings.get("order"), memberships.get(method.index, ())
            orders[OrderScores(order=order, distance=distance, least=least, mean=mean, memberships=own)] = method
        comparison = OrderComparison.of(list(orders))
        subject = method_label(LEXICOGRAPHIC, options)
        scope = "scenarios" if is_one_problem else counted(instance_count, "instance")
        caption = f"The orders of {subject}: means over the {scope} that all of them solved."
        section.findings.append(comparison.finding(subject, "mean distance"))
        section.blocks.append(comparison.table("orders" if number == 1 else f"orders-{number}", caption))

        if len(methods) > (_MOST_OF_ONE_PROBLEM if is_one_problem else _MOST_IN_A_STUDY):
            solved = dict(aggregates.database.rows("SELECT m, count(mu_min) FROM runs GROUP BY m"))
            firsts = [orders[group[0]] for group in comparison.groups]
            for method in {*methods} - {*(firsts if is_one_problem else firsts[:1]), baseline}:
                if solved.get(method.index, 0) >= solved[firsts[0].index]:  # or its failures must show
                    del kept[method.index]
            if not is_one_problem:
                label = method_label(LEXICOGRAPHIC, ", ".join(filter(None, ["best order", options])))
                kept[firsts[0].index] = replace(firsts[0], label=label)

    if not (left_out := len(plan.methods) - len(kept)):
        return Orders(section, plan)
    remark = f"Except in the comparison of orders, this page leaves out {counted(left_out, 'order')} of {LEXICOGRAPHIC}"
    if is_one_problem:
        remark += ", whose solutions another order gives too."
    else:
        remark += ". The best was chosen on these same instances, which flatters it."
    return Orders(section, plan.of_methods(list(kept.values())), remark)


def _differing_only_in_order(plan: Plan) -> dict[str, list[ReportedMethod]]:
    """Each set of two or more, by the text of its other options."""
    found = defaultdict(list)
    for method in plan.methods:
        if method.name == LEXICOGRAPHIC:
            others = ",".join(f"{key}={text}" for key, text in method.stated_options.items() if key != "order")
            found[others].append(method)
    return {options: methods for options, methods in found.items() if len(methods) > 1}
