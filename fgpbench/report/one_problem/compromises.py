"""The distinct compromises of one problem. Solutions with the same objective values are one compromise."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.report.one_problem.configurations import Configurations
from fgpbench.report.one_problem.dominance import NONE, Places, alike, dominators
from fgpbench.report.one_problem.subject import Subject

MOST_LEADING = 6
UNLISTED = "an unlisted solution"  # a feasible one that the audit found, and no scenario gave
_DECIMALS = 6  # of a membership: less is noise, and must not decide an order


@dataclass(frozen=True, kw_only=True)
class Compromises:
    """In the order of their names: by least membership, and with the settings of the parameters taking turns."""

    subject: Subject
    configurations: Configurations  # by compromise, and for each the one nearest to the defaults first
    starts: Places  # of each compromise's configurations, and then their end
    dominated_by: Places  # a compromise at the same setting of the parameters, or NONE

    @classmethod
    def of(cls, subject: Subject, configurations: Configurations) -> "Compromises":
        configurations = configurations[_most_repeatable_first(configurations)]
        # Unlike memberships, these go on past the goal and the limit.
        values = (configurations.objectives - np.nan_to_num(subject.limits)[configurations.settings]) * subject.slopes[
            configurations.settings
        ]
        # This joins the methods, and what the noise between solvers has split. Settings of the parameters stay apart.
        labels = alike(np.column_stack([values, configurations.settings]))
        firsts = np.unique(labels, return_index=True)[1]
        firsts = firsts[_best_first(configurations[firsts], values[firsts])]

        dominated_by = np.full(len(firsts), NONE, np.intp)
        for members in _groups(configurations.settings[firsts]):
            found = dominators(values[firsts[members]])
            dominated_by[members] = np.where(found == NONE, NONE, members[found])

        owners = np.argsort(labels[firsts])[labels]
        starts = np.concatenate([[0], np.bincount(owners).cumsum()])
        return cls(
            subject=subject,
            configurations=configurations[np.argsort(owners, kind="stable")],
            starts=starts,
            dominated_by=dominated_by,
        )

    def __len__(self) -> int:
        return len(self.dominated_by)

    @cached_property
    def first(self) -> Configurations:
        """The configuration that stands for each compromise."""
        return self.configurations[self.starts[:-1]]

    @cached_property
    def owners(self) -> Places:
        """The compromise of each configuration."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    @cached_property
    def counts(self) -> Places:
        return np.add.reduceat(self.configurations.counts, self.starts[:-1])

    @cached_property
    def is_dominated(self) -> Flags:
        return np.asarray(self.dominated_by != NONE)

    @cached_property
    def is_inefficient(self) -> Flags:
        """Whether the audit found a feasible solution that dominates it."""
        return np.logical_or.reduceat(self.configurations.is_inefficient, self.starts[:-1])

    def configurations_of(self, compromise: int) -> Configurations:
        return self.configurations[self.starts[compromise] : self.starts[compromise + 1]]

    def dominator_text(self, compromise: int) -> str:
        if self.is_dominated[compromise]:
            return name_of(self.dominated_by[compromise])
        return UNLISTED if self.is_inefficient[compromise] else "none"

    @cached_property
    def leading(self) -> dict[int, list[str]]:
        """The few that a reader should see first, each with what it stands out for."""
        roles: dict[int, list[str]] = defaultdict(list)
        for compromise, role in self._distinctions():
            if compromise in roles or len(roles) < MOST_LEADING:
                roles[compromise].append(role)
        # The room that is left goes to each method's most balanced, and then to the most frequent.
        of_methods = np.sort(self.owners[np.unique(self.configurations.methods, return_index=True)[1]])
        for compromise in (*of_methods, *np.lexsort((-self.counts, self.is_dominated))[:MOST_LEADING]):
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
        if self.counts.max() > self.counts.min():
            merits["most frequent"] = self.counts.astype(float)
        for role, merit in merits.items():
            found.append((int(np.lexsort((self.is_dominated, -merit.round(_DECIMALS)))[0]), role))
        return found


def name_of(compromise: int) -> str:
    return f"C{compromise + 1}"


def _most_repeatable_first(configurations: Configurations) -> Places:
    """Those that solving again is likeliest to repeat come first; then those that are nearest to the defaults."""
    # Among alternative optima a sweep stays at the last scenario's. Only its first starts afresh, as `solve` does.
    is_inherited = configurations.is_tied & (configurations.scenarios > 0)
    changed_axes = (np.nan_to_num(configurations.axes, nan=1) != 1).sum(axis=1)
    has_odd_weights = np.ptp(np.nan_to_num(configurations.weights), axis=1) > 0
    return np.lexsort(
        (
            configurations.methods,
            changed_axes,
            has_odd_weights,
            is_inherited,
            configurations.is_tied,
            ~configurations.is_proved,
        )
    )


def _best_first(firsts: Configurations, values: Floats) -> Places:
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
