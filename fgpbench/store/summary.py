"""The short comparison that ends a run. It is made of sums kept in the parts' footers, so it reads no rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
import pyarrow as pa

from fgpbench.model.status import ROW_STATUSES
from fgpbench.store.columns import RUNS, SCORES
from fgpbench.store.parts import Chunk

# The scores that are averaged, each with the score whose rows count for it.
AVERAGED_SCORES = {score.name: score.summary_rows for score in SCORES if score.summary_label}
_SUMMED = (*AVERAGED_SCORES, "seconds", "beyond_limit")
TALLIED = pa.schema([RUNS.field(name) for name in ("status", *_SUMMED)])  # all that `tallies` reads


@dataclass(frozen=True)
class MethodSummary:
    method: str
    options: str
    statuses: dict[str, int]
    means: dict[str, float | None]  # over instances, of each one's mean over the rows that have a solution
    beyond_limit: int
    seconds: float
    label: str = ""  # the user's, or else the method with its options

    @property
    def rows(self) -> int:
        return sum(self.statuses.values())


def tallies(table: pa.Table, sizes: Sequence[int]) -> list[dict[str, float]]:
    """The sums of each of a table's chunks, which have these sizes. Zeros are left out."""
    starts = np.cumsum([0, *sizes[:-1]])
    statuses = table["status"].combine_chunks()
    if not pa.types.is_dictionary(statuses.type):
        statuses = statuses.dictionary_encode()
    codes = statuses.indices.to_numpy()
    sums = {
        status: np.add.reduceat(codes == code, starts, dtype=int)
        for code, status in enumerate(statuses.dictionary.to_pylist())
    }
    for name in _SUMMED:
        values = table[name].cast(pa.float64()).to_numpy()
        counts = np.array(sizes)
        if table[name].null_count:
            present = ~np.isnan(values)
            values = np.where(present, values, 0.0)
            counts = np.add.reduceat(present, starts, dtype=int)
        sums[name] = np.add.reduceat(values, starts, dtype=float)
        if name in AVERAGED_SCORES.values():
            sums[f"{name}_rows"] = counts
    by_chunk = zip(*(values.tolist() for values in sums.values()), strict=True)
    return [{name: value for name, value in zip(sums, values, strict=True) if value} for values in by_chunk]


def has_errors(chunks: Iterable[Chunk]) -> bool:
    return any("error" in chunk.tally for chunk in chunks)


def summarise(chunks: Iterable[Chunk], labels: Mapping[tuple[str, str], str]) -> list[MethodSummary]:
    """`labels` has every method with its options."""
    sums: dict[tuple[str, str], dict[str, Counter[str]]] = {method: defaultdict(Counter) for method in labels}
    for chunk in chunks:
        sums[chunk.method, chunk.options][chunk.instance].update(chunk.tally)
    return [_summary(method, labels[method], list(by_instance.values())) for method, by_instance in sums.items()]


def _summary(method: tuple[str, str], label: str, instances: list[Counter[str]]) -> MethodSummary:
    def total(name: str) -> float:
        return sum(sums[name] for sums in instances)

    def mean(name: str) -> float | None:
        rows = f"{AVERAGED_SCORES[name]}_rows"
        means = [sums[name] / sums[rows] for sums in instances if sums[rows]]
        return fmean(means) if means else None

    statuses = {status: int(total(status)) for status in ROW_STATUSES}
    means = {name: mean(name) for name in AVERAGED_SCORES}
    name, options = method
    return MethodSummary(
        method=name,
        options=options,
        statuses=statuses,
        means=means,
        beyond_limit=int(total("beyond_limit")),
        seconds=total("seconds"),
        label=label,
    )
