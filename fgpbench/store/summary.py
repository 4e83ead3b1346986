"""The short comparison that ends a run. It is made of sums kept in the parts' footers, so it reads no rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from statistics import fmean

import pyarrow as pa
import pyarrow.compute as pc

from fgpbench.model.status import ROW_STATUSES
from fgpbench.store.columns import SCORES
from fgpbench.store.parts import Chunk

# The scores that are averaged, each with the score whose rows count for it.
AVERAGED_SCORES = {score.name: score.summary_rows for score in SCORES if score.summary_label}


@dataclass(frozen=True)
class MethodSummary:
    method: str
    options: str
    statuses: dict[str, int]
    means: dict[str, float | None]  # over instances, of each one's mean over the rows that have a point
    beyond_limit: int
    seconds: float
    label: str = ""  # the user's, or else the method with its options

    @property
    def rows(self) -> int:
        return sum(self.statuses.values())


def tally(table: pa.Table) -> dict[str, float]:
    """The sums of one chunk. Zeros are left out."""

    def total(name: str) -> float:
        return float(pc.sum(table[name]).as_py() or 0.0)

    sums = {status["values"]: status["counts"] for status in pc.value_counts(table["status"]).to_pylist()}
    sums |= {name: total(name) for name in (*AVERAGED_SCORES, "seconds", "beyond_limit")}
    sums |= {f"{name}_rows": len(table) - table[name].null_count for name in AVERAGED_SCORES.values()}
    return {name: value for name, value in sums.items() if value}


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
