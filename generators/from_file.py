"""Random ratio objectives over the constraints of a user's MPS or LP file."""

from pathlib import Path

import numpy as np
from pydantic import Field

from fgpbench.errors import located
from fgpbench.formats.constraints_file import read_constraints
from fgpbench.model.arrays import Floats
from fgpbench.model.family import Family
from fgpbench.model.problem import Objective, Problem
from fgpbench.model.region import Region
from fgpbench.model.stream import RandomStream, rounded

from .arithmetic import DECIMALS
from .bounding import bounded, range_on
from .coarse import leading_exponent, to_exponent
from .decision_makers import multilevel_problem
from .objectives import AffineRows, preferences, ratio_objectives
from .options import SharedOptions


class FromFileOptions(SharedOptions):
    file: Path = Field(description="The .mps, .lp or .mps.gz file that holds the constraints")
    relax_integers: bool = Field(False, description="Treat the file's integer variables as continuous")


def build(options: FromFileOptions, stream: RandomStream) -> Problem:
    """The file's rows and columns keep their names and order. Its own objective plays no part."""
    file = read_constraints(options.file, options.relax_integers)
    with located(options.file):
        options.check_variables(len(file.variables))
        region, changes = bounded(file.region)
        return multilevel_problem(
            options,
            file.variables,
            _objectives(options, stream, region),
            region,
            constraints=file.constraints,
            notes=[*file.notes, *changes, f"Random objectives replace the objective of {options.file.name}."],
        )


def _objectives(options: FromFileOptions, stream: RandomStream, region: Region) -> list[Objective]:
    """Each numerator is centred on 0, and each denominator runs from w to (1 + denominator_variation) w, where w is
    the width of its range. So the ratios are of order 1, wherever the feasible set lies and whatever its size.
    """
    columns = len(region.lower)
    numerators = rounded(10 * preferences(options, stream, columns), DECIMALS)
    denominators = stream.substream("denominators").uniform(0, 2, (options.objective_count, columns), DECIMALS)
    centring = [_centring_constant(region, row) for row in numerators]
    lifting = [_lifting_constant(region, row, options.denominator_variation) for row in denominators]
    return ratio_objectives(
        options, stream, AffineRows(numerators, np.array(centring)), AffineRows(denominators, np.array(lifting))
    )


def _centring_constant(region: Region, coefficients: Floats) -> float:
    low, high = range_on(region, coefficients)
    return to_exponent(-(low + high) / 2, leading_exponent(_width(low, high)) - 1)


def _lifting_constant(region: Region, coefficients: Floats, variation: float) -> float:
    """Rounding moves the constant by about a twentieth of the width at most, so the denominator stays positive."""
    low, high = range_on(region, coefficients)
    width = _width(low, high)
    return to_exponent(width - variation * low, leading_exponent(width) - 1)


def _width(low: float, high: float) -> float:
    """The width of a range, kept well above a solver's tolerance even where only one x is feasible."""
    return max(high - low, 1e-6 * abs(low), 1e-6 * abs(high), 1e-4)


FAMILY = Family(
    summary="Random ratio objectives over the constraints of an MPS or LP file", build=build, options=FromFileOptions
)
