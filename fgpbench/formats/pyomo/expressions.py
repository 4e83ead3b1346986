"""Pyomo's expressions and constraints to terms."""

import math
from typing import Any

from pyomo.common.errors import PyomoException
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import is_fixed, value
from pyomo.repn import generate_standard_repn

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.comparison import bounded_rows
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.terms import Affine, Constraint, Quotient
from fgpbench.errors import InputError, located

_SHOWN_WIDTH = 80  # of a term in a message
# What Pyomo raises for a parameter or a fixed variable with no value, a division by 0, and bounds that hold variables.
_EVALUATION_ERRORS = (ArithmeticError, TypeError, ValueError, PyomoException)


class Terms:
    """Reads expressions, and numbers the variables as they come."""

    def __init__(self) -> None:
        self.variables: list[Any] = []
        self.names: list[str] = []
        self._numbers: dict[int, int] = {}  # by identity, since == between variables makes a constraint

    def number(self, variable: Any) -> int:
        if id(variable) not in self._numbers:
            self._numbers[id(variable)] = len(self.variables)
            self.variables.append(variable)
            self.names.append(variable.name)
        return self._numbers[id(variable)]

    def function(self, expression: Any) -> Quotient:
        """A sum, or one ratio at the scale at which it was written."""
        try:
            return self._quotient(expression)
        except InputError:
            raise
        except _EVALUATION_ERRORS as error:
            raise _not_evaluated(error) from None

    def constraint(self, constraint: Any) -> Constraint:
        entry = f"constraint {constraint.name}"
        with located(entry):
            try:
                lower = -math.inf if constraint.lb is None else float(constraint.lb)
                upper = math.inf if constraint.ub is None else float(constraint.ub)
            except _EVALUATION_ERRORS as error:
                raise _not_evaluated(error) from None
            body = self.function(constraint.body)
        # A message may point into the text, which is too slow to make for every valid sum.
        formula = Formula(entry, str(constraint.expr) if body.denominator or lower > upper else "")
        return Constraint(label=constraint.name, rows=bounded_rows(formula, lower, body, upper))

    def _quotient(self, expression: Any) -> Quotient:
        if (affine := self._affine(expression)) is not None:
            return Quotient(affine)
        if expression.is_named_expression_type():
            return self._quotient(expression.expr)
        if isinstance(expression, nodes.NegationExpression):
            return _scaled(self._quotient(expression.arg(0)), -1.0)
        if isinstance(expression, nodes.SumExpression):
            return _sum([self._quotient(term) for term in expression.args], expression)
        if isinstance(expression, nodes.ProductExpression):
            left, right = map(self._quotient, expression.args)
            return _product(left, right, expression)
        if isinstance(expression, nodes.DivisionExpression):
            above, below = map(self._quotient, expression.args)
            if below.is_number():
                return _scaled(above, 1.0, below.numerator.constant)
            return _product(above, _reciprocal(below, expression), expression)
        if isinstance(expression, nodes.PowExpression):
            base, exponent = expression.args
            if is_fixed(exponent) and value(exponent) == -1:
                return _reciprocal(self._quotient(base), expression)
        raise _nonlinear(expression, "only sums and one ratio are allowed")

    def _affine(self, expression: Any) -> Affine | None:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            return None
        terms = zip(map(self.number, form.linear_vars), map(float, form.linear_coefs), strict=True)
        affine = Affine(dict(terms), float(form.constant))
        if not affine.is_finite():
            raise InputError("a number in it is NaN or infinite. Give finite numbers")
        return affine


def _scaled(function: Quotient, multiplier: float, divisor: float = 1.0) -> Quotient:
    return Quotient(function.numerator.scaled(multiplier, divisor), function.denominator)


def _reciprocal(function: Quotient, expression: Any) -> Quotient:
    if function.denominator is not None:
        raise _nonlinear(expression, syntax_errors.NESTED_RATIO)
    return Quotient(Affine(constant=1.0), function.numerator)


def _product(left: Quotient, right: Quotient, expression: Any) -> Quotient:
    if left.numerator.terms and right.numerator.terms:
        raise _nonlinear(expression, "it multiplies variables. Fix one of them, or linearise it")
    if left.denominator and right.denominator:
        raise _nonlinear(expression, syntax_errors.NESTED_RATIO)
    varying, constant = (left, right) if left.numerator.terms else (right, left)
    return Quotient(varying.numerator.scaled(constant.numerator.constant), left.denominator or right.denominator)


def _sum(terms: list[Quotient], expression: Any) -> Quotient:
    """Ratios with one denominator, and constants."""
    denominator = next((term.denominator for term in terms if term.denominator), None)
    numerator = Affine()
    for term in terms:
        if term.denominator == denominator:
            numerator.add(term.numerator)
        elif denominator and term.is_number():
            numerator.add(denominator, term.numerator.constant)
        else:
            cause = syntax_errors.SUM_OF_RATIOS if term.denominator else syntax_errors.RATIO_PLUS_VARIABLE
            raise _nonlinear(expression, cause)
    return Quotient(numerator, denominator)


def _nonlinear(expression: Any, cause: str) -> InputError:
    text = str(expression)
    shown = text if len(text) <= _SHOWN_WIDTH else text[:_SHOWN_WIDTH] + "..."
    return InputError(f"nonlinear term {shown}: {cause}")


def _not_evaluated(error: Exception) -> InputError:
    return InputError(f"Pyomo cannot evaluate it. Check its parameters and fixed variables: {error}")
