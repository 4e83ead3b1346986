"""How much work goes into a chunk. Decided by shape alone, never by a timing or by the number of workers."""

from bisect import bisect_right
from functools import lru_cache
from typing import NamedTuple

from fgpbench.model.problem import Problem
from fgpbench.procedure.accuracy import coefficient_count
from fgpbench.solving.rows import Settings
from fgpbench.solving.variants import Variant

CHUNK_SECONDS = 1.0
MOST_CHUNK_ROWS = 2**17
_MOST_VALUES = 2**22  # of the x of a chunk, which bounds a worker's memory
_FEWEST_WARM = 500  # scenarios of a one-LP method that repay the cold start of a chunk
_FEWEST_HUGE = 10  # and that number where a warm start is hardly cheaper
_HUGE_SECONDS = 0.02  # of the guess for one scenario
_TINY_PROBLEM_SIZE = 400  # coefficients


class Shape(NamedTuple):
    variables: int
    constraints: int
    nonzeros: int
    objectives: int

    @classmethod
    def of(cls, problem: Problem) -> "Shape":
        return cls(
            variables=len(problem.variables),
            constraints=len(problem.constraints),
            nonzeros=problem._rows.nnz,
            objectives=len(problem.objectives),
        )


def is_tiny(problem: Problem) -> bool:
    """Whether a few scenarios of it are solved at once, even if the kernels run as plain Python."""
    return coefficient_count(problem) <= _TINY_PROBLEM_SIZE


@lru_cache
def _warm_lp_seconds(shape: Shape) -> float:
    """A rough guess for the kernel."""
    size = int(shape.nonzeros + shape.objectives * shape.variables + shape.constraints)
    # size^1.4, without the C library's power, whose last digit varies
    growth = bisect_right(range(1, size * size + 1), size**7, key=lambda root: root**5)
    return 1e-6 + 5e-10 * growth


def preparation_seconds(shape: Shape) -> float:
    """A rough guess."""
    return 1.5e-3 + 100 * shape.objectives * _warm_lp_seconds(shape)


def row_seconds(shape: Shape, variant: Variant, settings: Settings) -> float:
    """A rough guess at the time for one scenario."""
    kernel = _warm_lp_seconds(shape)
    by_highs = 1e-4 + 4 * kernel
    is_batched = settings.engine == "auto" and settings.time_limit is None
    in_a_series = 1e-5 + 2 * kernel if is_batched else by_highs
    method = variant.method
    if "scip" in variant.needs:
        seconds = CHUNK_SECONDS / 4
    elif method.goal_program:
        seconds = kernel if settings.engine == "auto" else by_highs
    elif method.is_built_in:
        seconds = (8 if is_batched else 30) * in_a_series
    else:
        seconds = 30 * by_highs
    audit_lps = 2 if settings.audit else 0
    polish_lps = 2 if variant.polish else 0
    return seconds + in_a_series * (audit_lps + polish_lps)


def chunk_rows(shape: Shape, variant: Variant, settings: Settings) -> int:
    fewest = 1
    if variant.method.goal_program:
        fewest = _FEWEST_WARM if _warm_lp_seconds(shape) < _HUGE_SECONDS else _FEWEST_HUGE
    rows = max(fewest, int(CHUNK_SECONDS / row_seconds(shape, variant, settings)))
    return max(1, min(rows, MOST_CHUNK_ROWS, _MOST_VALUES // (shape.variables + 2 * shape.objectives)))
