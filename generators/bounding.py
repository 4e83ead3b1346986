"""Makes a user's feasible set bounded, without making it empty."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, vstack

from fgpbench.errors import InputError
from fgpbench.model.arrays import Floats
from fgpbench.model.region import Region
from fgpbench.model.stream import RandomStream

from .coarse import to_digits


def range_on(region: Region, coefficients: Floats) -> tuple[float, float]:
    """The least and the greatest value of coefficients . x on the region."""
    from fgpbench.lp.dinkelbach import affine_range  # brings in Numba, which listing the families does not need

    found = affine_range(region, coefficients, 0.0)
    if found is None:
        raise InputError("the constraints are infeasible. Correct or relax them in the file")
    return found


def bounded(region: Region) -> tuple[Region, list[str]]:
    """The region itself if it is bounded, or else its part within a box; and a note on any change."""
    if _is_bounded(region):
        return region, []
    centre = np.clip(0.0, region.lower, region.upper)
    radius = to_digits(10 * max(_least_radius(region, centre), _typical_bound(region)), 1)
    open_below = np.isinf(region.lower)
    open_above = np.isinf(region.upper)
    note = (
        f"The file's feasible set is unbounded, so each of its {open_below.sum() + open_above.sum():,} infinite bounds "
        f"was put {radius:g} from zero, or from the variable's other bound where that excludes zero."
    )
    lower = np.where(open_below, centre - radius, region.lower)
    upper = np.where(open_above, centre + radius, region.upper)
    return replace(region, lower=lower, upper=upper), [note]


def _is_bounded(region: Region) -> bool:
    """A set is bounded if a random function is bounded on it. The seed is fixed, as the answer belongs to the file."""
    # Each sign follows the side that is open, so that the terms cannot cancel along a ray unless a variable is free.
    signs = np.where(np.isinf(region.upper), 1, -1)
    probe = RandomStream(0).uniform(1, 2, len(region.lower)) * signs
    return bool(np.isfinite(range_on(region, probe)).all())


def _least_radius(region: Region, centre: Floats) -> float:
    """The least t for which some feasible x has centre - t <= x <= centre + t, on the sides that have no bound."""
    open_below = np.flatnonzero(np.isinf(region.lower))
    open_above = np.flatnonzero(np.isinf(region.upper))
    identity = eye_array(len(centre), format="csr")
    box_rows = vstack([-identity[open_below], identity[open_above]], format="csr")
    box_row_count = box_rows.shape[0]
    radius_column = csr_array(-np.ones((box_row_count, 1)))
    blocks: list[list[Any]] = [[region.matrix, None], [box_rows, radius_column]]
    with_radius = Region(
        matrix=block_array(blocks, format="csr"),
        row_lower=np.append(region.row_lower, np.full(box_row_count, -np.inf)),
        row_upper=np.concatenate([region.row_upper, -centre[open_below], centre[open_above]]),
        lower=np.append(region.lower, 0.0),
        upper=np.append(region.upper, np.inf),
    )
    radius_alone = np.append(np.zeros(len(centre)), 1.0)
    least, _ = range_on(with_radius, radius_alone)
    return least


def _typical_bound(region: Region) -> float:
    """The median size of the file's right-hand sides and bounds: its scale, where the origin is feasible."""
    sizes = np.abs(np.concatenate([region.row_lower, region.row_upper, region.lower, region.upper]))
    sizes = np.sort(sizes[np.isfinite(sizes) & (sizes > 0)], kind="stable")
    return float(sizes[(len(sizes) - 1) // 2]) if len(sizes) else 1.0
