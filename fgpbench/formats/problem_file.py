"""A problem file to a Problem."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

from fgpbench.algebra.comparison import read_constraint
from fgpbench.algebra.expression import read_expression
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.terms import Affine
from fgpbench.algebra.vocabulary import Parameters, Vocabulary
from fgpbench.errors import InputError, located
from fgpbench.formats import problem_tables as tables
from fgpbench.formats.assemble import Description, assemble
from fgpbench.formats.constraints_file import ConstraintsFile, read_constraints
from fgpbench.formats.decision_goals import decision_goals
from fgpbench.formats.foreign import MODEL_FILE_SUFFIXES, explain_format
from fgpbench.formats.parameter_table import checked_setting, naming_setting, read_parameters, refuse_unused
from fgpbench.formats.patterns import NameIndex
from fgpbench.formats.text import as_list, decode, read_bytes
from fgpbench.formats.typed_toml import parse_toml
from fgpbench.formats.variables import assign_variables
from fgpbench.model.problem import DecisionMaker, Objective, Problem
from fgpbench.model.problem.levels import checked_levels, owner_name, owner_names

MAX_OBJECTIVE_ENTRIES = 50_000_000  # objectives are stored dense, so a short file could otherwise fill the memory


def load_problem(path: str | os.PathLike[str], parameters: Mapping[str, float] | None = None) -> Problem:
    """Read a problem at a setting of its parameters. An InputError names the file, the entry and how to fix it."""
    file = Path(path)
    with located(file):
        setting = checked_setting(parameters)
        description = READERS.get(file.suffix.lower(), _read_toml)(file, setting)
        with naming_setting(setting):
            problem = assemble(description)
        refuse_unused(description.parameters)
        return problem


def _read_toml(file: Path, setting: Mapping[str, float]) -> Description:
    """A problem file may have any suffix, so the suffix is blamed only once the content has failed."""
    content = read_bytes(file)
    try:
        table, trees = _parsed_for_sweep(content) if setting else (parse_toml(decode(content)), None)
    except InputError:
        if explanation := explain_format(file):
            raise InputError(explanation) from None
        raise
    top = tables.ProblemTable.read(table)
    parameters = read_parameters(top.parameters, setting, trees)
    with naming_setting(setting):
        return _describe(top, file, parameters)


def _refuse_model_file(file: Path, setting: Mapping[str, float]) -> Description:
    raise InputError(f'this is not a problem file. Write one that says constraints_file = "{file.name}"')


# By suffix. A file with any other is read as TOML.
READERS: dict[str, Callable[[Path, Mapping[str, float]], Description]] = {
    ".toml": _read_toml,
    **dict.fromkeys(MODEL_FILE_SUFFIXES, _refuse_model_file),
}


@lru_cache(maxsize=1)
def _parsed_for_sweep(content: bytes) -> tuple[dict[str, Any], dict[Any, Any]]:
    """A sweep reads one file at many settings. So its TOML is kept, with a place for its syntax trees."""
    return parse_toml(decode(content)), {}


def _describe(top: tables.ProblemTable, file: Path, parameters: Parameters) -> Description:
    makers = _decision_makers(top)
    maker_names = owner_names([maker.name for maker in makers])
    levels = checked_levels(maker_names, [maker.level for maker in makers])
    bounds = tables.by_variable("bounds", top.bounds, parameters)
    imported = _imported(top, file.parent)

    vocabulary = _vocabulary(imported, parameters)
    formulas = [Formula(f"constraint {number}", text) for number, text in enumerate(top.constraints, 1)]
    constraints = [read_constraint(formula, vocabulary) for formula in formulas]
    constrained = set(vocabulary.mentions)
    objectives = _objectives(makers, maker_names, vocabulary)
    controls, notes = assign_variables(
        [maker.controls for maker in makers], maker_names, vocabulary, constrained, bounds
    )
    names = NameIndex(dict.fromkeys(chain(*controls, vocabulary.names)))
    if sum(map(len, objectives)) * len(names.indices) > MAX_OBJECTIVE_ENTRIES:
        raise InputError(f"objectives times variables is above the limit of {MAX_OBJECTIVE_ENTRIES:,}. Use fewer")
    with located("order"):
        order = _order(top.order, names, [objective.name for objective in chain(*objectives)])
    with located("bounds"):
        bounds = names.spread(bounds, "variable")
    owners = [
        DecisionMaker(own_variables, own_objectives, name, level)
        for own_variables, own_objectives, name, level in zip(controls, objectives, maker_names, levels, strict=True)
    ]

    return Description(
        variables=vocabulary.names,
        makers=owners,
        order=order,
        constraints=constraints,
        block=imported.region if imported else None,
        block_names=imported.constraints if imported else (),
        bounds=bounds,
        parameters=parameters,
        notes=[*imported.notes, *notes] if imported else notes,
        arguments={
            "name": file.stem if top.name is None else top.name,
            "weighting": top.weighting,
            "limits": top.limits,
            "decisions": top.decisions,
            **decision_goals(makers, owners, parameters),
        },
    )


def _decision_makers(top: tables.ProblemTable) -> list[tables.DecisionMakerTable]:
    if len(as_list(top.leader)) != 1:
        raise InputError("leader: a problem has one leader. Make the others followers")
    makers = []
    for owner, table in enumerate([*as_list(top.leader), *top.follower]):
        with located(owner_name(owner) if owner else "leader"):
            makers.append(tables.read_decision_maker(table))
    return makers


def _order(stated: Sequence[str], variables: NameIndex, objectives: Sequence[str]) -> list[str]:
    for typed in stated:
        if typed not in variables.indices and typed in ("all", *objectives):
            raise InputError(f"{typed!r} is not a variable, and {tables.ORDER_OF_OBJECTIVES}")
    return [name for typed in stated for name in variables.selected(typed)]


def _imported(top: tables.ProblemTable, folder: Path) -> ConstraintsFile | None:
    if top.constraints_file is None:
        return None
    with located("constraints_file"):  # a file written on Windows should work anywhere
        return read_constraints(folder / top.constraints_file.strip().replace("\\", "/"), top.relax_integers)


def _vocabulary(imported: ConstraintsFile | None, parameters: Parameters) -> Vocabulary:
    if imported is None:
        return Vocabulary(parameters=parameters)
    terms = {column: cost for column, cost in enumerate(imported.objective.tolist()) if cost}
    return Vocabulary(imported.variables, Affine(terms, imported.objective_constant), parameters)


def _objectives(
    makers: Sequence[tables.DecisionMakerTable], maker_names: Sequence[str], vocabulary: Vocabulary
) -> list[list[Objective]]:
    """The objectives of each decision maker. Those with no name are f1, f2, ... through the file."""
    by_owner: list[list[Objective]] = [[] for _ in makers]
    count = 0
    for owner, maker in enumerate(makers):
        for number, entry in enumerate(maker.objectives, 1):
            count += 1
            given_name = entry.get("name") if isinstance(entry, Mapping) else None
            with located(f"objective {given_name or number} of {maker_names[owner]}"):
                table = tables.read_objective(entry)
            by_owner[owner].append(_objective(f"f{count}" if table.name is None else table.name, table, vocabulary))
    return by_owner


def _objective(name: str, table: tables.ObjectiveTable, vocabulary: Vocabulary) -> Objective:
    def optional_number(key: str, stated: object) -> float | None:
        with located(f"objective {name}: {key}"):
            return None if stated is None else tables.number(stated, vocabulary.parameters)

    function = read_expression(Formula(f"objective {name}", table.minimize or table.maximize or ""), vocabulary)
    denominator = function.denominator or Affine(constant=1.0)
    return Objective(
        name=name,
        numerator=function.numerator.by_name(vocabulary.names),
        numerator_constant=function.numerator.constant,
        denominator=denominator.by_name(vocabulary.names),
        denominator_constant=denominator.constant,
        sense="maximize" if table.minimize is None else "minimize",
        goal=optional_number("goal", table.goal),
        limit=optional_number("limit", table.limit),
        rank=table.rank,
    )
