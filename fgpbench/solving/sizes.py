"""How much work goes into a chunk. Decided by shape alone, never by a timing or by the number of workers."""

from typing import NamedTuple

from gmpy2 import iroot

from fgpbench.model.problem import Problem
from fgpbench.solving.rows import Settings
from fgpbench.solving.variants import Variant

CHUNK_SECONDS = 1.0
_MOST_ROWS = 2**17
_MOST_VALUES = 2**22  # of the x of a chunk, which bounds a worker's memory
_FEWEST_WARM = 500  # scenarios of a one-LP method that repay the cold start of a chunk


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
            nonzeros=problem.matrix.nnz,
            objectives=len(problem.objectives),
        )


def row_seconds(shape: Shape, variant: Variant, settings: Settings) -> float:
    """A rough guess at the time for one scenario."""
    size = int(shape.nonzeros + shape.objectives * shape.variables + shape.constraints)
    growth = int(iroot(size**7, 5)[0])  # size^1.4, without the C library's power, whose last digit varies
    kernel = 1e-6 + 5e-10 * growth
    highs = 1e-4 + 4 * kernel
    method = variant.method
    if method.branches_and_bounds(variant.options):
        seconds = CHUNK_SECONDS / 4
    elif method.goal_program:
        seconds = kernel if settings.engine == "auto" else highs
    else:
        seconds = 30 * highs
    audit_lps = 1 if settings.audit else 0
    polish_lps = 2 if variant.polish else 0
    return float(seconds + highs * (audit_lps + polish_lps))


def chunk_rows(shape: Shape, variant: Variant, settings: Settings) -> int:
    method = variant.method
    fewest = _FEWEST_WARM if method.goal_program else 1
    rows = max(fewest, int(CHUNK_SECONDS / row_seconds(shape, variant, settings)))
    return max(1, min(rows, _MOST_ROWS, _MOST_VALUES // (shape.variables + 2 * shape.objectives)))
