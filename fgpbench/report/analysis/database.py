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
from fgpbench.report.analysis.metrics import INFEASIBLE, LEAST, SCORES
from fgpbench.report.analysis.plan import Plan
from fgpbench.store.results import Results

_SETTINGS: dict[str, Any] = {
    "memory_limit": "900MB",
    "threads": 1,  # sums are then taken in one order, so a report repeats to the last bit
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}

# i is the instance's index in the plan, and m the method's.
_RUNS = "CREATE VIEW runs AS FROM parts JOIN instances USING (instance) JOIN methods USING (method, options)"

# One row for each instance, method and tolerance scale: the weight vectors are averaged out.
_CELLS = f"""
    CREATE TABLE cells AS
    SELECT i, m, tolerance, count(*) AS vectors, min({LEAST.key}) AS worst, max({LEAST.key}) AS best,
           {", ".join(f"{metric.aggregate} AS {metric.key}" for metric in (*SCORES, INFEASIBLE))}
    FROM runs GROUP BY i, m, tolerance"""

_SCALES = """
    CREATE TABLE scales AS SELECT DISTINCT tolerance FROM cells WHERE tolerance IS NOT NULL;
    INSERT INTO scales SELECT 1 WHERE NOT EXISTS (FROM scales)"""

# A method that takes no tolerance gives the same answer at every scale.
_CELLS_BY_SCALE = """
    CREATE VIEW cells_by_scale AS
    FROM cells WHERE tolerance IS NOT NULL
    UNION ALL
    SELECT cells.* REPLACE (scales.tolerance AS tolerance) FROM cells, scales WHERE cells.tolerance IS NULL"""


class Database:
    """Has the relations `runs`, `cells`, `scales` and `cells_by_scale`."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, plan: Plan) -> None:
        self._connection = connection
        self._shape = plan.rows.shape

    def rows(self, query: str, **parameters: Any) -> list[tuple[Any, ...]]:
        return self._connection.execute(query, parameters).fetchall()

    def grids(self, query: str, **parameters: Any) -> dict[str, Floats]:
        """Each column but i and m, as an array by instance and method. What is missing is NaN."""
        columns = self._connection.execute(query, parameters).fetchnumpy()
        indices = np.asarray(columns.pop("i")), np.asarray(columns.pop("m"))
        grids = {name: np.full(self._shape, np.nan) for name in columns}
        for name, values in columns.items():
            grids[name][indices] = np.ma.filled(np.ma.asarray(values).astype(float), np.nan)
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
            connection.read_parquet(_patterns(list(results.run_parts)), hive_partitioning=False).create_view("parts")
            _number(connection, "instances", "i", instance=[entry.name for entry in plan.instances])
            names, options = zip(*((method.name, method.options) for method in plan.methods), strict=True)
            _number(connection, "methods", "m", method=names, options=options)
            for statement in (_RUNS, _CELLS, _SCALES, _CELLS_BY_SCALE):
                connection.execute(statement)
            yield Database(connection, plan)
    except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
        raise RunError(f"{results.folder}: cannot aggregate its rows ({str(error).splitlines()[0]})") from None


def _patterns(paths: Sequence[Path]) -> list[str]:
    """DuckDB takes every path for a glob."""
    return [re.sub(r"[*?[]", r"[\g<0>]", str(path.absolute())) for path in paths]


def _number(connection: duckdb.DuckDBPyConnection, table: str, number: str, **texts: Sequence[str]) -> None:
    columns = ", ".join(f"unnest(${name}) AS {name}" for name in texts)
    indices = f"(generate_subscripts(${next(iter(texts))}, 1) - 1)::INTEGER AS {number}"
    connection.execute(f"CREATE TABLE {table} AS SELECT {indices}, {columns}", {k: list(v) for k, v in texts.items()})
