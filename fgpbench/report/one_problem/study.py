"""What every section on one problem's compromises starts from."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.compromises import number_compromises
from fgpbench.report.analysis.database import Database
from fgpbench.report.one_problem.commands import Commands
from fgpbench.report.one_problem.compromises import Compromises
from fgpbench.report.one_problem.configurations import find_configurations, points_differ, stored_vectors
from fgpbench.report.one_problem.dominance import NONE, Places
from fgpbench.report.one_problem.subject import Subject
from fgpbench.store.wide.headings import Headings, Kind

MOST_VARIABLE_VALUES = 2_000_000  # that a page holds
_SUMMARY_HEADINGS = ("compromise", "dominated_by", "methods", "scenarios", "mu_min", "mu_mean", "command")
_DECISION_HEADING = "mu_decision"


@dataclass(frozen=True, kw_only=True)
class Study:
    aggregates: Aggregates
    subject: Subject
    compromises: Compromises
    commands: Commands
    points: Floats  # as many of the distinct x as a page holds; none if the run stored no x
    point_places: Places  # for each configuration, its row of `points`, or NONE
    solved_rows: int

    @classmethod
    def of(cls, aggregates: Aggregates, subject: Subject) -> "Study":
        """Some scenario must have been solved."""
        database = aggregates.database
        number_compromises(aggregates)
        compromises = Compromises.of(subject, find_configurations(database, len(subject.objectives)))
        if aggregates.results.manifest.experiment.solutions:
            points, point_places = _points(database, compromises)
        else:
            points = np.empty((0, len(subject.variables)))
            point_places = np.full(len(compromises.configurations), NONE, np.intp)
        ((solved_rows,),) = database.rows("SELECT count(mu_min) FROM runs")
        return cls(
            aggregates=aggregates,
            subject=subject,
            compromises=compromises,
            commands=Commands.of(aggregates.results, aggregates.plan, subject),
            points=points,
            point_places=point_places,
            solved_rows=solved_rows,
        )

    @property
    def left_out_rows(self) -> int:
        """The scenarios whose solutions the page has no room for."""
        return self.solved_rows - int(self.compromises.counts.sum())

    @property
    def has_decision(self) -> bool:
        """Whether there are decision goals. With one level there are none."""
        return bool(self.subject.decision_owners)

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
        by_kind = Headings.chosen(names, fixed=(*_SUMMARY_HEADINGS, _DECISION_HEADING)).by_kind
        return [
            *_SUMMARY_HEADINGS,
            *(heading for kind in names for heading in by_kind[kind].values()),
            _DECISION_HEADING,
        ]

    def point(self, compromise: int) -> Floats:
        """That of its first configuration. NaN where the page does not hold it."""
        place = self.point_places[self.compromises.starts[compromise]]
        return np.full(self.points.shape[1], np.nan) if place == NONE else np.asarray(self.points[place])

    def method_labels(self, compromise: int) -> list[str]:
        first, end = self.compromises.starts[compromise : compromise + 2]
        indices = sorted(set(self.compromises.configurations.methods[first:end].tolist()))
        return [self.aggregates.plan.methods[index].label for index in indices]


def _points(database: Database, compromises: Compromises) -> tuple[Floats, Places]:
    """Configurations of one compromise may differ in x. One has a row of its own only if it does."""
    configurations = compromises.configurations
    variable_count = len(compromises.subject.variables)
    room = MOST_VARIABLE_VALUES // variable_count
    wanted = _most_wanted(compromises, room)
    firsts = compromises.starts[compromises.owners]
    later = np.flatnonzero(np.isin(compromises.owners, wanted) & (firsts != np.arange(len(configurations))))
    unlike = (
        later[points_differ(database, configurations[later], configurations[firsts[later]])] if len(later) else later
    )

    held = np.concatenate([compromises.starts[wanted], unlike])[: max(room, len(wanted))]
    places = np.full(len(configurations), NONE, np.intp)
    places[held] = np.arange(len(held))
    alike = np.setdiff1d(later, unlike)
    places[alike] = places[firsts[alike]]
    return stored_vectors(database, "x", configurations.ids[held], variable_count), places


def _most_wanted(compromises: Compromises, room: int) -> Places:
    """The leading ones, and then those that nothing dominates."""
    is_leading = np.isin(np.arange(len(compromises)), list(compromises.leading))
    return np.lexsort((compromises.is_dominated, ~is_leading))[: max(room, int(is_leading.sum()))]
