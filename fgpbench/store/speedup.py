"""The stored measurements of a scaling study, and what follows from them."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pyarrow as pa

from fgpbench.errors import InputError
from fgpbench.store.folder import SCALING
from fgpbench.store.parts import read_part

PHASES = ("prepare", "design", "solve", "score", "audit", "encode", "write")
TRIALS = pa.schema(
    {
        "study": pa.string(),  # strong, weak or size
        "jobs": pa.int32(),
        "variables": pa.int32(),  # in the size study alone
        "repeat": pa.int32(),
        "rows": pa.int64(),
        "wall_seconds": pa.float64(),
        **{f"{phase}_seconds": pa.float64() for phase in PHASES},
        "scenarios_per_second": pa.float64(),
        "peak_memory_bytes": pa.int64(),  # of the largest process
        "total_memory_bytes": pa.int64(),  # of all processes at once; older studies lack it
        "oversubscribed": pa.bool_(),
    }
)


@dataclass(frozen=True, kw_only=True)
class Measured:
    """The repeats of one setting. Times are medians."""

    jobs: int
    variables: int | None
    repeats: int
    rows: int
    wall_seconds: float
    fastest: float
    slowest: float
    phase_seconds: dict[str, float]  # summed over the workers
    peak_memory_bytes: int
    total_memory_bytes: int | None
    oversubscribed: bool
    speedup: float | None  # scenarios a second, over those of one worker

    @property
    def efficiency(self) -> float | None:
        return None if self.speedup is None else self.speedup / self.jobs


@dataclass(frozen=True, kw_only=True)
class Scaling:
    strong: list[Measured]
    weak: list[Measured]
    size: list[Measured]
    serial_fraction: float | None  # f of Amdahl's law, T(n) = T(1) (f + (1 - f) / n), by least squares
    size_exponent: float | None  # b of (solve time for a scenario) = a variables^b


def read_trials(folder: Path) -> list[dict[str, Any]]:
    try:
        return list(read_part(folder / SCALING).to_pylist())
    except (OSError, pa.ArrowException):
        raise InputError(
            f"{folder / SCALING}: it is missing or damaged. Run `fgpbench scale` with --overwrite"
        ) from None


def analyse(trials: list[dict[str, Any]]) -> Scaling:
    groups: dict[tuple[str, int, int], list[dict[str, Any]]] = defaultdict(list)
    for trial in trials:
        groups[trial["study"], trial["jobs"], trial["variables"] or 0].append(trial)
    alone = groups.get(("strong", 1, 0))
    base = alone[0]["rows"] / median(trial["wall_seconds"] for trial in alone) if alone else None
    if alone:
        groups["weak", 1, 0] = alone  # one worker with one copy of the work is the same trial
    strong, weak, size = (
        [
            _measured(group, None if study == "size" else base)
            for key, group in sorted(groups.items())
            if key[0] == study
        ]
        for study in ("strong", "weak", "size")
    )
    return Scaling(
        strong=strong,
        weak=weak,
        size=size,
        serial_fraction=_serial_fraction(strong),
        size_exponent=_size_exponent(size),
    )


def _measured(trials: list[dict[str, Any]], base_rate: float | None) -> Measured:
    first = trials[0]
    walls = [trial["wall_seconds"] for trial in trials]
    return Measured(
        jobs=first["jobs"],
        variables=first["variables"],
        repeats=len(trials),
        rows=first["rows"],
        wall_seconds=median(walls),
        fastest=min(walls),
        slowest=max(walls),
        phase_seconds={phase: median(trial[f"{phase}_seconds"] for trial in trials) for phase in PHASES},
        peak_memory_bytes=max(trial["peak_memory_bytes"] for trial in trials),
        total_memory_bytes=max(trial.get("total_memory_bytes") or 0 for trial in trials) or None,
        oversubscribed=first["oversubscribed"],
        speedup=None if base_rate is None else first["rows"] / median(walls) / base_rate,
    )


def _serial_fraction(strong: list[Measured]) -> float | None:
    """1 / speed-up - 1 / n = f (1 - 1 / n). Workers without a core of their own say nothing of f.

    It takes three numbers of workers, since the law passes through any two.
    """
    pairs = [
        (1 - 1 / m.jobs, 1 / m.speedup - 1 / m.jobs)
        for m in strong
        if m.jobs > 1 and m.speedup and not m.oversubscribed
    ]
    return sum(a * b for a, b in pairs) / sum(a * a for a, _ in pairs) if len(pairs) > 1 else None


def _size_exponent(size: list[Measured]) -> float | None:
    points = [(m.variables, m.phase_seconds["solve"] / m.rows) for m in size if m.phase_seconds["solve"] > 0]
    if len(points) < 2:
        return None
    sizes, times = np.log(np.array(points, float)).T
    return float(np.polyfit(sizes, times, deg=1)[0])
