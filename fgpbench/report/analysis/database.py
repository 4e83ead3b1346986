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
from fgpbench.report.analysis.metrics import CRITERIA, INFEASIBLE, SCORES
from fgpbench.report.analysis.plan import Plan
from fgpbench.store.files import scratch_folder
from fgpbench.store.parts import encode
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

# Whether every priority of a row is 1. A design's vectors may miss that by a rounding.
IS_EQUAL = "coalesce(list_min(weights) > 1 - 1e-9 AND list_max(weights) < 1 + 1e-9, false)"
_AT_EQUAL = f"CREATE TABLE at_equal AS SELECT DISTINCT s FROM runs WHERE $prefers_equal AND {IS_EQUAL}"

# The rows on which methods are compared: those at equal priorities, wherever the run has them.
_COMPARED = f"CREATE VIEW compared AS FROM runs WHERE weights IS NULL OR {IS_EQUAL} OR s NOT IN (FROM at_equal)"

# One row for each instance, method and setting. Where several weight vectors are compared, they are averaged out.
_CELLS = f"""
    CREATE TABLE cells AS
    SELECT i, m, {AT_SETTING},
           {", ".join(f"{metric.aggregate} AS {metric.key}" for metric in (*SCORES, *CRITERIA, INFEASIBLE))}
    FROM compared GROUP BY i, m, {AT_SETTING}"""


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
    """Has `runs`, `at_equal`, `compared`, `cells` and `cells_by_setting`, and each axis's values under its key."""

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
def open_database(results: Results, plan: Plan, *, prefers_equal: bool) -> Iterator[Database]:
    """The folder must have at least one whole part. Unless it `prefers_equal` priorities, every row is compared."""
    try:
        with (
            scratch_folder(Path(tempfile.gettempdir())) as spill,
            duckdb.connect(config=_SETTINGS | {"temp_directory": str(spill)}) as connection,
        ):
            connection.execute("SET enable_progress_bar = false")
            parts = list(_patterns(results, Path(spill)))
            connection.read_parquet(parts, hive_partitioning=False).create_view("parts")
            _number(
                connection, "instances", "s", instance=[entry.name for entry in plan.settings], i=plan.owners.tolist()
            )
            names, options = zip(*((method.name, method.options) for method in plan.methods), strict=True)
            _number(connection, "methods", "m", method=names, options=options)
            connection.execute(_RUNS)
            connection.execute(_AT_EQUAL, {"prefers_equal": prefers_equal})
            for statement in (_COMPARED, _CELLS, *_spreading_statements()):
                connection.execute(statement)
            yield Database(connection, plan)
    except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
        raise RunError(f"{results.folder}: cannot aggregate its rows ({str(error).splitlines()[0]})") from None


def _patterns(results: Results, scratch: Path) -> Iterator[str]:
    """Of files that hold the rows that count: none that is repeated or not planned."""
    for stored, path in zip(results.run_parts, results.current_parts(scratch), strict=True):
        if (surplus := results.coverage.surplus.get(stored)) is not None:
            path = scratch / stored.name
            path.write_bytes(encode(results.read_runs(stored).filter(~surplus), []).content)
        yield re.sub(r"[*?[]", r"[\g<0>]", str(path.absolute()))  # DuckDB takes every path for a glob


def _number(connection: duckdb.DuckDBPyConnection, table: str, number: str, **lists: Sequence[Any]) -> None:
    columns = ", ".join(f"unnest(${name}) AS {name}" for name in lists)
    indices = f"(generate_subscripts(${next(iter(lists))}, 1) - 1)::INTEGER AS {number}"
    connection.execute(f"CREATE TABLE {table} AS SELECT {indices}, {columns}", {k: list(v) for k, v in lists.items()})
