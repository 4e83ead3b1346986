"""Scenarios, and the axes along which they differ."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from fgpbench.model.arrays import Flags, Floats, Indices

WEIGHTS = "weights"  # the axis of the priority vectors p


@dataclass(frozen=True, kw_only=True)
class Axis:
    """An axis whose values are single numbers. Checks, grids, columns and manifests all follow from this record."""

    name: str  # in `Method.uses`, in `Scenario` and as a column
    key: str  # for its values: under [sweep], in the manifest and in `sweep`
    noun: str
    default: float
    least: float
    most: float


TOLERANCE = Axis(name="tolerance", key="tolerances", noun="tolerance multiplier", default=1.0, least=1e-9, most=1e9)
DECISION_WEIGHT = Axis(
    name="decision_weight", key="decision_weights", noun="decision weight", default=1.0, least=0.0, most=1e12
)
LIMIT_SCALE = Axis(name="limit_scale", key="limit_scales", noun="limit scale", default=1.0, least=1e-6, most=1e6)
AXES = (TOLERANCE, DECISION_WEIGHT, LIMIT_SCALE)  # in a grid, the first changes fastest


@dataclass(frozen=True)
class Scenario:
    """One point of a sweep. An axis that the method does not use has its default.

    Attributes:
        weights: The priorities p, as float64 of shape (objectives,), in the order of `Problem.objectives`.
        tolerance: The scale s, a float above 0, by which every tolerance is multiplied.
        decision_weight: q, a float from 0 up, by which the cost of every decision goal is multiplied.
        limit_scale: r, a float above 0. The instance that comes with the scenario has its limits scaled already.

    Examples:
        >>> import numpy as np
        >>> from fgpbench import Scenario
        >>> Scenario(weights=np.array([3.0, 1.0]), tolerance=2.0).decision_weight
        1.0
    """

    weights: Floats
    tolerance: float
    decision_weight: float = DECISION_WEIGHT.default
    limit_scale: float = LIMIT_SCALE.default


def setting_count(values: Mapping[str, Floats], uses: Collection[str]) -> int:
    """How many settings `settings_of` gives."""
    return math.prod(len(values[axis.name]) for axis in AXES if axis.name in uses and axis.name in values)


def settings_of(values: Mapping[str, Floats], uses: Collection[str]) -> dict[str, Floats]:
    """Every combination of the axes' values, with the first axis changing fastest. Any other axis has its default."""
    lists = [values[axis.name] if axis.name in uses and axis.name in values else [axis.default] for axis in AXES]
    grids = np.meshgrid(*lists[::-1], indexing="ij")[::-1]
    return {axis.name: grid.ravel() for axis, grid in zip(AXES, grids, strict=True)}


@dataclass(frozen=True, kw_only=True)
class Scenarios:
    """A grid of priority vectors by *settings*, each of which is one value for every other axis.

    Scenario i has the vector i // setting_count and the setting i % setting_count.
    """

    weights: Floats  # one row a vector
    settings: Mapping[str, Floats]  # for each of AXES, one value a setting
    is_ordered: bool = False  # whether like vectors stand side by side already

    @classmethod
    def grid(cls, weights: Floats, **values: Floats) -> Self:
        """The vectors, by every combination of the values given for each axis."""
        return cls(weights=weights, settings=settings_of(values, uses=values))

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        values = {axis.name: np.array([getattr(scenario, axis.name)]) for axis in AXES}
        return cls.grid(scenario.weights[None], **values)

    @property
    def scales(self) -> Floats:
        """The tolerance multiplier of each setting."""
        return self.settings[TOLERANCE.name]

    @property
    def decision_weights(self) -> Floats:
        """The decision weight of each setting."""
        return self.settings[DECISION_WEIGHT.name]

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.weights), len(self.scales)

    def __len__(self) -> int:
        return len(self.weights) * len(self.scales)

    def __getitem__(self, number: int) -> Scenario:
        vector, setting = divmod(number, self.shape[1])
        values = {name: float(values[setting]) for name, values in self.settings.items()}
        return Scenario(weights=self.weights[vector], **values)

    def part(self, vectors: slice | Flags | Indices, settings: slice | Flags) -> Self:
        chosen = {name: values[settings] for name, values in self.settings.items()}
        return type(self)(weights=self.weights[vectors], settings=chosen, is_ordered=self.is_ordered)

    def column(self, axis: str) -> Floats:
        """An axis's value in each scenario."""
        if axis == WEIGHTS:
            return self.weights.repeat(self.shape[1], axis=0)
        return self.settings[axis][None].repeat(len(self.weights), axis=0).ravel()
