"""Random numbers that are the same on every machine and NumPy version."""

import hashlib
import json
from functools import cached_property, lru_cache
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from fgpbench.errors import InputError
from fgpbench.model.arrays import Floats

LARGEST_SEED = 2**63 - 1

Shape = int | tuple[int, ...]


class RandomStream:
    """Random numbers that depend on the seed alone, on any machine and NumPy version.

    Draws are built on PCG64's raw bits, which NumPy keeps stable. It promises no such thing for `Generator` methods.
    Each draw moves the stream on, so take a `substream` for each kind of data.

    Args:
        seed: A whole number from 0 to 2^63 - 1.

    Attributes:
        seed: That number, as an int. Substreams have the same.

    Raises:
        InputError: The seed is no such number.

    Example:
        >>> from fgpbench import RandomStream
        >>> stream = RandomStream(7)
        >>> costs = stream.substream("costs").uniform(1, 10, 3, decimals=2).tolist()
        >>> costs == stream.substream("costs").uniform(1, 10, 3, decimals=2).tolist()
        True
    """

    def __init__(self, seed: int) -> None:
        if not _is_seed(seed):
            raise InputError(f"seed: give a whole number from 0 to {LARGEST_SEED}, not {seed!r}")
        self.seed = int(seed)
        self._path: tuple[str, ...] = ()

    def substream(self, name: str) -> "RandomStream":
        """An independent stream, fixed by the seed and the name alone: asking for a name again starts it again.

        Args:
            name: Any text. Substreams may be nested, and then each name on the way counts.

        Returns:
            A new stream, at its start. This one is not moved on.
        """
        child = RandomStream(self.seed)
        child._path = (*self._path, name)
        return child

    def uniform(self, low: float, high: float, size: Shape = (), decimals: int | None = None) -> Floats:
        """Draw numbers uniformly between two ends.

        Args:
            low: The lower end.
            high: The upper end.
            size: The shape of the result. The default gives one number.
            decimals: Round to so many decimals. None does not round.

        Returns:
            float64, of shape `size`.
        """
        fractions = (self._raw(size) >> np.uint64(11)) * 2.0**-53  # a double holds 53 of the 64 bits
        values = low + (high - low) * fractions
        return values if decimals is None else rounded(values, decimals)

    def integers(self, low: int, high: int, size: Shape = ()) -> NDArray[np.int64]:
        """Draw whole numbers uniformly.

        Args:
            low: The least that may be drawn.
            high: One above the greatest.
            size: The shape of the result. The default gives one number.

        Returns:
            int64, of shape `size`.

        Raises:
            ValueError: `high` is not above `low`.
        """
        if high <= low:
            raise ValueError(f"no whole number is at least {low} and below {high}")
        # The remainder's bias is (high - low) / 2^64. Rejection would make the count of raw draws vary.
        return low + (self._raw(size) % np.uint64(high - low)).astype(np.int64)

    def sample(self, population: int, size: int) -> NDArray[np.int64]:
        """Draw without replacement. From the same state of the stream, a larger sample extends a smaller one.

        Args:
            population: Numbers are drawn from 0 to `population` - 1.
            size: How many to draw.

        Returns:
            int64, (size,): different numbers, in random order.

        Raises:
            ValueError: `size` is negative, or above `population`.
        """
        _check_sample(population, size)
        return np.argsort(self._raw(population), kind="stable")[:size].astype(np.int64)

    def subsets(self, population: int, size: int, count: int) -> NDArray[np.int64]:
        """Draw several independent samples, each without replacement.

        Args:
            population: Numbers are drawn from 0 to `population` - 1.
            size: How many numbers each sample has.
            count: How many samples to draw.

        Returns:
            int64, (count, size): one sample a row, in rising order.

        Raises:
            ValueError: `size` is negative, or above `population`.
        """
        _check_sample(population, size)
        chosen = np.empty((count, size), dtype=np.int64)
        if size * size > 64 * population:
            for row in chosen:
                row[:] = self.sample(population, size)
        elif size == population:  # there is no choice, but the stream moves on as it does below
            self._raw((size, count))
            chosen[:] = np.arange(size)
        else:
            # Floyd's algorithm, on all rows at once. It takes size^2 steps a row, whatever the population.
            newest = np.arange(population - size, population)
            draws = (self._raw((size, count)) % (newest[:, None] + 1).astype(np.uint64)).astype(np.int64)
            for filled, drawn in enumerate(draws):
                taken = (chosen[:, :filled] == drawn[:, None]).any(axis=1)
                chosen[:, filled] = np.where(taken, newest[filled], drawn)
        return np.sort(chosen, axis=1, kind="stable")

    @cached_property
    def _bits(self) -> "np.random.PCG64":
        # These are the words that SeedSequence(seed, spawn_key=key) mixes. It would take longer to find them itself.
        words = np.array([self.seed % 2**32, self.seed >> 32, 0, 0, *_key_of(self._path)], np.uint32)
        return np.random.PCG64(np.random.SeedSequence(words))

    def _raw(self, size: Shape) -> NDArray[np.uint64]:
        return np.asarray(self._bits.random_raw(size), dtype=np.uint64)


def rounded(values: Floats, decimals: int) -> Floats:
    """The doubles nearest to numbers of so many decimals, by operations whose results IEEE 754 fixes."""
    scale = float(10**decimals)
    return np.rint(values * scale) / scale


@lru_cache(maxsize=1024)
def _key_of(path: tuple[str, ...]) -> tuple[int, ...]:
    """Keys of different lengths can collide, so every path is hashed to four words."""
    digest = hashlib.sha256(json.dumps(path).encode()).digest()
    return tuple(int.from_bytes(digest[start : start + 4], "little") for start in range(0, 16, 4))


def _is_seed(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and 0 <= int(value) <= LARGEST_SEED


def _check_sample(population: int, size: int) -> None:
    if not 0 <= size <= population:
        raise ValueError(f"cannot take {size} different numbers from {population}")
