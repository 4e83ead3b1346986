"""Which of the planned scenarios a folder holds, judged by the rows' own numbers."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fgpbench.model.arrays import Flags
from fgpbench.store.parts import Chunk, JobKey, read_part


class Coverage:
    """One flag for each planned scenario of the jobs that have rows, all in one array."""

    def __init__(self, planned: Mapping[JobKey, int], begun: Iterable[JobKey]) -> None:
        self.missing_rows = sum(planned.values())
        self._ranges: dict[JobKey, tuple[int, int]] = {}
        size = 0
        for job in dict.fromkeys(begun):
            self._ranges[job] = size, size + planned.get(job, 0)
            size += planned.get(job, 0)
        self._flags = np.zeros(size, dtype=bool)
        self.surplus: dict[Path, Flags] = {}  # the rows of a part that are repeated or not planned, if it has any

    @classmethod
    def read(cls, planned: Mapping[JobKey, int], parts: Mapping[Path, Sequence[Chunk]]) -> "Coverage":
        coverage = cls(planned, (chunk.job for chunks in parts.values() for chunk in chunks))
        for path, chunks in parts.items():
            column = read_part(path, ["scenario"])["scenario"].combine_chunks()
            numbers = np.asarray(np.from_dlpack(column), dtype=np.int64)  # `to_numpy` would import pandas
            is_new = coverage.mark([chunk.job for chunk in chunks], [chunk.rows for chunk in chunks], numbers)
            if not is_new.all():
                coverage.surplus[path] = ~is_new
        return coverage

    @property
    def surplus_rows(self) -> int:
        return sum(int(rows.sum()) for rows in self.surplus.values())

    def stored(self, job: JobKey) -> Flags:
        """A flag for each scenario, by its number. It is empty for a job that has not begun."""
        return self._flags[slice(*self._ranges.get(job, (0, 0)))]

    def stored_rows(self, job: JobKey) -> int:
        return int(np.count_nonzero(self.stored(job)))

    def mark(self, jobs: Sequence[JobKey], counts: Sequence[int], numbers: NDArray[np.int64]) -> Flags:
        """Take in `counts[i]` scenario numbers of `jobs[i]`, for each i. Flags those that are planned and new."""
        ranges = np.array([self._ranges[job] for job in jobs], dtype=np.int64).reshape(-1, 2)
        indices = np.repeat(ranges[:, 0], counts) + numbers
        is_new: Flags = (numbers >= 0) & (indices < np.repeat(ranges[:, 1], counts))
        is_new[is_new] = ~self._flags[indices[is_new]] & _first_occurrences(indices[is_new])
        self._flags[indices[is_new]] = True
        self.missing_rows -= int(is_new.sum())
        return is_new


def _first_occurrences(values: NDArray[np.int64]) -> Flags:
    if np.diff(np.sort(values)).all():  # the usual case, and much quicker to establish
        return np.ones(len(values), dtype=bool)
    is_first = np.zeros(len(values), dtype=bool)
    is_first[np.unique(values, return_index=True)[1]] = True
    return is_first
