"""Stored rows, as tables in DuckDB. Queries hold no text of the user's: instances and methods become numbers."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
import numpy as np

from fgpbench.errors import RunError
from fgpbench.model.arrays import Floats
from fgpbench.model.scenarios import AXES
from fgpbench.report.analysis.metrics import INFEASIBLE, LEAST, SCORES
from fgpbench.report.analysis.plan import Plan
from fgpbench.store.results import Results

_SETTINGS: dict[str, Any] = {
    "memory_limit": "900MB",
    "threads": 1,  # sums are then taken in one order, so a report repeats to the last bit
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}

# The columns that say which setting a row is at, apart from its weights. s is its index in the plan's settings.
SETTING = ("s", *(axis.name for axis in AXES))
AT_SETTING = ", ".join(SETTING)

# i is the instance's index in the plan, and m the method's.
_RUNS = "CREATE VIEW runs AS FROM parts JOIN instances USING (instance) JOIN methods USING (method, options)"

# One row for each instance, method and setting: the weight vectors are averaged out.
_CELLS = f"""
    CREATE TABLE cells AS
    SELECT i, m, {AT_SETTING}, count(*) AS vectors, min({LEAST.key}) AS worst, max({LEAST.key}) AS best,
           {", ".join(f"{metric.aggregate} AS {metric.key}" for metric in (*SCORES, INFEASIBLE))}
    FROM runs GROUP BY i, m, {AT_SETTING}"""


def _spreading_statements() -> Iterator[str]:
    """A method that does not use an axis gives the same answer at each of its values."""
    source = "cells"
    for axis in AXES:
        name = axis.name
        yield f"CREATE TABLE {axis.key} AS SELECT DISTINCT {name} FROM cells WHERE {name} IS NOT NULL"
        yield f"INSERT INTO {axis.key} SELECT {axis.default} WHERE NOT EXISTS (FROM {axis.key})"
        yield f"""
            CREATE VIEW cells_by_{name} AS
            FROM {source} WHERE {name} IS NOT NULL
            UNION ALL
            SELECT own.* REPLACE (swept.{name} AS {name})
            FROM {source} own, {axis.key} swept WHERE own.{name} IS NULL"""
        source = f"cells_by_{name}"
    yield f"CREATE VIEW cells_by_setting AS FROM {source}"


class Database:
    """Has the relations `runs`, `cells` and `cells_by_setting`, and the values of each axis under its key."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, plan: Plan) -> None:
        self._connection = connection
        self._shape = plan.rows.shape

    def rows(self, query: str, **parameters: Any) -> list[tuple[Any, ...]]:
        return self._connection.execute(query, parameters).fetchall()

    def arrays(self, query: str, **parameters: Any) -> dict[str, Floats]:
        """Each column, with NaN for null."""
        columns = self._connection.execute(query, parameters).fetchnumpy()
        return {name: np.ma.filled(np.ma.asarray(values).astype(float), np.nan) for name, values in columns.items()}

    def grids(self, query: str, **parameters: Any) -> dict[str, Floats]:
        """Each column but i and m, as an array by instance and method. What is missing is NaN."""
        columns = self.arrays(query, **parameters)
        indices = columns.pop("i").astype(int), columns.pop("m").astype(int)
        grids = {name: np.full(self._shape, np.nan) for name in columns}
        for name, values in columns.items():
            grids[name][indices] = values
        return grids


@contextmanager
def open_database(results: Results, plan: Plan) -> Iterator[Database]:
    """The folder must have at least one whole part."""
    try:
        with (
            tempfile.TemporaryDirectory(prefix="fgpbench-report-") as spill,
            duckdb.connect(config=_SETTINGS | {"temp_directory": spill}) as connection,
        ):
            connection.execute("SET enable_progress_bar = false")
            parts = _patterns(results.current_parts(Path(spill)))
            connection.read_parquet(parts, hive_partitioning=False).create_view("parts")
            _number(
                connection, "instances", "s", instance=[entry.name for entry in plan.settings], i=plan.owners.tolist()
            )
            names, options = zip(*((method.name, method.options) for method in plan.methods), strict=True)
            _number(connection, "methods", "m", method=names, options=options)
            for statement in (_RUNS, _CELLS, *_spreading_statements()):
                connection.execute(statement)
            yield Database(connection, plan)
    except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
        raise RunError(f"{results.folder}: cannot aggregate its rows ({str(error).splitlines()[0]})") from None


def _patterns(paths: Sequence[Path]) -> list[str]:
    """DuckDB takes every path for a glob."""
    return [re.sub(r"[*?[]", r"[\g<0>]", str(path.absolute())) for path in paths]


def _number(connection: duckdb.DuckDBPyConnection, table: str, number: str, **lists: Sequence[Any]) -> None:
    columns = ", ".join(f"unnest(${name}) AS {name}" for name in lists)
    indices = f"(generate_subscripts(${next(iter(lists))}, 1) - 1)::INTEGER AS {number}"
    connection.execute(f"CREATE TABLE {table} AS SELECT {indices}, {columns}", {k: list(v) for k, v in lists.items()})
