"""The distinct compromises of one problem. Two points are one compromise if they have the same objective values."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.report.one_problem.dominance import NONE, Places, alike, dominators
from fgpbench.report.one_problem.routes import Routes
from fgpbench.report.one_problem.subject import Subject

MOST_LEADING = 6
_DECIMALS = 6  # of a membership: less is noise, and must not decide an order


@dataclass(frozen=True, kw_only=True)
class Compromises:
    """In the order of their names: by least membership, and with the settings of the parameters taking turns."""

    subject: Subject
    routes: Routes  # by compromise, and the plainest of each first
    starts: Places  # of each compromise's routes, and then their end
    dominated_by: Places  # a compromise at the same setting of the parameters, or NONE

    @classmethod
    def of(cls, subject: Subject, routes: Routes) -> "Compromises":
        routes = routes[_plainest_first(routes)]
        # Unlike memberships, these go on past the goal and the limit.
        values = (routes.objectives - np.nan_to_num(subject.limits)[routes.settings]) * subject.slopes[routes.settings]
        labels = _labels(values, routes.settings)
        firsts = np.unique(labels, return_index=True)[1]
        firsts = firsts[_best_first(routes[firsts], values[firsts])]

        dominated_by = np.full(len(firsts), NONE, np.intp)
        for members in _groups(routes.settings[firsts]):
            found = dominators(values[firsts[members]])
            dominated_by[members] = np.where(found == NONE, NONE, members[found])

        owners = np.argsort(labels[firsts])[labels]
        starts = np.concatenate([[0], np.bincount(owners).cumsum()])
        return cls(
            subject=subject, routes=routes[np.argsort(owners, kind="stable")], starts=starts, dominated_by=dominated_by
        )

    def __len__(self) -> int:
        return len(self.dominated_by)

    @cached_property
    def first(self) -> Routes:
        """The route that stands for each compromise."""
        return self.routes[self.starts[:-1]]

    @cached_property
    def owners(self) -> Places:
        """The compromise of each route."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @cached_property
    def hits(self) -> Places:
        return np.add.reduceat(self.routes.hits, self.starts[:-1])

    @cached_property
    def is_dominated(self) -> Flags:
        return np.asarray(self.dominated_by != NONE)

    @cached_property
    def is_inefficient(self) -> Flags:
        """Whether the audit found a better point anywhere in G."""
        return np.logical_or.reduceat(self.routes.is_inefficient, self.starts[:-1])

    def routes_of(self, compromise: int) -> Routes:
        return self.routes[self.starts[compromise] : self.starts[compromise + 1]]

    def dominator_text(self, compromise: int) -> str:
        if self.is_dominated[compromise]:
            return name_of(self.dominated_by[compromise])
        return "a point of G" if self.is_inefficient[compromise] else "none"

    @cached_property
    def leading(self) -> dict[int, list[str]]:
        """The few that a reader should see first, each with what it stands out for."""
        roles: dict[int, list[str]] = defaultdict(list)
        for compromise, role in self._distinctions():
            if compromise in roles or len(roles) < MOST_LEADING:
                roles[compromise].append(role)
        # The room that is left goes to each method's most balanced, and then to the commonest.
        of_methods = np.sort(self.owners[np.unique(self.routes.methods, return_index=True)[1]])
        for compromise in (*of_methods, *np.lexsort((-self.hits, self.is_dominated))[:MOST_LEADING]):
            if len(roles) < MOST_LEADING:
                roles.setdefault(int(compromise), [])
        return dict(sorted(roles.items(), key=lambda item: (self.first.settings[item[0]], item[0])))

    def _distinctions(self) -> list[tuple[int, str]]:
        if len(self) == 1:
            return []
        balanced = np.unique(self.first.settings, return_index=True)[1]  # the first at each setting
        spread = balanced[np.linspace(0, len(balanced) - 1, min(len(balanced), MOST_LEADING)).round().astype(int)]
        found = [(int(compromise), "most balanced") for compromise in dict.fromkeys([0, *spread])]

        memberships = self.first.memberships
        is_leaders = self.subject.is_leaders
        merits: dict[str, Floats] = {"best mean": memberships.mean(axis=1)}
        if not is_leaders.all():
            merits["leader's best"] = memberships[:, is_leaders].mean(axis=1)
            merits["followers' best"] = memberships[:, ~is_leaders].mean(axis=1)
        if self.hits.max() > self.hits.min():
            merits["commonest"] = self.hits.astype(float)
        for role, merit in merits.items():
            found.append((int(np.lexsort((self.is_dominated, -merit.round(_DECIMALS)))[0]), role))
        return found


def name_of(compromise: int) -> str:
    return f"C{compromise + 1}"


def _plainest_first(routes: Routes) -> Places:
    """Those that solving again is likeliest to repeat come first; then those that are nearest to the defaults."""
    # Among tied points a sweep stays at the last scenario's. Only its first starts afresh, as `solve` does.
    is_inherited = routes.is_tied & (routes.scenarios > 0)
    changed_axes = (np.nan_to_num(routes.axes, nan=1) != 1).sum(axis=1)
    has_odd_weights = np.ptp(np.nan_to_num(routes.weights), axis=1) > 0
    return np.lexsort((routes.methods, changed_axes, has_odd_weights, is_inherited, routes.is_tied, ~routes.is_proved))


def _labels(values: Floats, settings: Places) -> Places:
    """From 0 up. Points at different settings of the parameters are never one compromise."""
    return alike(np.column_stack([values, settings]))


def _best_first(firsts: Routes, values: Floats) -> Places:
    least = firsts.memberships.min(axis=1).round(_DECIMALS)
    mean = firsts.memberships.mean(axis=1).round(_DECIMALS)
    order = np.lexsort((-values.sum(axis=1), -mean, -least))
    turns = np.empty(len(order), np.intp)
    for members in _groups(firsts.settings[order]):
        turns[members] = np.arange(len(members))
    return order[np.argsort(turns, kind="stable")]


def _groups(keys: Places) -> list[Places]:
    """The places of each distinct key, in rising order."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
