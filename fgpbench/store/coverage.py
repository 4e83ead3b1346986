"""Which of the planned scenarios a folder holds, judged by the rows' own numbers."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.scenarios import AXES
from fgpbench.store.parts import Chunk, JobKey, read_part
from fgpbench.thresholds import ACCURACY

Numbers = NDArray[np.int64]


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
        self.contradicting: list[Path] = []  # the parts that hold different rows for one scenario

    @classmethod
    def read(cls, planned: Mapping[JobKey, int], parts: Mapping[Path, Sequence[Chunk]]) -> "Coverage":
        coverage = cls(planned, (chunk.job for chunks in parts.values() for chunk in chunks))
        for path, chunks in parts.items():
            numbers = _numbers(path)
            is_new = coverage.mark([chunk.job for chunk in chunks], [chunk.rows for chunk in chunks], numbers)
            if not is_new.all():
                coverage.surplus[path] = ~is_new
        suspects = {chunk.job for path in coverage.surplus for chunk in parts[path]} & planned.keys()
        if suspects:
            coverage._discard_contradictions(
                {path: chunks for path, chunks in parts.items() if any(chunk.job in suspects for chunk in chunks)}
            )
        return coverage

    def _discard_contradictions(self, parts: Mapping[Path, Sequence[Chunk]]) -> None:
        """Where two rows of one scenario differ, one is another run's. Nothing says which, so neither counts."""
        lowest, highest = np.full(len(self._flags), np.inf), np.full(len(self._flags), -np.inf)
        located = {}
        for path, chunks in parts.items():
            jobs, counts = [chunk.job for chunk in chunks], [chunk.rows for chunk in chunks]
            indices, is_planned = located[path] = self._indices(jobs, counts, _numbers(path))
            signatures = _signatures(read_part(path))[is_planned]
            np.minimum.at(lowest, indices[is_planned], signatures)
            np.maximum.at(highest, indices[is_planned], signatures)
        differs = highest - lowest > 10 * ACCURACY
        self._flags &= ~differs
        self.missing_rows += int(differs.sum())
        for path, (indices, is_planned) in located.items():
            if (rows := is_planned & differs.take(indices, mode="clip")).any():
                self.surplus[path] = rows | self.surplus.get(path, False)
                self.contradicting.append(path)

    @property
    def surplus_rows(self) -> int:
        return sum(int(rows.sum()) for rows in self.surplus.values())

    def stored(self, job: JobKey) -> Flags:
        """A flag for each scenario, by its number. It is empty for a job that has not begun."""
        return self._flags[slice(*self._ranges.get(job, (0, 0)))]

    def stored_rows(self, job: JobKey) -> int:
        return int(np.count_nonzero(self.stored(job)))

    def mark(self, jobs: Sequence[JobKey], counts: Sequence[int], numbers: Numbers) -> Flags:
        """Take in `counts[i]` scenario numbers of `jobs[i]`, for each i. Flags those that are planned and new."""
        indices, is_new = self._indices(jobs, counts, numbers)
        is_new[is_new] = ~self._flags[indices[is_new]] & _first_occurrences(indices[is_new])
        self._flags[indices[is_new]] = True
        self.missing_rows -= int(is_new.sum())
        return is_new

    def _indices(self, jobs: Sequence[JobKey], counts: Sequence[int], numbers: Numbers) -> tuple[Numbers, Flags]:
        """Each row's place among the flags, and whether it has one."""
        ranges = np.array([self._ranges[job] for job in jobs], dtype=np.int64).reshape(-1, 2)
        indices = np.repeat(ranges[:, 0], counts) + numbers
        return indices, (numbers >= 0) & (indices < np.repeat(ranges[:, 1], counts))


def _numbers(path: Path) -> Numbers:
    return np.asarray(read_part(path, ["scenario"])["scenario"].to_numpy(), dtype=np.int64)


def _signatures(rows: pa.Table) -> Floats:
    """One number for each row, which changes with its scenario, its z, and whether it has x and the audits."""
    singles = [name for name in ("z", *(axis.name for axis in AXES)) if name in rows.column_names]
    columns = [np.nan_to_num(rows[name].to_numpy(), nan=-1.0) for name in singles]
    columns += [rows[name].is_null().to_numpy().astype(float) for name in ("x", "pareto_gain")]
    weights = rows["weights"].combine_chunks()
    row = weights.value_parent_indices().to_numpy()
    place = np.arange(len(row)) - weights.offsets.to_numpy()[row]
    columns.append(np.bincount(row, weights.flatten().to_numpy() * np.sqrt(place + 2), minlength=len(rows)))
    return np.asarray(np.sqrt(np.arange(1, len(columns) + 1)) @ np.arcsinh(columns))


def _first_occurrences(values: Numbers) -> Flags:
    if np.diff(np.sort(values)).all():  # the usual case, and much quicker to establish
        return np.ones(len(values), dtype=bool)
    is_first = np.zeros(len(values), dtype=bool)
    is_first[np.unique(values, return_index=True)[1]] = True
    return is_first
