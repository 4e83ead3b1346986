"""A linear program as a reader collects it, with the checks that both formats share."""

import math
from array import array

import numpy as np

from fgpbench.algebra.caret import error_on_line
from fgpbench.errors import InputError, listing
from fgpbench.formats.model_files.scaling import negligible_entries
from fgpbench.model.region import Region
from fgpbench.thresholds import EXCESSIVE_COEFFICIENT, INFINITE_BOUND

_Interval = tuple[float, float]


class Draft:
    """Columns are numbered as they are met. A `position` is an index into `text`, and gives an error its line."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.columns: dict[str, int] = {}
        self.cost: list[float] = []
        self.constant = 0.0
        self.maximize = False
        self.quadratic_objective = False
        self.integers: dict[str, int] = {}  # with the position that declares each
        self.row_names: list[str] = []
        self.notes: list[str] = []
        self.stated_bounds: dict[str, dict[str, float]] = {}  # by name, then by "lower" or "upper"
        self._row_sides: list[_Interval] = []
        self._entry_rows = array("i")
        self._entry_columns = array("i")
        self._entry_values = array("d")
        self._bound_positions: dict[str, int] = {}

    def error(self, position: int, cause: str) -> InputError:
        return error_on_line(self.text, position, cause)

    def column(self, name: str) -> int:
        """The number of a column. A new one has no cost, and the bounds [0, inf]."""
        if name not in self.columns:
            self.columns[name] = len(self.columns)
            self.cost.append(0.0)
        return self.columns[name]

    def bounds_of(self, name: str) -> _Interval:
        sides = self.stated_bounds.get(name, {})
        return _open_if_huge(sides.get("lower", 0.0)), _open_if_huge(sides.get("upper", math.inf))

    def add_row(self, name: str, lower: float, upper: float, position: int) -> int:
        self._check_interval(f"the row {name}", lower, upper, position)
        self.row_names.append(name)
        self._row_sides.append((_open_if_huge(lower), _open_if_huge(upper)))
        return len(self.row_names) - 1

    def add_entry(self, row: int, column: int, value: float, position: int) -> None:
        if not abs(value) < EXCESSIVE_COEFFICIENT:
            raise self.error(position, "a coefficient of 1e15 or more is beyond the solver. Use larger units")
        if value:
            self._entry_rows.append(row)
            self._entry_columns.append(column)
            self._entry_values.append(value)

    def set_cost(self, column: int, value: float, position: int) -> None:
        if not abs(value) < INFINITE_BOUND:
            raise self.error(position, "the objective has a coefficient of 1e20 or more. Give a smaller number")
        self.cost[column] = value

    def set_constant(self, value: float, position: int) -> None:
        if not math.isfinite(value):
            raise self.error(position, "the objective's constant is infinite. Give a finite number")
        self.constant = value + 0.0  # never -0.0

    def set_bounds(self, name: str, position: int, **sides: float) -> None:
        """Set `lower`, `upper` or both."""
        self.column(name)
        self._bound_positions[name] = position
        self.stated_bounds.setdefault(name, {}).update(sides)

    def note_other_objectives(self, chosen: str, others: list[str]) -> None:
        if others:
            self.notes.append(f"it has several objective rows. `objective` is {chosen}; left out: {listing(others)}.")

    def finish(self) -> None:
        """Bounds are checked only now, because two sides may cross until the second is given."""
        for name, position in self._bound_positions.items():
            lower, upper = self.bounds_of(name)
            self._check_interval(f"the variable {name}", lower, upper, position)

    def region(self) -> Region:
        """The rows and bounds that were read. Negligible coefficients are left out, with a note."""
        from scipy.sparse import coo_array

        coordinates = (np.array(self._entry_rows, np.int32), np.array(self._entry_columns, np.int32))
        values = np.array(self._entry_values, np.float64)
        bounds = [self.bounds_of(name) for name in self.columns]
        region = Region(
            matrix=coo_array((values, coordinates), shape=(len(self.row_names), len(self.columns))).tocsr(),
            row_lower=np.array([lower for lower, _ in self._row_sides], float),
            row_upper=np.array([upper for _, upper in self._row_sides], float),
            lower=np.array([lower for lower, _ in bounds], float),
            upper=np.array([upper for _, upper in bounds], float),
        )
        if (negligible := negligible_entries(region)).any():
            region.matrix.data[negligible] = 0
            region.matrix.eliminate_zeros()
            self.notes.append(
                f"coefficients that are negligible beside the others of their row are taken as 0 "
                f"({negligible.sum()} here). Rescale their variables if they matter."
            )
        return region

    def _check_interval(self, subject: str, lower: float, upper: float, position: int) -> None:
        if not lower <= upper or lower >= INFINITE_BOUND or upper <= -INFINITE_BOUND:
            cause = f"{subject} must lie in [{lower:g}, {upper:g}], which holds no value"
            if lower == 0:
                raise self.error(position, f"{cause}. For negative values, state a lower side too, such as -inf")
            raise self.error(position, f"{cause}. Correct a side; 1e20 or more is infinite")


def _open_if_huge(side: float) -> float:
    return math.copysign(math.inf, side) if abs(side) >= INFINITE_BOUND else side
