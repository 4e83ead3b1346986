"""One typed constraint to rows."""

import math
import re
from itertools import pairwise

from fgpbench.formats.algebra import syntax_errors
from fgpbench.formats.algebra.expression import Parser
from fgpbench.formats.algebra.formula import Formula
from fgpbench.formats.algebra.terms import Affine, Constraint, Quotient, Row
from fgpbench.formats.algebra.tokens import BARE_NAME, QUOTED_NAME, SPACES, name_of
from fgpbench.formats.algebra.vocabulary import Vocabulary

_DIRECTIONS = {"at_most": 1, "equal": 0, "at_least": -1}
_LABEL = re.compile(rf"[{SPACES}]*+({BARE_NAME}|{QUOTED_NAME})[{SPACES}]*+:")
_NAME_LIST = re.compile(rf"(?:[{SPACES}]*+(?:{BARE_NAME}|{QUOTED_NAME})[{SPACES}]*+,(?![0-9]))++")


def parse_constraint(formula: Formula, vocabulary: Vocabulary) -> Constraint:
    """The label, if there is one, and the rows of a comparison, a chain of them, or a list such as `x, y >= 0`."""
    label = _LABEL.match(formula.text)
    start = label.end() if label else 0
    parser = Parser(formula, vocabulary, start)
    listed = [parser.side()]
    names = _NAME_LIST.match(formula.text, start)
    while names and parser.kind == "comma" and parser.position < names.end():
        parser.advance()
        listed.append(parser.side())

    sides, directions, positions = [listed[-1]], list[int](), list[int]()
    while parser.kind in _DIRECTIONS:
        # Two constraints on two lines would otherwise pass for a chain, if the second starts with a sign.
        if positions and formula.text.find("\n", positions[-1], parser.position) >= 0:
            raise formula.error(parser.position, "a second comparison on a new line. Give each its own quotes")
        directions.append(_DIRECTIONS[parser.kind])
        positions.append(parser.position)
        parser.advance()
        sides.append(parser.side())
    parser.finish()
    if not directions:
        raise formula.error(parser.position, "a constraint needs a comparison. Add <=, >= or =, and its other side")
    if {1, -1} <= set(directions):
        raise formula.error(positions[-1], "this chain runs both ways. Write it as separate constraints")
    if len(listed) > 1 and (len(sides) > 2 or not sides[1].is_number()):
        raise formula.error(positions[-1], "compare a list of variables with one number, as in x1, x2 >= 0")

    if len(listed) > 1:
        rows = [_row(formula, positions[0], left, directions[0], sides[1]) for left in listed]
    elif directions in ([1, 1], [-1, -1]) and sides[0].is_number() and sides[2].is_number():
        rows = _range(formula, positions, sides, directions[0])
    else:
        links = zip(positions, pairwise(sides), directions, strict=True)
        rows = [_row(formula, position, left, direction, right) for position, (left, right), direction in links]
    return Constraint(label=name_of(label[1]) if label else None, rows=rows)


def _range(formula: Formula, positions: list[int], sides: list[Quotient], direction: int) -> list[Row]:
    low, middle, high = sides[::direction]
    if low.numerator.constant > high.numerator.constant:
        raise formula.error(positions[0], "no value lies between the ends of this chain. Swap them")
    above, below = _row(formula, positions[0], middle, -1, low), _row(formula, positions[1], middle, 1, high)
    return (
        [above, below]
        if middle.denominator
        else [Row(formula=formula, terms=above.terms, lower=above.lower, upper=below.upper)]
    )


def _row(formula: Formula, position: int, left: Quotient, direction: int, right: Quotient) -> Row:
    """left <= right, left = right or left >= right, for the direction 1, 0 or -1."""
    if left.is_number() and (not right.is_number() or math.isinf(left.numerator.constant)):
        left, direction, right = right, -direction, left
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
    bound = 0.0 - difference.constant
    lower, upper = -math.inf if direction > 0 else bound, math.inf if direction < 0 else bound
    return Row(formula=formula, terms=difference.terms, lower=lower, upper=upper, denominator=denominator)
