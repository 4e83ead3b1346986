"""Priorities that an experiment gives by the names of the objectives."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from fgpbench.errors import InputError
from fgpbench.model.labels import by_label
from fgpbench.solving.designs import DESIGNS

_DESIGN_KEYS = {key for design in DESIGNS.values() for key in design.model_fields}

Objectives = tuple[str, ...]


def in_order(weights: Any, objectives_of_instances: Callable[[], Iterable[Objectives]]) -> Any:
    """With each vector by name as a list, in which an objective that is left out has the priority 1."""

    @cache
    def objectives() -> Objectives:
        distinct = set(objectives_of_instances())
        if len(distinct) > 1:
            raise InputError("sweep: weights: the instances differ in their objectives. Give vectors as lists")
        return distinct.pop()

    def ordered(entry: Any) -> Any:
        if not _is_by_name(entry):
            return entry
        return by_label("sweep: weights", entry, objectives(), "objective", default=1.0)

    return [ordered(entry) for entry in weights] if isinstance(weights, list) else ordered(weights)


def _is_by_name(entry: Any) -> bool:
    """A table with only the keys of designs is one that lacks its name."""
    if not isinstance(entry, Mapping) or isinstance(entry.get("design"), str):
        return False
    return not entry.keys() <= _DESIGN_KEYS
