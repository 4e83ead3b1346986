"""Weight designs. Each gives priority vectors with mean 1, and can give any stretch of them without the rest."""

import math
import warnings
from collections.abc import Mapping
from itertools import chain, combinations, islice
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, field_validator

from fgpbench.errors import InputError, located, unknown
from fgpbench.formats.text import as_list
from fgpbench.model.arrays import Floats
from fgpbench.model.options import Options
from fgpbench.study.axes import checked_weights

Levels = tuple[int, ...]  # of each objective: 0 for the leader's


class Design(Options):
    """`equal`, and the base of the rest."""

    design: str = "equal"
    depends_on_objectives: ClassVar[bool] = False  # whether `size` needs the levels

    def size(self, levels: Levels) -> int:
        return 1

    def vectors(self, levels: Levels, seed: int, start: int, stop: int) -> Floats:
        raw = self._raw(levels, seed, start, stop)
        return np.asarray(raw * len(levels) / raw.sum(axis=1, keepdims=True))

    def _raw(self, levels: Levels, seed: int, start: int, stop: int) -> Floats:
        return np.ones((stop - start, len(levels)))


class Dirichlet(Design):
    """Uniform on the simplex."""

    count: int = Field(ge=1)

    def size(self, levels: Levels) -> int:
        return self.count

    def _raw(self, levels: Levels, seed: int, start: int, stop: int) -> Floats:
        bits = _bits(seed, len(levels)).advance(start * len(levels)).random_raw((stop - start, len(levels)))
        return np.asarray(-np.log(((bits >> np.uint64(12)) + 0.5) * 2.0**-52))


class Sobol(Dirichlet):
    """The same distribution, from a Sobol' sequence with a random digital shift."""

    count: int = Field(ge=1, le=2**30)

    def _raw(self, levels: Levels, seed: int, start: int, stop: int) -> Floats:
        from scipy.stats import qmc

        sequence = qmc.Sobol(len(levels), scramble=False, bits=30)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            digits = ((sequence.fast_forward(start) if start else sequence).random(stop - start) * 2**30).astype("u8")
        shift = _bits(seed, len(levels)).random_raw(len(levels)) >> np.uint64(34)
        return np.asarray(-np.log(((digits ^ shift) + 0.5) * 2.0**-30))


class Lattice(Design):
    """Every way to share `divisions` equal parts among the objectives, zeros included."""

    depends_on_objectives = True
    divisions: int = Field(ge=1, le=10**7)

    def size(self, levels: Levels) -> int:
        return math.comb(self.divisions + len(levels) - 1, len(levels) - 1)

    def _raw(self, levels: Levels, seed: int, start: int, stop: int) -> Floats:
        places, count = self.divisions + len(levels) - 1, len(levels) - 1
        bars = np.fromiter(chain.from_iterable(islice(combinations(range(places), count), start, stop)), float)
        return np.asarray(np.diff(bars.reshape(stop - start, count), prepend=-1.0, append=places) - 1)


class OneAtATime(Design):
    """Each objective in turn has each factor times the priority of the others."""

    depends_on_objectives = True
    factors: tuple[Annotated[float, Field(gt=0, le=1e9)], ...] = Field(min_length=1)
    _single = field_validator("factors", mode="before")(as_list)

    def size(self, levels: Levels) -> int:
        return len(levels) * len(self.factors)

    def _raw(self, levels: Levels, seed: int, start: int, stop: int) -> Floats:
        raw = np.ones((stop - start, len(levels)))
        objective, factor = np.divmod(np.arange(start, stop), len(self.factors))
        raw[np.arange(stop - start), objective] = np.array(self.factors)[factor]
        return raw


class LeaderShare(Design):
    """The leader's objectives share this part of the total equally, and the followers' the rest."""

    depends_on_objectives = True
    shares: tuple[Annotated[float, Field(ge=0, le=1)], ...] = Field(min_length=1)
    _single = field_validator("shares", mode="before")(as_list)

    def size(self, levels: Levels) -> int:
        if not any(levels):
            raise InputError("the design leader-share needs a follower, and this problem has none. Choose another")
        return len(self.shares)

    def _raw(self, levels: Levels, seed: int, start: int, stop: int) -> Floats:
        is_leader, shares = np.array(levels) == 0, np.array(self.shares[start:stop])[:, None]
        return np.asarray(np.where(is_leader, shares / is_leader.sum(), (1 - shares) / (~is_leader).sum()))


class Listed(Design):
    """Vectors used as given."""

    depends_on_objectives = True
    given: tuple[tuple[float, ...], ...]

    def size(self, levels: Levels) -> int:
        checked_weights(self.given[0], len(levels))
        return len(self.given)

    def vectors(self, levels: Levels, seed: int, start: int, stop: int) -> Floats:
        return np.array(self.given[start:stop])


DESIGNS: dict[str, type[Design]] = {
    "equal": Design,
    "dirichlet": Dirichlet,
    "sobol": Sobol,
    "lattice": Lattice,
    "one-at-a-time": OneAtATime,
    "leader-share": LeaderShare,
}


def read_design(given: Any) -> Design:
    """From a design's name, a table with the key `design`, a vector, or a list of vectors."""
    if not isinstance(given, str | Mapping):
        return Listed(design="list", given=tuple(map(tuple, checked_weights(given, None).tolist())))
    table = {"design": given} if isinstance(given, str) else given
    with located("weights"):
        if "design" not in table:
            raise InputError(f"the key 'design' is missing: add one of {', '.join(DESIGNS)}")
        if str(table["design"]) not in DESIGNS:
            raise unknown("design", str(table["design"]), DESIGNS)
        return DESIGNS[table["design"]].read(table)


def _bits(seed: int, objective_count: int) -> np.random.PCG64:
    """Only a bit generator's raw stream is the same in every NumPy."""
    return np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(0x77, objective_count)))
