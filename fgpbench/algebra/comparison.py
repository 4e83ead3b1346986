"""One typed constraint to rows."""

import math
from itertools import pairwise

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.expression import Scope, evaluate
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.parser import parse_constraint
from fgpbench.algebra.terms import Affine, Constraint, Quotient, Row, is_rounding, uncrossed
from fgpbench.algebra.tree import AT_LEAST, AT_MOST, EQUAL, Comparison
from fgpbench.algebra.vocabulary import Vocabulary


def read_constraint(formula: Formula, vocabulary: Vocabulary) -> Constraint:
    node = vocabulary.parameters.tree(parse_constraint, formula)
    return Constraint(node.label, _rows(node, Scope(formula, vocabulary)))


def _rows(node: Comparison, scope: Scope) -> list[Row]:
    formula = scope.formula
    listed = [evaluate(side, scope) for side in node.listed]
    sides = [evaluate(side, scope) for side in node.sides]
    positions, directions = node.positions, node.directions
    if listed:
        if len(sides) > 2 or not sides[1].is_number():
            raise formula.error(positions[-1], "compare a list of variables with one number, as in x1, x2 >= 0")
        return [_row(formula, positions[0], left, directions[0], sides[1]) for left in [*listed, sides[0]]]
    if len(sides) == 3 and EQUAL not in directions and sides[0].is_number() and sides[2].is_number():  # 1 <= x <= 4
        return _range_rows(formula, positions, sides, directions[0])
    links = zip(positions, directions, pairwise(sides), strict=True)
    return [_row(formula, position, left, direction, right) for position, direction, (left, right) in links]


def bounded_rows(formula: Formula, lower: float, body: Quotient, upper: float) -> list[Row]:
    """The rows of lower <= body <= upper, which was not typed. A side may be infinite."""
    low = _constant(lower)
    high = _constant(upper)
    if lower == upper:
        return [_row(formula, 0, body, EQUAL, high)]
    if lower == -math.inf:
        return [_row(formula, 0, body, AT_MOST, high)]
    if upper == math.inf:
        return [_row(formula, 0, body, AT_LEAST, low)]
    return _range_rows(formula, [0, 0], [low, body, high], AT_MOST)


def _range_rows(formula: Formula, positions: list[int], sides: list[Quotient], direction: int) -> list[Row]:
    """One row with two sides. A ratio needs two, as each end multiplies out to other terms."""
    first, middle, last = sides if direction == AT_MOST else reversed(sides)
    low, high = uncrossed(first.numerator.constant, last.numerator.constant)
    if low > high:
        raise formula.empty_region(positions[0], "no value lies between the ends of this chain. Swap them")
    at_least = _row(formula, positions[0], middle, AT_LEAST, _constant(low))
    at_most = _row(formula, positions[1], middle, AT_MOST, _constant(high))
    if middle.denominator:
        return [at_least, at_most]
    return [Row(formula=formula, terms=at_least.terms, lower=at_least.lower, upper=at_most.upper)]


def _row(formula: Formula, position: int, left: Quotient, direction: int, right: Quotient) -> Row:
    """One comparison, with any ratio multiplied out."""
    if left.is_number() and (not right.is_number() or math.isinf(left.numerator.constant)):
        left, right = right, left
        direction = -direction
    if math.isinf(right.numerator.constant):
        if direction * right.numerator.constant != math.inf or math.isinf(left.numerator.constant):
            raise formula.error(position, "nothing can meet this comparison with infinity. Give a finite number")
        return Row(formula=formula, terms=left.numerator.terms, lower=-math.inf, upper=math.inf)

    if left.denominator and right.denominator and left.denominator != right.denominator:
        raise formula.error(position, syntax_errors.SUM_OF_RATIOS)
    denominator = left.denominator or right.denominator
    difference = Affine()
    for side, sign in ((left, 1.0), (right, -1.0)):
        if side.denominator or not denominator:
            difference.add(side.numerator, sign)
        elif side.is_number():
            difference.add(denominator, sign * side.numerator.constant)
        else:
            raise formula.error(position, "comparing a ratio with a variable is nonlinear. Compare it with a number")
    if not difference.is_finite():
        raise formula.error(position, syntax_errors.OVERFLOW)
    bound = 0.0 - difference.constant  # never -0.0
    is_false = left.is_number() and right.is_number() and direction * bound <= 0
    if is_false and is_rounding(left.numerator.constant, right.numerator.constant):  # as 0.1 + 0.2 = 0.3 is
        bound = 0.0
    return Row(
        formula=formula,
        terms=difference.terms,
        lower=-math.inf if direction == AT_MOST else bound,
        upper=math.inf if direction == AT_LEAST else bound,
        denominator=denominator,
    )


def _constant(value: float) -> Quotient:
    return Quotient(Affine(constant=value))
