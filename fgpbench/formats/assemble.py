"""A description to a Problem, whatever it was read from."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain

import numpy as np
from scipy.sparse import csr_array

from fgpbench.errors import InputError, located
from fgpbench.formats import problem_tables as tables
from fgpbench.formats.algebra.terms import Affine
from fgpbench.formats.description import Description, MatrixBlock, ObjectiveDescription
from fgpbench.formats.patterns import NameIndex
from fgpbench.formats.rows import Columns, add_rows, overruled_row_notes, row_names
from fgpbench.model.problem import DecisionMaker, Objective, Problem
from fgpbench.model.region import Region

MAX_OBJECTIVE_ENTRIES = 50_000_000  # objectives are stored dense, so a short file could otherwise fill the memory


def assemble(description: Description) -> Problem:
    """Order the variables by decision maker, multiply out ratio constraints, and expand patterns.

    Raises:
        InputError: The description is no valid problem. The message names the entry, but no file.
    """
    levels = description.levels
    block = description.block or _empty_block()

    # A variable that nobody controls gets a column too, so that Problem can name it in its refusal.
    controlled = chain.from_iterable(level.controls for level in levels)
    names = NameIndex(dict.fromkeys(chain(controlled, description.variables)))
    columns = Columns(names.indices, description.variables)
    _check_objective_size(description, len(columns.names))

    with located("bounds"):
        bounds = names.spread(description.bounds, "variable")
    rows = [row for constraint in description.constraints for row in constraint.rows]
    region = add_rows(_base_region(block.region, bounds, columns), rows, columns)
    block_variables = description.variables[: len(block.region.lower)]
    row_notes = overruled_row_notes(rows, description.variables, with_bounds={*bounds, *block_variables})

    leader, *followers = [
        DecisionMaker(level.controls, [_objective(objective, columns) for objective in level.objectives])
        for level in levels
    ]
    constraints = row_names(description.constraints, block.row_names)
    decision = _by_leader_variable("decision", description.decision, levels[0].controls)
    tolerance = _by_leader_variable("tolerance", description.tolerance, levels[0].controls)
    return Problem(
        **vars(region),
        name=description.name,
        variables=columns.names,
        constraints=constraints,
        leader=leader,
        followers=followers,
        decision={name: value for name, (value,) in decision.items()},
        tolerance=tolerance,
        limits=description.limits,
        notes=[*description.notes, *row_notes],
    )


def _empty_block() -> MatrixBlock:
    empty = np.empty(0)
    region = Region(matrix=csr_array((0, 0)), row_lower=empty, row_upper=empty, lower=empty, upper=empty)
    return MatrixBlock(region=region, row_names=())


def _check_objective_size(description: Description, column_count: int) -> None:
    objective_count = sum(len(level.objectives) for level in description.levels)
    if objective_count * column_count > MAX_OBJECTIVE_ENTRIES:
        raise InputError(f"objectives times variables is above the limit of {MAX_OBJECTIVE_ENTRIES:,}. Use fewer")


def _base_region(block: Region, bounds: Mapping[str, tuple[float, ...]], columns: Columns) -> Region:
    """The block's rows over the problem's columns, with the bounds of every variable."""
    column_count = len(columns.names)
    block_columns = columns.by_number[: len(block.lower)]
    lower = np.zeros(column_count)
    upper = np.full(column_count, math.inf)
    lower[block_columns] = block.lower
    upper[block_columns] = block.upper
    for name, (low, high) in bounds.items():
        lower[columns.by_name[name]] = low
        upper[columns.by_name[name]] = high

    entries = (block.matrix.data, block_columns[block.matrix.indices], block.matrix.indptr)
    matrix = csr_array(entries, shape=(len(block.row_lower), column_count))
    return Region(matrix=matrix, row_lower=block.row_lower, row_upper=block.row_upper, lower=lower, upper=upper)


def _objective(objective: ObjectiveDescription, columns: Columns) -> Objective:
    numerator = objective.function.numerator
    denominator = objective.function.denominator or Affine(constant=1.0)
    return Objective(
        name=objective.name,
        numerator=columns.vector(numerator),
        numerator_constant=numerator.constant,
        denominator=columns.vector(denominator),
        denominator_constant=denominator.constant,
        sense=objective.sense,
        goal=_optional_number(f"objective {objective.name}: goal", objective.goal),
        limit=_optional_number(f"objective {objective.name}: limit", objective.limit),
    )


def _optional_number(entry: str, stated: object) -> float | None:
    with located(entry):
        return None if stated is None else tables.number(stated)


def _by_leader_variable(entry: str, stated: object, variables: Sequence[str]) -> dict[str, tuple[float, ...]]:
    by_pattern = tables.by_variable(entry, stated)
    with located(entry):
        return NameIndex(variables).spread(by_pattern, "variable of the leader")
