"""Which method for which aim, in a few sentences, a figure and a table; and the terms that the page uses."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.model.scenarios import DECISION_WEIGHT, LIMIT_SCALE, TOLERANCE
from fgpbench.report.analysis.aggregates import METHOD, Aggregates
from fgpbench.report.analysis.definitions import aims_at, description
from fgpbench.report.analysis.groups import significant_reversals
from fgpbench.report.analysis.metrics import FOLLOWER_MEAN, HEADLINE, LEADER_MEAN, LEAST, MEAN, SIDES, TIME, Metric
from fgpbench.report.analysis.pairing import PairedTests, common_grids
from fgpbench.report.analysis.plan import Cohort, ReportedMethod
from fgpbench.report.analysis.statistics import LEAST_INSTANCES, Estimate, known, mean_of
from fgpbench.report.document import MARK, Chart, Column, Introduction, Section, Table, Verdict
from fgpbench.report.notation import counted, fixed, joined, significant
from fgpbench.report.render.charts import Row, cross_chart
from fgpbench.report.render.style import wrapped
from fgpbench.report.wording import amount, effects, exceptions, named, paragraph, places

_LEAST_SHARED = 0.5  # of the solved instances: a method that fails on more must not cost the others theirs
_AIMS = {
    LEAST: "protect the worst-served objective",
    MEAN: "do best on average",
    LEADER_MEAN: "favour the leader",
    FOLLOWER_MEAN: "favour the followers",
    TIME: "save time",
}
_NOTE = (
    "A membership is 1 at an objective's goal and 0 at its limit. The least membership is that of the worst-served "
    "objective, and the mean is over all objectives. A difference is significant, at the 5% level, if its 95% "
    "interval excludes 0."
)
_TERMS = {
    "FGP": "Fuzzy goal programming, as in Abo-Sinna and Baky (2010).",
    "Instance": "One problem. Each counts once in a mean or a test. It is solved if some scenario gave a solution.",
    "Scenario": "One solve by one method: one weight vector, and one value of each of the three factors below.",
    "Priority": "A weight on one objective, not a lexicographic rank. A weight vector has one for each objective.",
    "Decision goal": "The wish of a decision maker above the last level, such as the leader, that a variable of its "
    "own stay within a tolerance of the value that it prefers.",
    TOLERANCE.noun.capitalize(): "A factor on the tolerance of every decision goal.",
    DECISION_WEIGHT.noun.capitalize(): "A factor on the weight of every decision goal.",
    LIMIT_SCALE.noun.capitalize(): "A factor on the distance from each objective's goal to its limit.",
    "Significant": f"The 95% interval of a mean difference excludes 0, or the difference is the same on every instance "
    f"and not 0. It takes {LEAST_INSTANCES} instances. No interval is corrected for the number of comparisons, so "
    "tables of paired differences add the Wilcoxon-Holm test: Wilcoxon's signed-rank test with Holm's correction, also "
    "at 5%. A finding says where it disagrees.",
    "Reverses": "Within one family, size or option, the difference is significant and has the other sign.",
}
_CONFLICT = "An option of the built-in families. At -1 the followers' aims match the leader's, and at 1 oppose them."


@dataclass(frozen=True)
class _Standings:
    """The methods' scores, at the settings that all of them solved."""

    aggregates: Aggregates
    cohort: Cohort
    methods: list[ReportedMethod]
    grids: dict[Metric, Floats]  # by instance and by place in `methods`

    @classmethod
    def of(cls, aggregates: Aggregates) -> "_Standings | None":
        """None if nothing was solved."""
        cohort = max(aggregates.cohorts, key=lambda cohort: min(2, len(aggregates.solvers(cohort))))
        methods = aggregates.solvers(cohort)
        solved = {method: aggregates.answered[cohort.instances, method.index].sum() for method in methods}
        while methods:
            grids = common_grids(aggregates, methods, HEADLINE)
            if len(known(grids[LEAST][:, 0])) >= _LEAST_SHARED * max(solved[method] for method in methods):
                return cls(aggregates, cohort, methods, grids)
            methods.remove(min(reversed(methods), key=solved.__getitem__))
        return None

    @property
    def instance_count(self) -> int:
        return len(known(self.grids[LEAST][:, 0]))

    @property
    def left_out(self) -> str:
        methods = [method for method in self.aggregates.plan.methods if method not in self.methods]
        return f"Left out, with solutions on fewer instances: {named(methods)}." if methods else ""

    @property
    def scope(self) -> str:
        settings = f"the {self.aggregates.setting_noun}s that every method here solved"
        return paragraph(f"Means over {counted(self.instance_count, 'instance')}, at {settings}.", self.left_out)

    def values(self, metric: Metric, method: ReportedMethod) -> Floats:
        """By instance. Times are over all scenarios, as in the table on work."""
        if metric == TIME:
            return self.aggregates.values(TIME, method, self.cohort.instances)
        return self.grids[metric][:, self.methods.index(method)]

    def mean(self, metric: Metric, method: ReportedMethod) -> float:
        return mean_of(self.values(metric, method))

    def best(self, aim: Metric) -> ReportedMethod:
        """Of those that print alike, the better on the least and the mean membership, and then the baseline."""

        def merit(method: ReportedMethod) -> list[float]:
            printed = [metric.direction * round(self.mean(metric, method), 3) for metric in (aim, LEAST, MEAN)]
            return [*printed, method == self.aggregates.baseline]

        return max(self.methods, key=merit)

    def loss(self, score: Metric, method: ReportedMethod) -> float:
        """Against the best method."""
        return max(self.mean(score, self.best(score)) - self.mean(score, method), 0.0)


def first_screen(aggregates: Aggregates, tests: PairedTests, sections: Iterable[Section]) -> Verdict:
    standings = _Standings.of(aggregates)
    compared = standings if standings and len(standings.methods) > 1 else None
    paragraphs = [*(_advice(standings) if standings else []), _against_baseline(aggregates, tests)]
    paragraphs += [section.headline for section in sections]
    if compared and compared.instance_count < LEAST_INSTANCES:
        paragraphs.append(
            f"This rests on {counted(compared.instance_count, 'instance')}. It takes {LEAST_INSTANCES} to test a "
            "difference, so none of it need hold for other problems."
        )
    has_conflict = any(factor.name == "conflict" for factor in aggregates.factors)
    return Verdict(
        paragraphs=list(filter(None, paragraphs)),
        note=paragraph(_NOTE, aggregates.priorities_note) if standings else "",
        chart=_chart(compared) if compared else None,
        table=_table(compared) if compared else None,
        methods=[_introduction(aggregates, method) for method in aggregates.plan.methods],
        terms=_TERMS | ({"conflict": _CONFLICT} if has_conflict else {}),
    )


def _advice(standings: _Standings) -> list[str]:
    first, *others = standings.methods
    least, mean = ({fixed(standings.mean(score, method)) for method in standings.methods} for score in (LEAST, MEAN))
    if len(least) == len(mean) == 1:
        subject = f"{named(standings.methods)} do not differ: each" if others else f"On average, {first.label}"
        return [f"{subject} gives a least membership of {least.pop()} and a mean membership of {mean.pop()}."]
    worst_served, average, time = (_advice_for(standings, aim) for aim in (LEAST, MEAN, TIME))
    return [worst_served, average, paragraph(time, standings.left_out)]


def _advice_for(standings: _Standings, aim: Metric) -> str:
    best = standings.best(aim)
    time = f"{significant(standings.mean(TIME, best))} ms per scenario"
    losses = {score: standings.loss(score, best) for score in (LEAST, MEAN) if score != aim}
    costs = [f"{amount(loss)} of {score.noun}" for score, loss in losses.items() if standings.best(score) != best]
    cost = f"gives up {joined(costs)}" if costs else f"gives up no {' or '.join(score.noun for score in losses)}"
    opening = f"To {_AIMS[aim]}, use {best.label}"
    if aim == TIME:
        return f"{opening}, at {time}. It {cost}."
    by_definition = ", which it is built to maximise" if aims_at(standings.aggregates, best, aim) else ""
    return paragraph(
        f"{opening}: it has the highest {aim.noun}, {fixed(standings.mean(aim, best))}{by_definition}.",
        f"It {cost}, and takes {time}.",
        _doubt(standings, aim, best),
    )


def _doubt(standings: _Standings, score: Metric, best: ReportedMethod) -> str:
    """The methods that are level with the best, and the groups in which another is significantly ahead of it."""
    if standings.instance_count < LEAST_INSTANCES:
        return ""
    leads = {m: standings.values(score, best) - standings.values(score, m) for m in standings.methods if m != best}
    level = [method for method, lead in leads.items() if Estimate.of(lead).sign <= 0]
    ahead = [lead for method, lead in leads.items() if method not in level]
    clauses = []
    if tied := [m for m in level if fixed(standings.mean(score, m)) == fixed(standings.mean(score, best))]:
        clauses.append(f"ties with {named(tied)}")
    if close := [method for method in level if method not in tied]:
        clauses.append(f"is not significantly ahead of {named(close)}")
    if losses := [each for lead in ahead for each in significant_reversals(lead, standings.aggregates.factors)]:
        clauses.append(f"is overtaken {places(losses)}")
    return f"On the {score.noun} it {joined(clauses)}." if clauses else ""


def _table(standings: _Standings) -> Table:
    records = []
    for aim, purpose in _AIMS.items():
        best = standings.best(aim)
        if not np.isnan(standings.mean(aim, best)):
            losses = {Column(f"Loss of {score.noun}", fixed): standings.loss(score, best) for score in (LEAST, MEAN)}
            means = {metric.column: standings.mean(metric, best) for metric in _AIMS}
            records.append({Column("Aim"): purpose.capitalize(), METHOD: best.label, **means, **losses})
    caption = (
        f"Which method for which aim. {standings.scope} A loss is against the best method on that score. The "
        "scenarios of a sweep share their set-up, which favours the time of a method that has more of them."
    )
    return Table.of("recommendations", caption, records)


def _chart(standings: _Standings) -> Chart:
    methods = standings.methods
    rows = [Row.of(method, {score: standings.values(score, method) for score in (LEAST, MEAN)}) for method in methods]
    labels = [wrapped(m.label, 24) + (f" {MARK}" if aims_at(standings.aggregates, m, LEAST) else "") for m in methods]
    is_marked = any(label.endswith(MARK) for label in labels)
    caption = paragraph(
        f"The mean membership against the least. Up and to the right is better. {standings.scope}",
        "Lines are 95% intervals." if standings.instance_count >= LEAST_INSTANCES else "",
        f"{MARK} It maximises the least membership by definition, taken with the decision goals." if is_marked else "",
    )
    return cross_chart("verdict", caption, rows, labels)


def _against_baseline(aggregates: Aggregates, tests: PairedTests) -> str:
    method = tests.featured
    if method is None:
        return ""
    sides = tests.of_method(method, SIDES)
    return paragraph(
        f"Against {tests.baseline.label}, {method.label} {effects(tests.of_method(method, (LEAST, MEAN)))}.",
        f"It {effects(sides)}." if len(sides) > 1 else "",
        *exceptions(tests.of_method(method, HEADLINE), aggregates.factors),
    )


def _introduction(aggregates: Aggregates, method: ReportedMethod) -> Introduction:
    given = (aggregates.plan.rows[:, method.index] > 0).sum()
    subset = "" if method in aggregates.everywhere else f"It was given only {counted(given, 'instance')}."
    text = paragraph(description(method, aggregates.plan), subset)
    return Introduction(method.label, method.look.colour, text)
