"""Whether the simulated leader of `shih-interactive` accepts: its offers, and every other method's answer."""

from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.database import AT_SETTING
from fgpbench.report.analysis.definitions import FGP, INTERACTIVE
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.thresholds import ACCEPTANCE_TOL

# At another limit scale the leader judges by other limits than those that are scored. A negotiation that was cut
# short by an error or a time limit has no outcome.
_NEGOTIATIONS = """
    SELECT i, s, tolerance, rounds, accepted FROM runs
    WHERE m = $interactive AND status IN ('optimal', 'feasible') AND coalesce(limit_scale, 1) = 1"""
_OUTCOMES = f"""
    SELECT i, $interactive AS m, avg(rounds) AS rounds, avg((accepted AND rounds = 1)::INTEGER) AS at_once,
           avg(accepted::INTEGER) AS in_the_end
    FROM ({_NEGOTIATIONS}) GROUP BY i"""
_BY_ROUND = f"""
    WITH offers AS (SELECT *, 1 / count(*) OVER (PARTITION BY i) AS part FROM ({_NEGOTIATIONS}))
    SELECT rounds, sum(if(accepted, part, 0)) / (SELECT count(DISTINCT i) FROM offers) AS share
    FROM offers WHERE rounds IS NOT NULL GROUP BY rounds ORDER BY rounds"""
# An answer with no solution is not accepted.
_ANSWERS = f"""
    WITH answers AS MATERIALIZED (
        SELECT m, {AT_SETTING}, avg(coalesce(mu_leader >= $demand, false)::INTEGER) AS share FROM compared
        WHERE list_contains($methods, m) AND coalesce(limit_scale, 1) = 1 GROUP BY ALL),
    offers AS MATERIALIZED ({_NEGOTIATIONS})
    SELECT i, m, avg(share) AS accepted, avg(share - (offers.accepted AND rounds = 1)::INTEGER) AS gain
    FROM offers JOIN answers
    ON offers.s = answers.s AND coalesce(answers.tolerance, offers.tolerance) = offers.tolerance GROUP BY i, m"""


@dataclass(frozen=True, kw_only=True)
class Negotiation:
    """Its arrays are by instance, over the settings at which the interactive method has an outcome, or else NaN."""

    method: ReportedMethod
    demand: float
    rounds: Floats
    accepted_at_once: Floats
    accepted_in_the_end: Floats
    by_round: tuple[Floats, Floats]  # the numbers of rounds that occur, and the share accepted by then
    accepted: dict[ReportedMethod, Floats]  # the share of each other method's answers that the leader would accept
    gains: dict[ReportedMethod, Floats]  # that share, minus the share of first offers

    @classmethod
    def of(cls, aggregates: Aggregates, method: ReportedMethod) -> "Negotiation | None":
        database = aggregates.database
        demand = method.entry.settings.get("demand")
        outcomes = database.grids(_OUTCOMES, interactive=method.index)
        if demand is None or np.isnan(outcomes["rounds"]).all():
            return None
        others = [other for other in aggregates.plan.methods if other.name != INTERACTIVE]
        indices = [other.index for other in others]
        answers = database.grids(_ANSWERS, interactive=method.index, methods=indices, demand=demand - ACCEPTANCE_TOL)
        matched = [other for other in others if not np.isnan(answers["accepted"][:, other.index]).all()]
        by_round = database.arrays(_BY_ROUND, interactive=method.index)
        return cls(
            method=method,
            demand=demand,
            rounds=outcomes["rounds"][:, method.index],
            accepted_at_once=outcomes["at_once"][:, method.index],
            accepted_in_the_end=outcomes["in_the_end"][:, method.index],
            by_round=(by_round["rounds"], by_round["share"].cumsum()),
            accepted={other: answers["accepted"][:, other.index] for other in matched},
            gains={other: answers["gain"][:, other.index] for other in matched},
        )

    @property
    def fgp(self) -> ReportedMethod | None:
        """The method that stands for FGP: the first `fgp`, or else the first of its family."""
        family = [method for method in self.accepted if method.name.split("-")[0] == FGP]
        return min(family, key=lambda method: method.name != FGP, default=None)
