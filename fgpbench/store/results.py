"""The rows and the instances of a result folder, as tables."""

import os
import warnings
from collections.abc import Iterable

import pyarrow as pa

from fgpbench.errors import InputError, listing
from fgpbench.store.columns import RUNS
from fgpbench.store.contents import Results, open_results
from fgpbench.store.wide.table import wide_table

__all__ = ["Results", "load_instances", "load_results", "open_results"]


def load_results(folder: str | os.PathLike[str], columns: list[str] | None = None, wide: bool = False) -> pa.Table:
    """Read every stored row of a run. A warning is given if rows are missing or repeated.

    Args:
        folder: A result folder that `run` wrote.
        columns: The names of the columns to read. All are read by default.
        wide: Whether to give the table of `fgpbench rows`, which has a column for each weight, objective, membership
            and variable, by name, in place of the lists.

    Returns:
        An Arrow table with one row for each instance, method and scenario, in no set order. Its columns are
        `scenario` and the attributes of `Answer` from `instance` to `seconds`. Damaged parts are left out.

    Raises:
        InputError: The folder cannot be read, holds no run or has a newer format, or a column is unknown.

    Examples:
        >>> import fgpbench
        >>> folder = fgpbench.run({"instances": [{"catalog": "abo-sinna-baky-2010"}]}, "example", jobs=1).folder
        >>> fgpbench.load_results(folder, ["method", "status"]).to_pylist()
        [{'method': 'fgp', 'status': 'optimal'}]
        >>> round(fgpbench.load_results(folder, wide=True)["x1"][0].as_py(), 6)
        1.0
    """
    if columns is not None:
        if not isinstance(columns, Iterable):
            raise InputError(f"columns: give a list of names, not {columns!r}")
        columns = [columns] if isinstance(columns, str) else [str(name) for name in columns]
    results = open_results(folder)
    if wide:
        table = wide_table(results, columns)
    elif strange := [name for name in columns or () if name not in RUNS.names]:
        raise InputError(f"unknown column {listing(strange)}. Valid: {listing(RUNS.names, 50)}")
    else:
        table = results.runs(columns)
    for gap in results.gaps():
        warnings.warn(gap, stacklevel=2)
    return table


def load_instances(folder: str | os.PathLike[str]) -> pa.Table:
    """Read what a run recorded of its instances.

    Args:
        folder: A result folder that `run` wrote.

    Returns:
        An Arrow table with one row for each instance: its origin, sizes, goals, limits, decision and tolerances, or
        in `message` why it could not be prepared. The column `instance` joins it to `load_results`.

    Raises:
        InputError: The folder cannot be read, holds no run or has a newer format.

    Examples:
        >>> import fgpbench
        >>> folder = fgpbench.run({"instances": [{"catalog": "abo-sinna-baky-2010"}]}, "example", jobs=1).folder
        >>> fgpbench.load_instances(folder).select(["instance", "decision"]).to_pylist()
        [{'instance': 'abo-sinna-baky-2010', 'decision': [0.8]}]
    """
    return open_results(folder).instances()
