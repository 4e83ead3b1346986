"""The `[[instances]]` tables of an experiment, each with the methods that run on it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import tee
from typing import Any

from fgpbench.errors import InputError, RunError, located
from fgpbench.formats.text import as_list
from fgpbench.model.problem import Problem
from fgpbench.solving.variants import Variant
from fgpbench.study.methods import Key, Listed, expanded, merged, read_methods
from fgpbench.study.sources import MOST_INSTANCES, Context, Entry, Source, read_entry

MOST_JOBS = 10_000_000
MOST_KEPT_BYTES = 2**26  # of all the problems that are kept from planning for their preparation


@dataclass
class _Kept:
    size: int = 0  # in bytes


@dataclass
class Group:
    """The settings of one file, or the instances of one point of a family's grid. The first speaks for the rest."""

    count: int
    first: Source
    rest: Iterator[Source]
    kept: _Kept

    def problem(self) -> Problem:
        """That of the first. If it has to be made, it is kept for as long as the plan has room."""
        if known := self.first.problem or self.first.generated:
            return known
        try:
            problem = self.first.make()
        except RunError as error:
            raise InputError(str(error)) from None
        self.kept.size += _approximate_bytes(problem)
        if self.kept.size <= MOST_KEPT_BYTES:
            self.first = replace(self.first, generated=problem)
        return problem


class Table:
    def __init__(self, where: str, entry: Entry, methods: list[Listed], kept: _Kept) -> None:
        self.where = where
        self.count = entry.count
        self.methods = methods
        self._groups: Iterator[Group] = (Group(count, next(each), each, kept) for count, each in entry.groups())

    @property
    def variants(self) -> list[Variant]:
        return [listed.variant for listed in self.methods]

    def groups(self) -> Iterator[Group]:
        """Each is loaded once, when it is first reached."""
        self._groups, fresh = tee(self._groups)
        return fresh

    @cached_property
    def _may_refuse(self) -> list[Listed]:
        return [
            each for each in self.methods if each.variant.method.check or "levels" not in each.variant.method.features
        ]

    def check_group(self, group: Group) -> None:
        """Refuse a method that cannot take the group's first instance. It is made only if a method may refuse it."""
        problem = None
        with suppress(Exception):  # an instance that cannot be made says so in its rows, and the others go on
            problem = group.problem() if self._may_refuse else None
        if problem is not None:
            self.check(problem)

    def check(self, problem: Problem) -> None:
        for where, variant in self._may_refuse:
            with located(where):
                variant.check(problem)


class FirstProblems(Sequence[Problem]):
    """One for each group of some tables. None is loaded or made until it is asked for."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = tables

    @cached_property
    def _groups(self) -> list[tuple[str, Group]]:
        groups = []
        for table in self._tables:
            with located(table.where):
                groups += [(table.where, group) for group in table.groups()]
        return groups

    def __len__(self) -> int:
        return len(self._groups)

    def __getitem__(self, index: Any) -> Any:
        where, group = self._groups[index]
        with located(where):
            return group.problem()


def read_tables(instances: Any, methods: Any, context: Context) -> list[Table]:
    known: dict[Key, Listed] = {}
    shared = merged(known, read_methods(methods, context.folder))
    kept = _Kept()
    tables = []
    for number, given in enumerate(as_list(instances), 1):
        with located(where := f"instances, entry {number}"):
            own = shared
            if isinstance(given, dict) and "extra_methods" in given:
                own = merged(known, shared + read_methods(given.pop("extra_methods"), context.folder, "extra_methods"))
            tables.append(Table(where, read_entry(given, context), own, kept))
    _check_size(tables)
    _expand(tables)
    _check_size(tables)
    return tables


def _expand(tables: list[Table]) -> None:
    """A method such as one with order = "all" stands for the same variants on all the tables that list it."""
    users: dict[Key, tuple[Listed, list[Table]]] = {}
    for table in tables:
        for listed in table.methods:
            if listed.variant.method.expand:
                users.setdefault(listed.variant.key, (listed, []))[1].append(table)
    several = {key: expanded(listed, FirstProblems(own)) for key, (listed, own) in users.items()}
    known: dict[Key, Listed] = {}
    for table in tables if several else ():
        methods = [each for listed in table.methods for each in several.get(listed.variant.key, [listed])]
        table.methods = merged(known, methods)


def _check_size(tables: list[Table]) -> None:
    for count, most, what in (
        (sum(table.count for table in tables), MOST_INSTANCES, "instances"),
        (sum(table.count * len(table.methods) for table in tables), MOST_JOBS, "instances times methods"),
    ):
        if count > most:
            raise InputError(
                f"instances: that makes {count:,} {what}, and the limit is {most:,}. Lower `count`, or use fewer values"
            )


def _approximate_bytes(problem: Problem) -> int:
    matrix = 12 * problem._rows.nnz  # a value and an index
    objectives = problem.numerators.nbytes + problem.denominators.nbytes
    names_and_bounds = 100 * (len(problem.variables) + len(problem.constraints))
    return int(matrix + objectives + names_and_bounds)
