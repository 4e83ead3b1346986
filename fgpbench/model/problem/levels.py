"""The leader and the followers: their names, and who controls each variable."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from fgpbench.errors import InputError, listing, located
from fgpbench.model.arrays import Indices
from fgpbench.model.hierarchy import TOP_LEVEL
from fgpbench.model.labels import Axis, is_series, labels_of
from fgpbench.model.problem.arguments import distinct_names, instances, listed, whole_number, wrong_type
from fgpbench.model.problem.objectives import Objective


@dataclass(frozen=True, eq=False)
class DecisionMaker:
    """The leader or a follower. The values are checked when a `Problem` is built from them.

    Attributes:
        controls: Its variables: by name, by label, by column number from 0, or as a Series that is True for each.
            Each variable has exactly one decision maker.
        objectives: Its objectives, at least one.
        name: What messages and reports call it. None is "the leader", "follower 1", and so on.
        level: The leader is at level 1, and a follower at level 2 unless it states a deeper one. Levels have no gaps,
            and several followers may share one.

    Examples:
        >>> from fgpbench import DecisionMaker, Objective
        >>> DecisionMaker(["labour"], [Objective("jobs", "labour", sense="maximize")], name="union").name
        'union'
    """

    controls: Sequence[Any]
    objectives: Sequence[Objective]
    name: str | None = None
    level: int | None = None


def owner_name(owner: int) -> str:
    return f"follower {owner}" if owner else "the leader"


def owner_names(stated: Sequence[object]) -> tuple[str, ...]:
    """What the leader and each follower are called, given the name that each states, or None."""
    for owner, name in enumerate(stated):
        if name is not None and not (isinstance(name, str) and name.strip()):
            raise InputError(f"name of {owner_name(owner)}: give some text, not {repr(name)[:60]}")
    return distinct_names("decision makers", [name or owner_name(owner) for owner, name in enumerate(stated)])


def checked_levels(names: Sequence[str], stated: Sequence[object]) -> list[int]:
    """The level of the leader and of each follower, given the one that each states, or None."""
    levels = [TOP_LEVEL] + [TOP_LEVEL + 1] * (len(names) - 1)
    for owner, level in enumerate(stated):
        if level is not None:
            levels[owner] = whole_number(f"level of {names[owner]}", level)
        if (levels[owner] == TOP_LEVEL) != (owner == 0):
            advice = "Give 2 or more" if owner else "Leave it out"
            raise InputError(f"level of {names[owner]}: the leader, and only the leader, is at level 1. {advice}")
    for name, level in zip(names[1:], levels[1:], strict=True):
        if level - 1 not in levels:
            free = max(other for other in levels if other < level) + 1
            raise InputError(
                f"level of {name}: it is {level}, but nobody is at level {level - 1}. Levels have no gaps: "
                f"give it level = {free}, or add a follower at that level"
            )
    return levels


def checked_makers(leader: object, followers: object) -> list[DecisionMaker]:
    """The leader and the followers, each with its name, its level, and plain lists of controls and objectives."""
    if not isinstance(leader, DecisionMaker):
        raise wrong_type("leader", "a DecisionMaker", leader)
    makers = [leader, *instances("followers", followers, DecisionMaker)]
    checked = []
    names = owner_names([maker.name for maker in makers])
    for maker, name, level in zip(makers, names, checked_levels(names, [maker.level for maker in makers]), strict=True):
        objectives = instances(f"objectives of {name}", maker.objectives, Objective)
        if not objectives:
            raise InputError(f"{name} has no objective: give it at least one")
        controls = _listed_controls(f"controls of {name}", maker.controls)
        checked.append(DecisionMaker(controls, objectives, name, level))
    return checked


def owners_of_variables(makers: Sequence[DecisionMaker], variables: Axis) -> Indices:
    """The number of the decision maker that controls each variable."""
    count = len(variables.names)
    numbers: list[Any] = [control for maker in makers for control in maker.controls if isinstance(control, Real)]
    # Columns may be labelled by numbers, such as years. Those are told from column numbers by their range.
    numbers_are_columns = all(0 <= number < count for number in numbers)
    columns = {column: column for column in range(count)} if numbers else {}

    def column_of(control: Any) -> int:
        is_column = isinstance(control, Real) and control in columns
        if is_column and (numbers_are_columns or variables.find(control) is None):
            return columns[control]
        return variables.position(control)

    owners = np.full(count, -1, dtype=np.int32)
    for owner, maker in enumerate(makers):
        with located(f"controls of {maker.name}"):
            own = [column_of(control) for control in _spelt_out(maker.controls, variables)]
        for column in own:
            if owners[column] not in (-1, owner):
                both = f"{makers[owners[column]].name} and {maker.name}"
                raise InputError(f"controls: {variables.names[column]} belongs to both {both}. Keep it in one")
            owners[column] = owner
    if (owners < 0).any():
        orphans = listing(variables.names[column] for column in np.flatnonzero(owners < 0).tolist())
        raise InputError(f"controls: nobody controls {orphans}. Give each variable to the leader or a follower")
    return owners


def _listed_controls(entry: str, controls: Any) -> Sequence[Any]:
    if isinstance(controls, str):
        return controls
    if is_series(controls) or labels_of(controls) is not None:
        entries = list(controls.items())
        if all(isinstance(flag, bool | np.bool_) for _, flag in entries):
            return [label for label, flag in entries if flag]
    return listed(entry, controls, "variables")


def _spelt_out(controls: Sequence[Any], variables: Axis) -> Sequence[Any]:
    """A string is one name, unless it is a sequence of one-letter names such as "xy"."""
    if not isinstance(controls, str):
        return controls
    is_letters = variables.find(controls) is None and all(letter in variables.names for letter in controls)
    return list(controls) if is_letters else [controls]
