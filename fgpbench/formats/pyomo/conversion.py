"""A Pyomo model and its decision makers to a description."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import chain
from typing import Any, Literal

from fgpbench.algebra.terms import Affine
from fgpbench.errors import InputError, listing, located, unknown
from fgpbench.formats.assemble import Description
from fgpbench.formats.pyomo.components import Components, is_expression
from fgpbench.formats.pyomo.expressions import Terms
from fgpbench.formats.variables import owner_taking_the_rest
from fgpbench.model.problem import DecisionMaker, Objective
from fgpbench.model.problem.arguments import distinct_names, finite, listed, wrong_type
from fgpbench.model.problem.levels import owner_name, owner_names
from fgpbench.model.problem.objectives import Unstated, refuse_parts_beside_ratio


def describe(model: Any, leader: Any, followers: Any, arguments: dict[str, Any], relax_integers: bool) -> Description:
    """`arguments` holds those of `from_pyomo` that `Problem` has too."""
    components = Components(model)
    makers = _makers(leader, followers)
    maker_names = owner_names([maker.name for maker in makers])

    terms = Terms()
    constraints = [terms.constraint(constraint) for constraint in components.active("Constraint")]
    chosen = []
    for maker, maker_name in zip(makers, maker_names, strict=True):
        with located(f"objectives of {maker_name}"):
            chosen.append([_as_own(objective) for objective in components.objectives(maker.objectives)])
    objectives = [[_without_expressions(stated, terms) for stated in own] for own in chosen]
    controls, fixed = _controls(makers, maker_names, components, terms)
    components.refuse_foreign(terms.variables)

    names = distinct_names("variables", terms.names)
    notes = _integer_notes(terms.variables, relax_integers) + _omission_notes(fixed, chosen, components)
    for entry in ("decision", "tolerance", "window"):
        arguments[entry] = _by_variable_name(entry, arguments[entry], components)
    if arguments["name"] is None:  # Pyomo calls a model with no name "unknown"
        arguments["name"] = "problem" if model.local_name == "unknown" else model.local_name
    return Description(
        variables=names,
        makers=[
            DecisionMaker([names[number] for number in numbers], own, maker.name, maker.level)
            for maker, numbers, own in zip(makers, controls, objectives, strict=True)
        ],
        constraints=constraints,
        bounds={name: _bounds(variable) for name, variable in zip(names, terms.variables, strict=True)},
        notes=notes,
        arguments=arguments,
    )


def _makers(leader: Any, followers: Any) -> list[DecisionMaker]:
    if isinstance(followers, Mapping):
        raise wrong_type("followers", "a list of decision makers", followers)
    stated = [leader, *listed("followers", followers, "decision makers")]
    return [_maker(owner_name(owner), maker) for owner, maker in enumerate(stated)]


def _maker(entry: str, stated: Any) -> DecisionMaker:
    if isinstance(stated, DecisionMaker):
        return stated
    if isinstance(stated, tuple | list) and len(stated) == 2:
        return DecisionMaker(*stated)
    if not isinstance(stated, Mapping):
        raise wrong_type(entry, "DecisionMaker(controls, objectives)", stated)
    keys = [field.name for field in fields(DecisionMaker)]
    with located(entry):
        for key in stated.keys() - keys:
            raise unknown("key", str(key), keys)
    arguments: dict[str, Any] = {"controls": None, "objectives": (), **stated}
    return DecisionMaker(**arguments)


def _as_own(objective: Any) -> Objective:
    if not isinstance(objective, Objective):
        return Objective(objective.name, objective, sense=_sense(objective))
    inner: Any = objective.numerator
    wraps_objective = is_expression(inner) and hasattr(inner, "is_minimizing") and objective.denominator is None
    if wraps_objective and _sense(inner) != objective.sense:  # the default of "minimize" is easily left in
        raise InputError(
            f'{objective.name}: Pyomo has {inner.name} to {_sense(inner)}. Give sense="{_sense(inner)}", '
            f"or give {inner.name}.expr to turn it round"
        )
    return objective


def _sense(objective: Any) -> Literal["minimize", "maximize"]:
    return "minimize" if objective.is_minimizing() else "maximize"


def _without_expressions(stated: Objective, terms: Terms) -> Objective:
    """The objective, with each of Pyomo's expressions in it turned into coefficients by name."""
    with located(f"objective {stated.name}"):
        if is_expression(stated.numerator):
            function = terms.function(stated.numerator)
            if function.denominator is not None:
                refuse_parts_beside_ratio(stated)
                stated = _with_denominator(stated, function.denominator, terms)
            constant = function.numerator.constant + finite("constants", stated.numerator_constant, 1)[0]
            stated = replace(stated, numerator=function.numerator.by_name(terms.names), numerator_constant=constant)
        if is_expression(stated.denominator):
            function = terms.function(stated.denominator)
            if function.denominator is not None:
                raise InputError("denominator: dividing by a ratio is nonlinear. Give a sum")
            stated = _with_denominator(stated, function.numerator, terms)
    return stated


def _with_denominator(objective: Objective, denominator: Affine, terms: Terms) -> Objective:
    """An expression is taken as it is written, so the default constant of 1 is not added to it."""
    constant = denominator.constant
    if not isinstance(objective.denominator_constant, Unstated):
        constant += finite("constants", objective.denominator_constant, 1)[0]
    return replace(objective, denominator=denominator.by_name(terms.names), denominator_constant=constant)


def _controls(
    makers: Sequence[DecisionMaker], maker_names: Sequence[str], components: Components, terms: Terms
) -> tuple[list[list[int]], list[str]]:
    """The numbers of each decision maker's variables, and the names of those that are fixed, and so are constants."""
    omitted = owner_taking_the_rest([maker.controls for maker in makers], maker_names)
    controls = []
    fixed = []
    for maker, maker_name in zip(makers, maker_names, strict=True):
        with located(f"controls of {maker_name}"):
            variables = [] if maker.controls is None else list(components.variables(maker.controls))
        controls.append([terms.number(variable) for variable in variables if not variable.fixed])
        fixed += [variable.name for variable in variables if variable.fixed]
    taken = set(chain(*controls))
    if omitted is not None:
        controls[omitted] = [number for number in range(len(terms.variables)) if number not in taken]
    if not terms.variables:
        raise InputError("the model has no variable that is not fixed. Unfix some")
    return controls, fixed


def _bounds(variable: Any) -> tuple[float, float]:
    """Pyomo's bounds take the domain into account, and are None where a side is open."""
    try:
        low, high = variable.bounds
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds of {variable.name}: Pyomo cannot evaluate them: {error}") from None
    return -math.inf if low is None else low, math.inf if high is None else high


def _integer_notes(variables: Sequence[Any], relax_integers: bool) -> list[str]:
    integers = listing(variable.name for variable in variables if not variable.is_continuous())
    if integers and not relax_integers:
        raise InputError(
            f"integer variables: {integers}. Fix them, or give relax_integers=True to treat them as continuous"
        )
    return [f"Integer variables are treated as continuous: {integers}."] if integers else []


def _omission_notes(fixed: Sequence[str], chosen: Sequence[Sequence[Objective]], components: Components) -> list[str]:
    notes = []
    if fixed:
        notes.append(f"Fixed, and so taken as constants: {listing(fixed)}.")
    used = {id(objective.numerator) for objective in chain(*chosen)}
    if left_out := [objective.name for objective in components.active("Objective") if id(objective) not in used]:
        notes.append(f"No decision maker has the active objective {listing(left_out)}.")
    return notes


def _by_variable_name(entry: str, stated: Any, components: Components) -> Any:
    """A dict or a ComponentMap, with the names of its members in place of each Var. A member beats its whole Var."""
    if not isinstance(stated, Mapping):
        return stated
    for_several: dict[str, Any] = {}
    for_one: dict[str, Any] = {}
    for key, value in stated.items():
        with located(entry):
            variables = list(components.variables(key))
        by_name = {variable.name: value for variable in variables if not variable.fixed}
        (for_one if len(variables) == 1 else for_several).update(by_name)
    return for_several | for_one
