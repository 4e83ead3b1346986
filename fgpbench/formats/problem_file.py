"""A problem file to a Problem."""

import os
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from fgpbench.algebra.comparison import read_constraint
from fgpbench.algebra.expression import read_expression
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.terms import Affine
from fgpbench.algebra.vocabulary import Parameters, Vocabulary
from fgpbench.errors import InputError, located
from fgpbench.formats import problem_tables as tables
from fgpbench.formats.assemble import assemble
from fgpbench.formats.constraints_file import ConstraintsFile, read_constraints
from fgpbench.formats.description import Description, LevelDescription, MatrixBlock, ObjectiveDescription
from fgpbench.formats.foreign import MODEL_FILE_SUFFIXES, explain_format
from fgpbench.formats.parameter_table import checked_setting, naming_setting, read_parameters, refuse_unused
from fgpbench.formats.text import as_list, decode, read_bytes
from fgpbench.formats.typed_toml import parse_toml
from fgpbench.formats.variables import assign_variables
from fgpbench.model.problem import Problem, level_name, level_names

Reader = Callable[[Path, Mapping[str, float]], Description]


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
READERS: dict[str, Reader] = {".toml": _read_toml, **dict.fromkeys(MODEL_FILE_SUFFIXES, _refuse_model_file)}


@lru_cache(maxsize=1)
def _parsed_for_sweep(content: bytes) -> tuple[dict[str, Any], dict[Any, Any]]:
    """A sweep reads one file at many settings. So its TOML is kept, with a place for its syntax trees."""
    return parse_toml(decode(content)), {}


def _describe(top: tables.ProblemTable, file: Path, parameters: Parameters) -> Description:
    leader, followers = _decision_makers(top)
    makers = [leader, *followers]
    maker_names = level_names([maker.name for maker in makers])
    bounds = tables.by_variable("bounds", top.bounds, parameters)
    imported = _imported(top, file.parent)

    vocabulary = _vocabulary(imported, parameters)
    formulas = [Formula(f"constraint {number}", text) for number, text in enumerate(top.constraints, 1)]
    constraints = [read_constraint(formula, vocabulary) for formula in formulas]
    constrained = set(vocabulary.mentions)
    objectives = _parse_objectives(makers, maker_names, vocabulary)
    controls, notes = assign_variables(
        [maker.controls for maker in makers], maker_names, vocabulary, constrained, bounds
    )

    return Description(
        name=file.stem if top.name is None else top.name,
        variables=list(vocabulary.numbers),
        levels=[
            LevelDescription(controls=names, objectives=own, name=maker.name)
            for maker, names, own in zip(makers, controls, objectives, strict=True)
        ],
        order=top.order,
        constraints=constraints,
        block=MatrixBlock(region=imported.region, row_names=imported.constraints) if imported else None,
        bounds=bounds,
        decision=leader.decision,
        tolerance=leader.tolerance,
        window=leader.window,
        weighting=top.weighting,
        parameters=parameters,
        limits=top.limits,
        notes=[*imported.notes, *notes] if imported else notes,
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


def _vocabulary(imported: ConstraintsFile | None, parameters: Parameters) -> Vocabulary:
    if imported is None:
        return Vocabulary(parameters=parameters)
    terms = {column: cost for column, cost in enumerate(imported.objective.tolist()) if cost}
    return Vocabulary(imported.variables, Affine(terms, imported.objective_constant), parameters)


def _parse_objectives(
    makers: Sequence[tables.FollowerTable], maker_names: Sequence[str], vocabulary: Vocabulary
) -> list[list[ObjectiveDescription]]:
    """The objectives of each level. Those with no name are f1, f2, ... through the file."""
    by_level: list[list[ObjectiveDescription]] = [[] for _ in makers]
    count = 0
    for level, maker in enumerate(makers):
        for number, entry in enumerate(maker.objectives, 1):
            count += 1
            given_name = entry.get("name") if isinstance(entry, Mapping) else None
            with located(f"objective {given_name or number} of {maker_names[level]}"):
                table = tables.read_objective(entry)
            name = f"f{count}" if table.name is None else table.name
            by_level[level].append(_parse_objective(name, table, vocabulary))
    return by_level


def _parse_objective(name: str, table: tables.ObjectiveTable, vocabulary: Vocabulary) -> ObjectiveDescription:
    formula = Formula(f"objective {name}", table.minimize or table.maximize or "")
    return ObjectiveDescription(
        name=name,
        function=read_expression(formula, vocabulary),
        sense="maximize" if table.minimize is None else "minimize",
        goal=table.goal,
        limit=table.limit,
    )
