"""Priority vectors p and tolerance scales s."""

from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats


@dataclass(frozen=True)
class Scenario:
    """One priority for each objective, and the factor on every tolerance."""

    weights: Floats
    tolerance: float


@dataclass(frozen=True)
class Scenarios:
    """The grid weights x scales. Scenario i has weights[i // len(scales)] and scales[i % len(scales)]."""

    weights: Floats
    scales: Floats

    @classmethod
    def of(cls, scenario: Scenario) -> "Scenarios":
        return cls(scenario.weights[None], np.array([scenario.tolerance]))

    def __len__(self) -> int:
        return len(self.weights) * len(self.scales)

    def __getitem__(self, number: int) -> Scenario:
        vector, scale = divmod(number, len(self.scales))
        return Scenario(self.weights[vector], float(self.scales[scale]))

    def all_weights(self) -> Floats:
        return np.repeat(self.weights, len(self.scales), axis=0)

    def all_scales(self) -> Floats:
        return np.tile(self.scales, len(self.weights))
