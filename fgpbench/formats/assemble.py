"""A problem as any reader describes it, by names and terms, and the one way from there to a Problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from fgpbench.algebra.terms import Constraint
from fgpbench.algebra.vocabulary import Parameters
from fgpbench.formats.rows import Columns, add_rows, overruled_row_notes, row_names
from fgpbench.model.problem import DecisionMaker, Problem
from fgpbench.model.region import Region, SparseRows


@dataclass(frozen=True, kw_only=True)
class Description:
    """All that a reader found. Variables go by their full names, never by patterns."""

    variables: Sequence[str]  # as terms number them, in any order that suits the reader
    makers: Sequence[DecisionMaker]  # the leader, then the followers. Their `controls` give the order of the columns
    order: Sequence[str] = ()  # the variables that come first, whoever controls them
    constraints: Sequence[Constraint] = ()  # those that come as terms. They become the first rows
    block: Region | None = None  # those that come as arrays, over the first variables. They become the last rows
    block_names: Sequence[str] = ()  # of its rows
    bounds: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # these overrule the block's, and [0, inf]
    parameters: Parameters = field(default_factory=Parameters)
    notes: Sequence[str] = ()
    arguments: Mapping[str, Any] = field(default_factory=dict)  # the others of `Problem`, such as `name`


def assemble(description: Description) -> Problem:
    """Order the variables by decision maker, and multiply out ratio constraints. An error names no file."""
    leader, *followers = description.makers
    controlled = chain.from_iterable(maker.controls for maker in description.makers)
    # A variable that nobody controls gets a column too, so that Problem can name it in its refusal.
    columns = Columns(chain(description.order, controlled, description.variables), description.variables)
    rows = [row for constraint in description.constraints for row in constraint.rows]
    in_block = description.variables[: len(description.block.lower)] if description.block else ()
    problem = Problem(
        **vars(add_rows(_base_region(description, columns), rows, columns)),
        **description.arguments,
        variables=list(columns.by_name),
        constraints=row_names(description.constraints, description.block_names),
        leader=leader,
        followers=followers,
        notes=[*description.notes, *overruled_row_notes(rows, description.variables, {*description.bounds, *in_block})],
    )
    problem.parameters = dict(description.parameters.values)
    return problem


def _base_region(description: Description, columns: Columns) -> Region:
    """The block's rows, if any, over the problem's columns, with the bounds of every variable."""
    count = len(columns.by_name)
    lower = np.zeros(count)
    upper = np.full(count, math.inf)
    if block := description.block:
        places = columns.by_number[: len(block.lower)]
        lower[places] = block.lower
        upper[places] = block.upper
        entries = (block.matrix.data, places[block.matrix.indices], block.matrix.indptr)
        region = replace(block, matrix=SparseRows(*entries, (len(block.row_lower), count)), lower=lower, upper=upper)
    else:
        no_rows = SparseRows.of_table(np.empty((0, count)))
        region = Region(matrix=no_rows, row_lower=np.empty(0), row_upper=np.empty(0), lower=lower, upper=upper)
    for name, (low, high) in description.bounds.items():
        lower[columns.by_name[name]] = low
        upper[columns.by_name[name]] = high
    return region
