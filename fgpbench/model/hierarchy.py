"""Who decides what, and at which level."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fgpbench.model.arrays import Flags, Indices

TOP_LEVEL = 1


@dataclass(frozen=True, kw_only=True, eq=False)
class Hierarchy:
    """Decision makers are numbered from 0, in the order in which they were given. Each is the *owner* of its parts."""

    names: tuple[str, ...]
    levels: Indices  # of each decision maker. The leader alone is at the top
    variable_owners: Indices
    objective_owners: Indices

    @cached_property
    def depth(self) -> int:
        """The number of levels, which have no gaps."""
        return int(max(self.levels.tolist()))

    @property
    def upper_levels(self) -> range:
        """All but the last: those whose variables have decision goals."""
        return range(TOP_LEVEL, self.depth)

    def owners_at(self, level: int) -> list[int]:
        return [owner for owner, own_level in enumerate(self.levels.tolist()) if own_level == level]

    @property
    def leader(self) -> int:
        return self.owners_at(TOP_LEVEL)[0]

    @property
    def followers(self) -> list[int]:
        return [owner for owner, level in enumerate(self.levels.tolist()) if level > TOP_LEVEL]

    def variables_of(self, owner: int) -> Indices:
        return np.flatnonzero(self.variable_owners == owner).astype(np.int32)

    def objectives_of(self, owner: int) -> Indices:
        return np.flatnonzero(self.objective_owners == owner).astype(np.int32)

    @cached_property
    def objective_levels(self) -> Indices:
        return self.levels.take(self.objective_owners)

    @cached_property
    def is_leaders_objective(self) -> Flags:
        return np.asarray(self.objective_owners == self.leader)

    @cached_property
    def decision_variables(self) -> Indices:
        return (self.levels.take(self.variable_owners) < self.depth).nonzero()[0].astype(np.int32)

    @cached_property
    def decision_owners(self) -> Indices:
        return self.variable_owners.take(self.decision_variables)
