"""The decisions, tolerances and windows as the user states them, to one row a decision variable."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fgpbench.errors import InputError, listing, located, unknown
from fgpbench.model.arrays import Floats, filled
from fgpbench.model.hierarchy import Hierarchy
from fgpbench.model.labels import Axis, is_frame, is_series, label_name
from fgpbench.model.problem.arguments import finite, wrong_type

# What a variable's numbers are called, where they are labelled too.
_PARTS = {"decision": ("decision",), "tolerance": ("below", "above"), "window": ("low", "high")}


@dataclass(frozen=True, kw_only=True, eq=False)
class DecisionGoals:
    """What was stated for each decision variable. The rest is NaN."""

    decision: Floats  # (d,)
    tolerances: Floats  # (d, 2)
    windows: Floats  # (d, 2)


def stated_entries(entry: str, stated: Any) -> list[tuple[Any, Any]]:
    """The argument `decision`, `tolerance` or `window`, as pairs of a variable's label and its numbers."""
    if stated is None or (isinstance(stated, list | tuple) and not stated):
        return []
    if isinstance(stated, Mapping) or is_series(stated):
        return list(stated.items())
    if hasattr(stated, "iterrows") and is_frame(stated):
        return [(label, row.iloc[0] if len(row) == 1 else row) for label, row in stated.iterrows()]
    raise wrong_type(entry, "a dict, a Series or a DataFrame by variable", stated)


def decision_goals(stated: Mapping[str, list[tuple[Any, Any]]], variables: Axis, hierarchy: Hierarchy) -> DecisionGoals:
    """`stated` holds the `stated_entries` of each of the three arguments."""
    decision_variables = hierarchy.decision_variables
    tables = {entry: filled((len(decision_variables), len(parts)), np.nan) for entry, parts in _PARTS.items()}
    for entry, entries in stated.items():
        if entries and hierarchy.depth == 1:
            raise InputError(f"{entry}: a problem with no follower has no decision goals. Remove it, or add a follower")
        for row, name, value in _by_row(entry, entries, variables, hierarchy):
            if not np.isnan(tables[entry][row]).all():
                raise InputError(f"{entry} of {name}: it is given twice. Keep one value")
            tables[entry][row] = _numbers(entry, name, value)

    if stated["window"]:
        has_both = ~np.isnan(tables["tolerance"][:, 0]) & ~np.isnan(tables["window"][:, 0])
        for column in decision_variables[has_both]:
            raise InputError(f"window of {variables.names[column]}: it has a tolerance too. Keep one of them")
    return DecisionGoals(
        decision=tables["decision"][:, 0].copy(), tolerances=tables["tolerance"], windows=tables["window"]
    )


def _by_row(
    entry: str, entries: list[tuple[Any, Any]], variables: Axis, hierarchy: Hierarchy
) -> Iterator[tuple[int, str, Any]]:
    """The row, the name and the stated value of each variable."""
    if not entries:
        return
    rows = {column: row for row, column in enumerate(hierarchy.decision_variables.tolist())}
    # "North" means allot[North] if that is the leader's only such variable, whatever the followers have.
    kind = "variable of the leader" if hierarchy.depth == 2 else "variable above the last level"
    leading = Axis(kind, [variables.names[column] for column in rows])
    for label, value in entries:
        column = variables.find_name(label)
        row = leading.find(label) if column is None else rows.get(column)
        if row is None and column is not None:
            owner = hierarchy.names[hierarchy.variable_owners[column]]
            raise InputError(
                f"{entry} of {variables.names[column]}: it belongs to {owner}, at the last level, which has no "
                f"decision goals. Remove it, or give it for a {kind}: {listing(leading.names)}"
            )
        if row is None:
            with located(entry):
                raise unknown(leading.kind, label_name(label), leading.names)
        yield row, leading.names[row], value


def _numbers(entry: str, variable: str, value: Any) -> Floats:
    place = f"{entry} of {variable}"
    with located(place):
        value = Axis("side", _PARTS[entry]).arranged(value, default=None)
    numbers = finite(place, value, len(_PARTS[entry]))
    if entry == "tolerance" and numbers.min() < 0:
        raise InputError(f"{place}: it is a distance, so give 0 or more, not {value}")
    if entry == "window":
        low, high = numbers
        if np.shape(value) != (2,):
            raise InputError(f"{place}: give [low, high], not {value}")
        if low > high:
            raise InputError(f"{place}: [{low:g}, {high:g}] is empty. Give [low, high], with low <= high")
    return numbers
