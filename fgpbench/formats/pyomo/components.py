"""The variables, objectives and constraints of a Pyomo model, as the user points at them."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.component import ActiveComponent

from fgpbench.errors import InputError, listing, unknown
from fgpbench.formats.patterns import NameIndex, selectors
from fgpbench.model.problem import Objective
from fgpbench.model.problem.arguments import wrong_type

_LINEAR_KINDS = (pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix)


class Components:
    """One model, checked to hold nothing active that a linear program could not state."""

    def __init__(self, model: Any) -> None:
        _check_model(model)
        if not model.active:
            raise InputError("model: it is deactivated, and so are its constraints. Activate it")
        for component in model.component_objects(active=True):
            is_other_constraint = isinstance(component, ActiveComponent) and component.ctype not in _LINEAR_KINDS
            if is_other_constraint and any(member.active for member in _members(component)):
                kind = component.ctype.__name__
                raise InputError(f"{component.name}: a {kind} is not linear. Deactivate it, or restate it")
        self._model = model

    def active(self, kind: str) -> list[Any]:
        """Each active "Constraint" or "Objective", in the order of the model."""
        return list(self._model.component_data_objects(getattr(pyo, kind), active=True))

    def variables(self, stated: Any) -> Iterator[Any]:
        """The variables meant by a Var, a member, a slice, a block, a name, a pattern, or a list of those."""
        if isinstance(stated, str):
            yield from self._named_variables(stated)
        elif _kind(stated) is pyo.Var:
            yield from _members(stated)
        elif _kind(stated) is pyo.Block:
            for block in _members(stated):
                yield from block.component_data_objects(pyo.Var, active=True)
        else:
            for entry in _entries(stated, "variables of the model, or their names"):
                yield from self.variables(entry)

    def objectives(self, stated: Any) -> Iterator[Any]:
        """The objectives, Pyomo's or fgpbench's, meant by one of them, a name, or a list of those."""
        if isinstance(stated, Objective):
            yield stated
        elif isinstance(stated, str):
            known = _by_name(self._model, pyo.Objective)
            if stated not in known:
                raise unknown("objective", stated, known)
            yield from _members(known[stated])
        elif _kind(stated) is pyo.Objective:
            yield from _members(stated)
        elif is_expression(stated):
            raise InputError('an expression has no sense. Give fgpbench.Objective(name, expression, sense="maximize")')
        else:
            for entry in _entries(stated, "objectives of the model, or their names"):
                yield from self.objectives(entry)

    def refuse_foreign(self, variables: Iterable[Any]) -> None:
        """A variable of a copy of the model has the name of one of its own, and is in none of its constraints."""
        root = self._model.model()
        if foreign := [variable.name for variable in variables if variable.model() is not root]:
            raise InputError(f"{listing(foreign)}: a variable of another model. Use those of the model that you give")

    @cached_property
    def _variables_by_name(self) -> dict[str, Any]:
        return _by_name(self._model, pyo.Var)

    @cached_property
    def _variable_index(self) -> NameIndex:
        return NameIndex(name for name, variable in self._variables_by_name.items() if not variable.is_indexed())

    def _named_variables(self, typed: str) -> Iterator[Any]:
        known = self._variables_by_name
        for text, is_pattern in selectors(typed, known):
            if not is_pattern and text not in known:
                raise unknown("variable", text, known)
            for name in self._variable_index.matches(text) if is_pattern else [text]:
                yield from _members(known[name])


def set_values(model: Any, values: Mapping[str, float]) -> None:
    """By the names that Pyomo prints. Its own `find_component` cannot read back an index such as a date."""
    _check_model(model)
    variables = {variable.name: variable for variable in model.model().component_data_objects(pyo.Var)}
    for name in values:
        if name not in variables:
            raise InputError(f"model: {unknown('variable', name, variables)} Give the model that was solved")
    if fixed := listing(name for name in values if variables[name].fixed):
        raise InputError(f"model: {fixed} is now fixed. Unfix it, or call from_pyomo and solve again")
    for name, value in values.items():
        variables[name].set_value(value, skip_validation=True)  # a relaxed integer may be fractional


def _check_model(model: Any) -> None:
    if _kind(model) is not pyo.Block or model.is_indexed():
        raise wrong_type("model", "a Pyomo ConcreteModel", model)
    if not model.parent_component().is_constructed():
        raise InputError("model: it is abstract. Give model.create_instance(data)")


def is_expression(stated: Any) -> bool:
    """Whether it is a variable, a parameter or an expression of Pyomo's."""
    return hasattr(type(stated), "is_potentially_variable") and not (_kind(stated) and stated.is_indexed())


def _kind(stated: Any) -> Any:
    """Such as Var, for a component or a member of one. A slice would answer any attribute, so ask its class."""
    return stated.ctype if hasattr(type(stated), "ctype") else None


def _members(component: Any) -> list[Any]:
    if not component.parent_component().is_constructed():
        raise InputError(f"this {component.ctype.__name__} is in no concrete model. Add it to the model first")
    return list(component.values()) if component.is_indexed() else [component]


def _by_name(model: Any, kind: Any) -> dict[str, Any]:
    """Components and their members."""
    return {each.name: each for each in [*model.component_objects(kind), *model.component_data_objects(kind)]}


def _entries(stated: Any, wanted: str) -> Iterable[Any]:
    if _kind(stated) is not None:
        raise InputError(f"give {wanted}, not the {stated.ctype.__name__} {stated.name}")
    if isinstance(stated, bytes | Mapping) or not isinstance(stated, Iterable):
        raise InputError(f"give {wanted}, not {type(stated).__name__}")
    return stated
