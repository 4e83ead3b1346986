"""A problem file to a Problem."""

import math
import os
from collections.abc import Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fgpbench.errors import InputError, located
from fgpbench.formats import problem_tables as tables
from fgpbench.formats.algebra.comparison import parse_constraint
from fgpbench.formats.algebra.expression import parse_expression
from fgpbench.formats.algebra.formula import Formula
from fgpbench.formats.algebra.terms import Affine, Quotient
from fgpbench.formats.algebra.vocabulary import Vocabulary
from fgpbench.formats.constraints_file import ConstraintsFile, read_constraints
from fgpbench.formats.foreign import explain_format
from fgpbench.formats.patterns import NameIndex
from fgpbench.formats.rows import Columns, build_region, overruled_rows, row_names
from fgpbench.formats.text import as_list, decode, read_bytes
from fgpbench.formats.typed_toml import parse_toml
from fgpbench.formats.variables import assign_variables
from fgpbench.model.arrays import Floats
from fgpbench.model.problem import DecisionMaker, Objective, Problem, level_name

MAX_OBJECTIVE_ENTRIES = 50_000_000  # objectives are stored dense, so a short file could otherwise fill the memory


class _TypedObjective(NamedTuple):
    name: str
    table: tables.ObjectiveTable
    value: Quotient


def load_problem(path: str | os.PathLike[str]) -> Problem:
    """Read a problem file. An InputError names the file, the entry and the mend."""
    file = Path(path)
    with located(file):
        if file.name.lower().endswith((".mps", ".lp", ".gz")):
            raise InputError(f'this is not a problem file. Write one that says constraints_file = "{file.name}"')
        return _problem(tables.ProblemTable.read(_read_table(file)), file)


def _read_table(file: Path) -> dict[str, Any]:
    """A problem file may have any suffix, so the suffix is blamed only once the content has failed."""
    content = read_bytes(file)
    try:
        return parse_toml(decode(content))
    except InputError:
        if explanation := explain_format(file):
            raise InputError(explanation) from None
        raise


def _problem(top: tables.ProblemTable, file: Path) -> Problem:
    leader, followers = _decision_makers(top)
    makers = [leader, *followers]
    bounds = tables.by_variable("bounds", top.bounds)
    imported = _imported(top, file.parent)

    vocabulary = _vocabulary(imported)
    formulas = [Formula(f"constraint {place}", text) for place, text in enumerate(top.constraints, 1)]
    constraints = [parse_constraint(formula, vocabulary) for formula in formulas]
    constrained = set(vocabulary.mentions)
    objectives = _parse_objectives(makers, vocabulary)
    owned, notes = assign_variables([maker.controls for maker in makers], vocabulary, constrained, bounds)

    index = NameIndex(dict.fromkeys(chain(*owned, vocabulary.imported)))  # Problem names any that nobody controls
    if sum(map(len, objectives)) * len(index.places) > MAX_OBJECTIVE_ENTRIES:
        raise InputError(f"objectives times variables is above the limit of {MAX_OBJECTIVE_ENTRIES:,}. Use fewer")
    with located("bounds"):
        stated_bounds = index.spread(bounds, "variable")
    columns, lower, upper = _columns(index.places, vocabulary, imported, stated_bounds)
    rows = [row for _, parts in constraints for row in parts]
    region = build_region(rows, imported, columns, lower, upper)
    notes += overruled_rows(rows, columns, {*stated_bounds, *vocabulary.imported})

    built = [
        DecisionMaker(names, [_objective(objective, columns) for objective in typed])
        for names, typed in zip(owned, objectives, strict=True)
    ]
    return Problem(
        name=file.stem if top.name is None else top.name,
        variables=columns.names,
        constraints=row_names([(label, len(parts)) for label, parts in constraints], imported),
        matrix=region.matrix,
        row_lower=region.row_lower,
        row_upper=region.row_upper,
        lower=region.lower,
        upper=region.upper,
        leader=built[0],
        followers=built[1:],
        decision={name: value for name, (value,) in _for_leader("decision", leader.decision, owned[0]).items()},
        tolerance=_for_leader("tolerance", leader.tolerance, owned[0]),
        limits=top.limits,
        notes=[*(imported.notes if imported else ()), *notes],
    )


def _decision_makers(top: tables.ProblemTable) -> tuple[tables.LeaderTable, list[tables.FollowerTable]]:
    with located("leader"):
        if len(as_list(top.leader)) != 1:
            raise InputError("a problem has one leader. Make the others followers")
        [table] = as_list(top.leader)
        tables.refuse_stray_keys(table)
        leader = tables.LeaderTable.read(table)
    followers = []
    for level, table in enumerate(top.follower, 1):
        with located(level_name(level)):
            tables.refuse_stray_keys(table)
            followers.append(tables.FollowerTable.read(table))
    return leader, followers


def _imported(top: tables.ProblemTable, folder: Path) -> ConstraintsFile | None:
    if top.constraints_file is None:
        return None
    with located("constraints_file"):  # a file written on Windows should work anywhere
        return read_constraints(folder / top.constraints_file.strip().replace("\\", "/"), top.relax_integers)


def _vocabulary(imported: ConstraintsFile | None) -> Vocabulary:
    if imported is None:
        return Vocabulary()
    terms = {column: cost for column, cost in enumerate(imported.objective.tolist()) if cost}
    return Vocabulary(imported.variables, Affine(terms, imported.objective_constant))


def _parse_objectives(makers: Sequence[tables.FollowerTable], vocabulary: Vocabulary) -> list[list[_TypedObjective]]:
    levels: list[list[_TypedObjective]] = []
    count = 0
    for level, maker in enumerate(makers):
        levels.append([])
        for place, entry in enumerate(maker.objectives, 1):
            count += 1
            given = entry.get("name") if isinstance(entry, Mapping) else None
            with located(f"objective {given or place} of {level_name(level)}"):
                table = tables.read_objective(entry)
            name = f"f{count}" if table.name is None else table.name
            formula = Formula(f"objective {name}", table.minimize or table.maximize or "")
            levels[-1].append(_TypedObjective(name, table, parse_expression(formula, vocabulary)))
    return levels


def _columns(
    places: Mapping[str, int],
    vocabulary: Vocabulary,
    imported: ConstraintsFile | None,
    bounds: Mapping[str, tuple[float, ...]],
) -> tuple[Columns, Floats, Floats]:
    order = np.array([places[name] for name in vocabulary.numbers], dtype=np.int32)
    lower, upper = np.zeros(len(places)), np.full(len(places), math.inf)
    if imported:
        from_file = order[: len(imported.variables)]
        lower[from_file], upper[from_file] = imported.region.lower, imported.region.upper
    for name, pair in bounds.items():
        lower[places[name]], upper[places[name]] = pair
    return Columns(list(places), order), lower, upper


def _objective(typed: _TypedObjective, columns: Columns) -> Objective:
    numerator, denominator = typed.value.numerator, typed.value.denominator or Affine(constant=1.0)
    stated: dict[str, float | None] = {}
    for key, value in (("goal", typed.table.goal), ("limit", typed.table.limit)):
        with located(f"objective {typed.name}: {key}"):
            stated[key] = None if value is None else tables.number(value)
    return Objective(
        name=typed.name,
        numerator=columns.vector(numerator),
        numerator_constant=numerator.constant,
        denominator=columns.vector(denominator),
        denominator_constant=denominator.constant,
        sense="maximize" if typed.table.minimize is None else "minimize",
        goal=stated["goal"],
        limit=stated["limit"],
    )


def _for_leader(entry: str, table: Any, variables: Sequence[str]) -> dict[str, tuple[float, ...]]:
    values = tables.by_variable(entry, table)
    with located(entry):
        return NameIndex(variables).spread(values, "variable of the leader")
