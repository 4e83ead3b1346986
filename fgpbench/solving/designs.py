"""Weight designs. Each gives priority vectors with mean 1, and can give any stretch of them without the rest."""

import math
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import chain, combinations, islice
from typing import Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, SerializeAsAny, field_validator

from fgpbench.errors import InputError, located, unknown
from fgpbench.formats.text import as_list
from fgpbench.model.arrays import Floats
from fgpbench.model.options import Options
from fgpbench.solving.axes import checked_weights

Owners = tuple[int, ...]  # of each objective: 0 for the leader's
Draws = NDArray[Any]

_TABLE_BITS = 16
_SHARE_BITS = 24
_MOST_IN_MEMORY = 2**28  # priorities


class Design(Options):
    """`equal`, and the base of the rest.

    Vectors are computed from *draws*, which are the same on every machine. The vectors' last digits may not be.
    """

    design: str = "equal"
    is_sized_by_objectives: ClassVar[bool] = False

    @property
    def members(self) -> tuple["Design", ...]:
        """The designs that it is made of."""
        return (self,)

    @property
    def depends_on_objectives(self) -> bool:
        """Whether `size` needs the owners."""
        return any(member.is_sized_by_objectives for member in self.members)

    def size(self, owners: Owners) -> int:
        return 1

    def stretches(self, owners: Owners, start: int, stop: int) -> Iterator[tuple["Design", int, int]]:
        """Its vectors from `start` up to `stop`, as a stretch of each member in turn."""
        for member in self.members:
            size = member.size(owners)
            if max(start, 0) < min(stop, size):
                yield member, max(start, 0), min(stop, size)
            start -= size
            stop -= size

    def vectors(self, owners: Owners, seed: int, start: int, stop: int) -> Floats:
        stretches = self.stretches(owners, start, stop)
        return np.concatenate([member.vectors_of(member.draws(owners, seed, *ends)) for member, *ends in stretches])

    def draws(self, owners: Owners, seed: int, start: int, stop: int) -> Draws:
        """One line for each vector."""
        return np.ones((stop - start, len(owners)))

    def vectors_of(self, draws: Draws) -> Floats:
        return _with_mean_one(draws)

    def positions_of(self, draws: Draws) -> Floats:
        """Points that lie to each other much as the vectors do, and are the same on every machine."""
        return draws


class Dirichlet(Design):
    """Uniform on the simplex."""

    count: int = Field(ge=1)
    draw_bits: ClassVar[int] = 52

    def size(self, owners: Owners) -> int:
        return self.count

    def draws(self, owners: Owners, seed: int, start: int, stop: int) -> Draws:
        bits = _bits(seed, len(owners)).advance(start * len(owners)).random_raw((stop - start, len(owners)))
        return np.asarray(bits >> np.uint64(64 - self.draw_bits))

    def vectors_of(self, draws: Draws) -> Floats:
        return _with_mean_one(-np.log((draws + 0.5) * 2.0**-self.draw_bits))

    def positions_of(self, draws: Draws) -> Floats:
        """`vectors_of` in fixed point, since the last digit of a logarithm depends on the processor."""
        exponentials = _negative_logarithms()[draws >> np.uint64(self.draw_bits - _TABLE_BITS)]
        shares = (exponentials << _SHARE_BITS) // exponentials.sum(axis=1, keepdims=True)
        return np.asarray(shares, dtype=np.float64)


class Sobol(Dirichlet):
    """The same distribution, from a Sobol' sequence with a random digital shift."""

    count: int = Field(ge=1, le=2**30)
    draw_bits = 30

    def draws(self, owners: Owners, seed: int, start: int, stop: int) -> Draws:
        from scipy.stats import qmc

        sequence = qmc.Sobol(len(owners), scramble=False, bits=self.draw_bits)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            points = (sequence.fast_forward(start) if start else sequence).random(stop - start)
        digits = (points * 2**self.draw_bits).astype(np.uint64)
        shift = _bits(seed, len(owners)).random_raw(len(owners)) >> np.uint64(64 - self.draw_bits)
        return np.asarray(digits ^ shift)


class Lattice(Design):
    """Every way to share `divisions` equal parts among the objectives, zeros included."""

    is_sized_by_objectives = True
    divisions: int = Field(ge=1, le=10**7)

    def size(self, owners: Owners) -> int:
        return math.comb(self.divisions + len(owners) - 1, len(owners) - 1)

    def draws(self, owners: Owners, seed: int, start: int, stop: int) -> Draws:
        slots = self.divisions + len(owners) - 1
        count = len(owners) - 1
        bars = np.fromiter(chain.from_iterable(islice(combinations(range(slots), count), start, stop)), float)
        return np.asarray(np.diff(bars.reshape(stop - start, count), prepend=-1.0, append=slots) - 1)


class OneAtATime(Design):
    """Each objective in turn has each factor times the priority of the others."""

    is_sized_by_objectives = True
    factors: tuple[Annotated[float, Field(gt=0, le=1e9)], ...] = Field(min_length=1)
    _single = field_validator("factors", mode="before")(as_list)

    def size(self, owners: Owners) -> int:
        return len(owners) * len(self.factors)

    def draws(self, owners: Owners, seed: int, start: int, stop: int) -> Draws:
        raw = np.ones((stop - start, len(owners)))
        objective, factor = np.divmod(np.arange(start, stop), len(self.factors))
        raw[np.arange(stop - start), objective] = np.array(self.factors)[factor]
        return raw


class LeaderShare(Design):
    """The leader's objectives share this part of the total equally, and the followers' the rest."""

    is_sized_by_objectives = True
    shares: tuple[Annotated[float, Field(ge=0, le=1)], ...] = Field(min_length=1)
    _single = field_validator("shares", mode="before")(as_list)

    def size(self, owners: Owners) -> int:
        if not any(owners):
            raise InputError("the design leader-share needs a follower, and this problem has none. Choose another")
        return len(self.shares)

    def draws(self, owners: Owners, seed: int, start: int, stop: int) -> Draws:
        is_leader = np.array(owners) == 0
        shares = np.array(self.shares[start:stop])[:, None]
        return np.asarray(np.where(is_leader, shares / is_leader.sum(), (1 - shares) / (~is_leader).sum()))


class Listed(Design):
    """Vectors used as given."""

    is_sized_by_objectives = True
    given: tuple[tuple[float, ...], ...]

    def size(self, owners: Owners) -> int:
        checked_weights(self.given[0], len(owners))
        return len(self.given)

    def draws(self, owners: Owners, seed: int, start: int, stop: int) -> Draws:
        return np.array(self.given[start:stop])

    def vectors_of(self, draws: Draws) -> Floats:
        return draws


class Several(Design):
    """Designs one after another. The draws are those of its members."""

    designs: tuple[SerializeAsAny[Design], ...]

    @property
    def members(self) -> tuple[Design, ...]:
        return self.designs

    def size(self, owners: Owners) -> int:
        return sum(member.size(owners) for member in self.designs)


DESIGNS: dict[str, type[Design]] = {
    "equal": Design,
    "dirichlet": Dirichlet,
    "sobol": Sobol,
    "lattice": Lattice,
    "one-at-a-time": OneAtATime,
    "leader-share": LeaderShare,
}


def read_design(given: Any) -> Design:
    """From a design's name, a table with the key `design`, a vector, or a list of any of these."""
    if not (isinstance(given, list | tuple) and any(isinstance(entry, str | Mapping) for entry in given)):
        return _one_design(given)
    members: list[Design] = []
    for number, entry in enumerate(given, 1):
        try:
            _append(members, _one_design(entry), entry)
        except InputError as error:
            raise InputError(f"weights, entry {number}: {str(error).removeprefix('weights: ')}") from None
    return members[0] if len(members) == 1 else Several(design="several", designs=tuple(members))


def stored_design(stored: Mapping[str, Any]) -> Design:
    """The design that a manifest records."""
    if stored["design"] == "several":
        return Several(design="several", designs=tuple(map(stored_design, stored["designs"])))
    return (DESIGNS | {"list": Listed})[stored["design"]].read(stored)


def weight_vectors(given: Any, owners: Owners, seed: int = 0) -> Floats:
    """Every vector of what `read_design` takes, as a run with this seed has them."""
    design = read_design(given)
    if (size := design.size(owners)) * len(owners) > _MOST_IN_MEMORY:
        raise InputError(f"weights: {size:,} vectors are too many to hold in memory. Use fewer, or `run`")
    return design.vectors(owners, seed, 0, size)


def _append(members: list[Design], design: Design, entry: Any) -> None:
    """Vectors that follow each other make one list."""
    if not isinstance(design, Listed):
        if isinstance(design, Dirichlet) and any(member.design == design.design for member in members):
            raise InputError(f"a second {design.design} design would repeat the vectors of the first. Raise its count")
        if design in members:
            raise InputError(f"the design {design.design} is listed twice. Remove one")
        members.append(design)
    elif np.ndim(entry) == 0:
        raise InputError(f"give a design, or a vector in brackets of its own, not {entry}")
    elif members and isinstance(last := members[-1], Listed) and len(last.given[0]) == len(design.given[0]):
        members[-1] = Listed(design="list", given=last.given + design.given)
    else:
        members.append(design)


def _one_design(given: Any) -> Design:
    if not isinstance(given, str | Mapping):
        return Listed(design="list", given=tuple(map(tuple, checked_weights(given, None).tolist())))
    table = {"design": given} if isinstance(given, str) else given
    with located("weights"):
        if "design" not in table:
            raise InputError(f"the key 'design' is missing: add one of {', '.join(DESIGNS)}")
        if str(table["design"]) not in DESIGNS:
            raise unknown("design", str(table["design"]), DESIGNS)
        return DESIGNS[table["design"]].read(table)


def _with_mean_one(weights: Floats) -> Floats:
    return np.asarray(weights * weights.shape[1] / weights.sum(axis=1, keepdims=True))


@cache
def _negative_logarithms() -> NDArray[np.int64]:
    """Entry k of n is about -2^32 ln(k / n), as the tail of the harmonic series: 1 / (k + 1) + ... + 1 / n."""
    terms = 2**32 // np.arange(2**_TABLE_BITS, 0, -1, dtype=np.int64)
    return terms.cumsum()[::-1].copy()


def _bits(seed: int, objective_count: int) -> np.random.PCG64:
    """Only a bit generator's raw stream is the same in every NumPy."""
    return np.random.PCG64(np.random.SeedSequence(seed, spawn_key=(0x77, objective_count)))
