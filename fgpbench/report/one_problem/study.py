"""What every section on one problem's compromises starts from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.one_problem.commands import Commands
from fgpbench.report.one_problem.compromises import Compromises
from fgpbench.report.one_problem.dominance import NONE, Places
from fgpbench.report.one_problem.routes import find_routes, stored_points
from fgpbench.report.one_problem.subject import Subject
from fgpbench.store.wide.headings import Headings, Kind

MOST_VARIABLE_VALUES = 2_000_000  # that a page holds
_SUMMARY_HEADINGS = ("compromise", "dominated_by", "methods", "scenarios", "mu_min", "mu_mean", "command")


@dataclass(frozen=True, kw_only=True)
class Study:
    aggregates: Aggregates
    subject: Subject
    compromises: Compromises
    commands: Commands
    points: Floats  # the x of as many compromises as a page holds; of none if the run stored no x
    point_places: Places  # for each compromise, its row of `points`, or NONE
    answered_rows: int  # that have a point

    @classmethod
    def of(cls, aggregates: Aggregates, subject: Subject) -> "Study":
        """Some scenario must have given a point."""
        database = aggregates.database
        compromises = Compromises.of(subject, find_routes(database, subject))
        variable_count = len(subject.variables)
        points = np.empty((0, variable_count))
        point_places = np.full(len(compromises), NONE, np.intp)
        if aggregates.results.manifest.experiment.solutions:
            chosen = _most_wanted(compromises, MOST_VARIABLE_VALUES // variable_count)
            points = stored_points(database, compromises.first[chosen], variable_count)
            point_places[chosen] = np.arange(len(chosen))
        ((answered_rows,),) = database.rows("SELECT count(mu_min) FROM runs")
        return cls(
            aggregates=aggregates,
            subject=subject,
            compromises=compromises,
            commands=Commands.of(aggregates.results, aggregates.plan, subject),
            points=points,
            point_places=point_places,
            answered_rows=answered_rows,
        )

    @property
    def left_out_rows(self) -> int:
        """The scenarios whose points the page has no room for."""
        return self.answered_rows - int(self.compromises.hits.sum())

    @property
    def csv_headings(self) -> list[str]:
        """For a file with one row a compromise. Names become headings as they do in `fgpbench rows`."""
        subject = self.subject
        names: dict[Kind, Iterable[str]] = {
            "parameter": subject.parameters,
            "objective": subject.objectives,
            "membership": subject.objectives,
            "variable": subject.variables if len(self.points) else (),
        }
        by_kind = Headings.chosen(names, fixed=_SUMMARY_HEADINGS).by_kind
        return [*_SUMMARY_HEADINGS, *(heading for kind in names for heading in by_kind[kind].values())]

    def point(self, compromise: int) -> Floats:
        """NaN where the page does not hold it."""
        place = self.point_places[compromise]
        return np.full(self.points.shape[1], np.nan) if place == NONE else np.asarray(self.points[place])

    def method_labels(self, compromise: int) -> list[str]:
        first, end = self.compromises.starts[compromise : compromise + 2]
        indices = sorted(set(self.compromises.routes.methods[first:end].tolist()))
        return [self.aggregates.plan.methods[index].label for index in indices]


def _most_wanted(compromises: Compromises, room: int) -> Places:
    """The leading ones, and then those that nothing dominates."""
    is_leading = np.isin(np.arange(len(compromises)), list(compromises.leading))
    return np.lexsort((compromises.is_dominated, ~is_leading))[: max(room, int(is_leading.sum()))]
