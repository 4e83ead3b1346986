"""One typed constraint to rows."""

import math
import re
from itertools import pairwise

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.expression import Parser
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.terms import Affine, Constraint, Quotient, Row, is_rounding, uncrossed
from fgpbench.algebra.tokens import BARE_NAME, QUOTED_NAME, SPACES, compiled, name_of
from fgpbench.algebra.vocabulary import Vocabulary

# Changing a direction's sign swaps the sides of its comparison.
_AT_MOST = 1
_EQUAL = 0
_AT_LEAST = -1
_DIRECTIONS = {"at_most": _AT_MOST, "equal": _EQUAL, "at_least": _AT_LEAST}
_LABEL = rf"[{SPACES}]*+({BARE_NAME}|{QUOTED_NAME})[{SPACES}]*+:"
_NAME_LIST = rf"(?:[{SPACES}]*+(?:{BARE_NAME}|{QUOTED_NAME})[{SPACES}]*+,(?![0-9]))++"


def parse_constraint(formula: Formula, vocabulary: Vocabulary) -> Constraint:
    """The label, if there is one, and the rows of a comparison, a chain of them, or a list such as `x, y >= 0`."""
    label = compiled(_LABEL).match(formula.text) if ":" in formula.text else None
    start = label.end() if label else 0
    parser = Parser(formula, vocabulary, start)
    *listed, first_side = _first_sides(parser, start)
    sides, directions, positions = _chain(parser, first_side)

    if listed:
        if len(sides) > 2 or not sides[1].is_number():
            raise formula.error(positions[-1], "compare a list of variables with one number, as in x1, x2 >= 0")
        rows = [_row(formula, positions[0], left, directions[0], sides[1]) for left in [*listed, first_side]]
    elif _is_range(sides, directions):
        rows = _range_rows(formula, positions, sides, directions[0])
    else:
        links = zip(positions, pairwise(sides), directions, strict=True)
        rows = [_row(formula, position, left, direction, right) for position, (left, right), direction in links]
    return Constraint(label=name_of(label[1]) if label else None, rows=rows)


def bounded_rows(formula: Formula, lower: float, body: Quotient, upper: float) -> list[Row]:
    """The rows of lower <= body <= upper, which was not typed. A side may be infinite."""
    low = _constant(lower)
    high = _constant(upper)
    if lower == upper:
        return [_row(formula, 0, body, _EQUAL, high)]
    if lower == -math.inf:
        return [_row(formula, 0, body, _AT_MOST, high)]
    if upper == math.inf:
        return [_row(formula, 0, body, _AT_LEAST, low)]
    return _range_rows(formula, [0, 0], [low, body, high], _AT_MOST)


def _first_sides(parser: Parser, start: int) -> list[Quotient]:
    """What stands before the first comparison: one expression, or each name of a list."""
    sides = [parser.side()]
    names = compiled(_NAME_LIST).match(parser.formula.text, start) if "," in parser.formula.text else None
    while names and parser.kind == "comma" and parser.position < names.end():
        parser.advance()
        sides.append(parser.side())
    return sides


def _chain(parser: Parser, first_side: Quotient) -> tuple[list[Quotient], list[int], list[int]]:
    """Read to the end. Give the sides, and the direction and position of each comparison between two of them."""
    formula = parser.formula
    sides = [first_side]
    directions: list[int] = []
    positions: list[int] = []
    while parser.kind in _DIRECTIONS:
        # Two constraints on two lines would otherwise pass for a chain, if the second starts with a sign.
        if positions and _has_line_break(formula.text[positions[-1] : parser.position]):
            raise formula.error(parser.position, "a second comparison on a new line. Give each its own quotes")
        directions.append(_DIRECTIONS[parser.kind])
        positions.append(parser.position)
        parser.advance()
        sides.append(parser.side())
    parser.finish()
    if not directions:
        raise formula.error(parser.position, "a constraint needs a comparison. Add <=, >= or =, and its other side")
    if _AT_MOST in directions and _AT_LEAST in directions:
        raise formula.error(positions[-1], "this chain runs both ways. Write it as separate constraints")
    return sides, directions, positions


def _is_range(sides: list[Quotient], directions: list[int]) -> bool:
    """As in 1 <= x + y <= 4."""
    has_two_inequalities = len(directions) == 2 and _EQUAL not in directions
    return has_two_inequalities and sides[0].is_number() and sides[2].is_number()


def _range_rows(formula: Formula, positions: list[int], sides: list[Quotient], direction: int) -> list[Row]:
    """One row with two sides. A ratio needs two, as each end multiplies out to other terms."""
    first, middle, last = sides if direction == _AT_MOST else reversed(sides)
    low, high = uncrossed(first.numerator.constant, last.numerator.constant)
    if low > high:
        raise formula.empty_region(positions[0], "no value lies between the ends of this chain. Swap them")
    at_least = _row(formula, positions[0], middle, _AT_LEAST, _constant(low))
    at_most = _row(formula, positions[1], middle, _AT_MOST, _constant(high))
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
        lower=-math.inf if direction == _AT_MOST else bound,
        upper=math.inf if direction == _AT_LEAST else bound,
        denominator=denominator,
    )


def _constant(value: float) -> Quotient:
    return Quotient(Affine(constant=value))


def _has_line_break(text: str) -> bool:
    """One inside a quoted name does not count."""
    return "\n" in re.sub(QUOTED_NAME, "", text)
