"""A description to a Problem, whatever it was read from."""

import math
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from fgpbench.algebra.terms import Affine
from fgpbench.algebra.vocabulary import Parameters
from fgpbench.errors import InputError, located, unknown
from fgpbench.formats import problem_tables as tables
from fgpbench.formats.description import Description, MatrixBlock, ObjectiveDescription
from fgpbench.formats.patterns import NameIndex, selectors
from fgpbench.formats.rows import Columns, add_rows, overruled_row_notes, row_names
from fgpbench.model.problem import DecisionMaker, Objective, Problem
from fgpbench.model.region import Region, SparseRows

MAX_OBJECTIVE_ENTRIES = 50_000_000  # objectives are stored dense, so a short file could otherwise fill the memory


def assemble(description: Description) -> Problem:
    """Order the variables by decision maker, multiply out ratio constraints, and expand patterns.

    Raises:
        InputError: The description is no valid problem. The message names the entry, but no file.
    """
    levels = description.levels
    block = description.block or _empty_block()

    names = NameIndex(_column_names(description))
    columns = Columns(names.indices, description.variables)
    _check_objective_size(description, len(columns.names))

    with located("bounds"):
        bounds = names.spread(description.bounds, "variable")
    rows = [row for constraint in description.constraints for row in constraint.rows]
    region = add_rows(_base_region(block.region, bounds, columns), rows, columns)
    block_variables = description.variables[: len(block.region.lower)]
    row_notes = overruled_row_notes(rows, description.variables, with_bounds={*bounds, *block_variables})

    leader, *followers = [
        DecisionMaker(
            controls=level.controls,
            objectives=[_objective(objective, columns, description.parameters) for objective in level.objectives],
            name=level.name,
        )
        for level in levels
    ]
    constraints = row_names(description.constraints, block.row_names)
    problem = Problem(
        **vars(region),
        **_decision_goals(description),
        name=description.name,
        variables=columns.names,
        constraints=constraints,
        leader=leader,
        followers=followers,
        weighting=description.weighting,
        limits=description.limits,
        notes=[*description.notes, *row_notes],
    )
    problem.parameters = dict(description.parameters.values)
    return problem


def _column_names(description: Description) -> list[str]:
    # A variable that nobody controls gets a column too, so that Problem can name it in its refusal.
    controlled = chain.from_iterable(level.controls for level in description.levels)
    names = NameIndex(dict.fromkeys(chain(controlled, description.variables)))
    first: list[str] = []
    with located("order"):
        for text, is_pattern in chain.from_iterable(selectors(typed, names.indices) for typed in description.order):
            if not is_pattern and text not in names.indices:
                raise unknown("variable", text, names.indices)
            first += names.matches(text) if is_pattern else [text]
    return list(dict.fromkeys(chain(first, names.indices)))


def _empty_block() -> MatrixBlock:
    empty = np.empty(0)
    region = Region(
        matrix=SparseRows.of_table(np.empty((0, 0))), row_lower=empty, row_upper=empty, lower=empty, upper=empty
    )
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
    matrix = SparseRows(*entries, shape=(len(block.row_lower), column_count))
    return Region(matrix=matrix, row_lower=block.row_lower, row_upper=block.row_upper, lower=lower, upper=upper)


def _objective(objective: ObjectiveDescription, columns: Columns, parameters: Parameters) -> Objective:
    numerator = objective.function.numerator
    denominator = objective.function.denominator or Affine(constant=1.0)
    return Objective(
        name=objective.name,
        numerator=columns.vector(numerator),
        numerator_constant=numerator.constant,
        denominator=columns.vector(denominator),
        denominator_constant=denominator.constant,
        sense=objective.sense,
        goal=_optional_number(f"objective {objective.name}: goal", objective.goal, parameters),
        limit=_optional_number(f"objective {objective.name}: limit", objective.limit, parameters),
    )


def _optional_number(entry: str, stated: object, parameters: Parameters) -> float | None:
    with located(entry):
        return None if stated is None else tables.number(stated, parameters)


def _decision_goals(description: Description) -> dict[str, Any]:
    """The arguments `decision`, `tolerance` and `window` of Problem."""
    names = NameIndex(description.levels[0].controls)

    def spread(entry: str, stated: object) -> tuple[dict[str, tuple[float, ...]], set[str]]:
        by_pattern = tables.by_variable(entry, stated, description.parameters)
        with located(entry):
            return names.spread(by_pattern, "variable of the leader"), names.spelt_out(by_pattern)

    decision, _ = spread("decision", description.decision)
    tolerance, named_in_tolerance = spread("tolerance", description.tolerance)
    window, named_in_window = spread("window", description.window)
    # A name beats a pattern, and of two patterns the window wins. Problem refuses a variable that both name.
    for name in tolerance.keys() & window.keys():
        if name not in named_in_tolerance:
            del tolerance[name]
        elif name not in named_in_window:
            del window[name]
    return {"decision": {name: value for name, (value,) in decision.items()}, "tolerance": tolerance, "window": window}
