"""A syntax tree to a linear or linear fractional function, at the values that its parameters now have."""

import math
from typing import NamedTuple

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.parser import parse, parse_side
from fgpbench.algebra.terms import Affine, Quotient
from fgpbench.algebra.tree import Multiples, Node, Number, Product, Sum, Variable
from fgpbench.algebra.vocabulary import Mention, Parameters, Vocabulary
from fgpbench.errors import unknown

# A run of divisors is applied early once its product leaves this range, so that it cannot overflow or vanish.
_MIN_DIVISOR = 1e-100
_MAX_DIVISOR = 1e100
_ONE = Affine(constant=1.0)
_OBJECTIVE = -1  # the word `objective` is carried as one variable, and written out once at the end


class Scope(NamedTuple):
    """The text that a tree came from, and what its names stand for."""

    formula: Formula
    vocabulary: Vocabulary


def read_expression(formula: Formula, vocabulary: Vocabulary) -> Quotient:
    return evaluate(vocabulary.parameters.tree(parse, formula), Scope(formula, vocabulary))


def read_number(formula: Formula, parameters: Parameters | None = None) -> float:
    """Arithmetic with no variable, such as 20/17 or 2 budget, or an infinity."""
    vocabulary = Vocabulary(parameters=parameters)
    value = evaluate(vocabulary.parameters.tree(parse_side, formula), Scope(formula, vocabulary))
    for name, mention in vocabulary.mentions.items():
        if known := vocabulary.parameters.values:
            raise mention.error(f"expected a number: {unknown('parameter', name, known)}")
        raise mention.error(f"expected a number, not {name[:100]!r}. Write one such as 0.5, 1e-3 or 20/17")
    vocabulary.refuse_hidden_names(variables=())
    return value.numerator.constant


def evaluate(node: Node, scope: Scope) -> Quotient:
    """The function, with its variables numbered by the scope's vocabulary."""
    value = _value(node, scope)
    if not isinstance(value, Quotient):
        return Quotient(Affine(constant=value))
    for part in (value.numerator, value.denominator):
        if part and scope.vocabulary.objective and _OBJECTIVE in part.terms:
            part.add(scope.vocabulary.objective, part.terms.pop(_OBJECTIVE))
            _finite(part, node.position, scope)
    return value


def _value(node: Node, scope: Scope) -> Quotient | float:
    formula, vocabulary = scope
    if isinstance(node, Variable):
        if node.is_objective and vocabulary.objective is not None:
            return Quotient(Affine({_OBJECTIVE: 1.0}))
        return Quotient(Affine({vocabulary.number(node.name, formula, node.position): 1.0}))
    if isinstance(node, Sum):
        total = _sum(node, scope)
        return total.numerator.constant if total.is_number() else total
    if node.hidden_name and node.hidden_name not in vocabulary.hidden_names:
        vocabulary.hidden_names[node.hidden_name] = Mention(formula, node.position)
    return node.value if isinstance(node, Number) else vocabulary.parameters.use(node.name)


def _sum(node: Sum, scope: Scope) -> Quotient:
    affine_part = Affine()  # the terms with no denominator
    ratio: Quotient | None = None  # the other terms, which must share one denominator
    ratio_position = node.position
    for term in node.terms:
        if isinstance(term, Multiples):
            scope.vocabulary.add_multiples(affine_part, term, scope.formula)
            continue
        multiplier, divisor, numerator, denominator = _product(term, scope)
        if denominator is None:
            affine_part.add(numerator, multiplier, divisor)
        elif ratio is None:
            ratio = Quotient(numerator.scaled(multiplier, divisor), denominator)
            ratio_position = term.position
        elif ratio.denominator == denominator:
            ratio.numerator.add(numerator, multiplier, divisor)
        else:
            raise scope.formula.error(term.position, syntax_errors.SUM_OF_RATIOS)
    if ratio is None:
        return Quotient(_finite(affine_part, node.position, scope))
    if affine_part.terms:
        raise scope.formula.error(ratio_position, syntax_errors.RATIO_PLUS_VARIABLE)
    if ratio.denominator and affine_part.constant:
        ratio.numerator.add(ratio.denominator, affine_part.constant)
    _finite(ratio.numerator, node.position, scope)
    return ratio


def _product(node: Product, scope: Scope) -> tuple[float, float, Affine, Affine | None]:
    """The four parts of (multiplier / divisor) numerator / denominator.

    Numbers are gathered and applied once, so that a long run of them does not walk a long sum each time.
    """
    formula = scope.formula
    multiplier = 1.0
    divisor = 1.0
    numerator: Affine | None = None
    denominator: Affine | None = None
    for stated in node.factors:
        position, sign = stated.position, stated.sign
        factor = _value(stated.node, scope)
        if not isinstance(factor, Quotient):
            multiplier *= sign
            if not stated.is_divisor:
                multiplier *= factor
            elif factor == 0:
                raise formula.error(position, syntax_errors.DIVISION_BY_ZERO)
            else:
                divisor *= factor
            if not _MIN_DIVISOR < abs(divisor) < _MAX_DIVISOR:
                multiplier = multiplier / divisor if divisor else math.inf
                divisor = 1.0
            if not math.isfinite(multiplier):
                raise formula.error(position, syntax_errors.OVERFLOW)
        elif stated.is_divisor:
            if denominator is not None or factor.denominator is not None:
                raise formula.error(position, syntax_errors.NESTED_RATIO)
            denominator = factor.numerator.scaled(sign)
            if not denominator.constant and not any(denominator.terms.values()):
                raise formula.error(position, syntax_errors.DIVISION_BY_ZERO)
        else:
            if numerator is not None or (denominator is not None and factor.denominator is not None):
                raise formula.error(position, syntax_errors.PRODUCT)
            numerator = factor.numerator
            denominator = factor.denominator or denominator
            multiplier *= sign
    return multiplier, divisor, numerator or _ONE, denominator


def _finite(value: Affine, position: int, scope: Scope) -> Affine:
    if not value.is_finite():
        raise scope.formula.error(position, syntax_errors.OVERFLOW)
    return value
