"""A recursive-descent parser for linear and linear fractional expressions, in time linear in the text.

sum     = product {("+" | "-") product}
product = factor {["*" | "/"] factor}
factor  = {"+" | "-"} (number | name | "(" sum ")")
"""

import math
import re
import unicodedata

from fgpbench.errors import InputError
from fgpbench.formats.algebra import syntax_errors
from fgpbench.formats.algebra.formula import Formula
from fgpbench.formats.algebra.terms import Affine, Quotient
from fgpbench.formats.algebra.tokens import MINUS_SIGNS, name_of, tokens
from fgpbench.formats.algebra.vocabulary import Mention, Vocabulary

MAX_NESTING = 100

_OBJECTIVE = -1  # the word `objective` is carried as one variable, and written out once at the end
_NAMES = ("name", "quoted")
_EXPONENT = re.compile(r"[eE]\w*")
# A whole term such as "- 2.5 x1", with nothing about it that could be wrong or ambiguous.
_PLAIN_TERM = re.compile(
    r" ?([-+]?) ?(?:([0-9]{1,30}+(?:\.[0-9]{1,30}+)?+)(?![eE]) ?)?"
    r"(?!(?i:inf|nan)|objective)([A-Za-z_]\w*+)(?= ?[-+<>=)]|\Z)",
    re.ASCII,
)


def parse_expression(formula: Formula, vocabulary: Vocabulary) -> Quotient:
    parser = Parser(formula, vocabulary)
    value = parser.expression()
    parser.finish()
    return value


def parse_number(formula: Formula) -> float:
    """Arithmetic with no variable, such as 20/17, or an infinity."""
    vocabulary = Vocabulary()
    parser = Parser(formula, vocabulary)
    value = parser.side()
    parser.finish()
    for name, mention in vocabulary.mentions.items():
        raise mention.error(f"expected a number, not {name[:100]!r}. Write one such as 0.5, 1e-3 or 20/17")
    return value.numerator.constant


class Parser:
    """Reads one text from left to right. `kind`, `word` and `position` describe the next token."""

    def __init__(self, formula: Formula, vocabulary: Vocabulary, start: int = 0) -> None:
        self.formula = formula
        self._vocabulary = vocabulary
        self._tokens = tokens(formula.text, start)
        self._depth = 0
        self.kind, self.word, self.position = next(self._tokens)

    def advance(self) -> None:
        self.kind, self.word, self.position = next(self._tokens)

    def finish(self) -> None:
        if self.kind != "end":
            raise self.unexpected()

    def unexpected(self) -> InputError:
        return self.formula.error(self.position, syntax_errors.unexpected(self.kind, self.formula.text, self.position))

    def side(self) -> Quotient:
        """An expression, or an infinity that stands alone."""
        if self.kind != "infinite":
            return self.expression()
        position, value = self.position, -math.inf if re.match(f"[-{MINUS_SIGNS}]", self.word) else math.inf
        self.advance()
        if self.kind in (*_NAMES, "number", "open", "plus", "minus", "times", "over"):
            raise self.formula.error(position, syntax_errors.NOT_FINITE)
        return Quotient(Affine(constant=value))

    def expression(self) -> Quotient:
        start = self.position
        value = self._sum()
        for part in (value.numerator, value.denominator):
            if part and self._vocabulary.objective and _OBJECTIVE in part.terms:
                part.add(self._vocabulary.objective, part.terms.pop(_OBJECTIVE))
                self._check_finite(part, start)
        return value

    def _sum(self) -> Quotient:
        start = self.position
        whole, above = Affine(), Affine()  # the terms with no denominator, and the numerators of the rest
        below: Affine | None = None
        first_ratio = start
        while True:
            if self._plain_terms(whole) and self.kind not in ("plus", "minus"):
                break
            position = self.position
            term = self._product(first=position == start)
            if term.denominator is None:
                whole.add(term.numerator)
            elif below is None:
                above, below, first_ratio = term.numerator, term.denominator, position
            elif below == term.denominator:
                above.add(term.numerator)
            else:
                raise self.formula.error(position, syntax_errors.SUM_OF_RATIOS)
            if self.kind not in ("plus", "minus"):
                break
        if below is None:
            return Quotient(self._check_finite(whole, start))
        if whole.terms:
            raise self.formula.error(first_ratio, syntax_errors.RATIO_PLUS_VARIABLE)
        if whole.constant:
            above.add(below, whole.constant)
        return Quotient(self._check_finite(above, start), below)

    def _plain_terms(self, total: Affine) -> bool:
        """Take a run of plain terms at one match each. Large files hold little else, and this is much faster."""
        formula, terms, position = self.formula, total.terms, self.position
        while term := _PLAIN_TERM.match(formula.text, position):
            sign, digits, name = term.groups()
            variable = self._vocabulary.number(name, formula, term.start(3))
            terms[variable] = terms.get(variable, 0.0) + float(sign + (digits or "1"))
            position = term.end()
        if position == self.position:
            return False
        self._tokens = tokens(formula.text, position)
        self.advance()
        return True

    def _product(self, first: bool) -> Quotient:
        """Numbers are gathered and applied once, so that a long run of them does not walk a long sum each time."""
        times = over = 1.0
        above: Affine | None = None
        below: Affine | None = None
        dividing = bracketed = False
        while True:
            sign = self._sign()
            position, kind = self.position, self.kind
            factor = self._factor()
            if isinstance(factor, float):
                if dividing and factor == 0:
                    raise self.formula.error(position, syntax_errors.DIVISION_BY_ZERO)
                times, over = (times * sign, over * factor) if dividing else (times * sign * factor, over)
                if not 1e-100 < abs(over) < 1e100:
                    times, over = times / over if over else math.inf, 1.0
                if not math.isfinite(times):
                    raise self.formula.error(position, syntax_errors.OVERFLOW)
            elif dividing:
                if below is not None or factor.denominator is not None:
                    raise self.formula.error(position, syntax_errors.NESTED_RATIO)
                below = factor.numerator.scaled(sign)
                if not below.constant and not any(below.terms.values()):
                    raise self.formula.error(position, syntax_errors.DIVISION_BY_ZERO)
                if kind in _NAMES and (self.kind in ("plus", "minus") or not (first or bracketed)):
                    raise self.formula.error(position, syntax_errors.LOOSE_DENOMINATOR)
            else:
                if above is not None or (below is not None and factor.denominator is not None):
                    raise self.formula.error(position, syntax_errors.PRODUCT)
                above, below, times = factor.numerator, factor.denominator or below, times * sign
            bracketed = kind == "open"

            if self.kind in ("times", "over"):
                dividing = self.kind == "over"
                self.advance()
            elif self.kind in _NAMES or self.kind == "open":
                if dividing and (above is not None or below is not None):  # 3/4 x has one reading, x/2 y has two
                    raise self.formula.error(self.position, syntax_errors.LOOSE_FACTOR)
                if kind in _NAMES and self.kind == "open":
                    raise self.formula.error(position, syntax_errors.CALL)
                dividing = False
            else:
                return Quotient(Affine(constant=times / over) if above is None else above.scaled(times, over), below)

    def _sign(self) -> float:
        sign = 1.0
        while self.kind in ("plus", "minus"):
            sign = -sign if self.kind == "minus" else sign
            self.advance()
        return sign

    def _factor(self) -> Quotient | float:
        value: Quotient | float
        if self.kind == "number":
            value = self._number()
        elif self.word == "objective" and self._vocabulary.objective is not None:
            value = Quotient(Affine({_OBJECTIVE: 1.0}))
        elif self.kind in _NAMES:
            value = Quotient(Affine({self._vocabulary.number(name_of(self.word), self.formula, self.position): 1.0}))
        elif self.kind == "open":
            value = self._bracket()
        elif self.kind == "fraction":
            value = unicodedata.numeric(self.word)
        elif self.kind in ("end", "close", "times", "over", "at_most", "at_least", "equal"):
            raise self.formula.error(self.position, syntax_errors.MISSING_TERM)
        else:
            raise self.unexpected()
        self.advance()
        return value

    def _number(self) -> float:
        word = self.word if self.word.isascii() else re.sub(f"[{MINUS_SIGNS}]", "-", self.word)
        value = float(word)
        digits, scientific, _ = word.lower().partition("e")
        if value == math.inf or (value == 0 and digits.strip("0.")):
            raise self.formula.error(self.position, syntax_errors.OVERFLOW if value else syntax_errors.UNDERFLOW)
        if scientific and (hidden := _EXPONENT.match(self.formula.text, self.position + len(digits))):
            self._vocabulary.exponents.setdefault(hidden[0], Mention(self.formula, self.position))
        return value

    def _bracket(self) -> Quotient | float:
        position, closer = self.position, ")" if self.word == "(" else "]"
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.formula.error(position, f"brackets are nested more than {MAX_NESTING} deep. Multiply some out")
        self.advance()
        value = self._sum()
        self._depth -= 1
        if self.word == closer:
            return value.numerator.constant if value.is_number() else value
        if self.kind in ("end", "close", "at_most", "at_least", "equal"):
            raise self.formula.error(position, f"this bracket is never closed. Add its {closer}")
        raise self.unexpected()

    def _check_finite(self, value: Affine, position: int) -> Affine:
        if not value.is_finite():
            raise self.formula.error(position, syntax_errors.OVERFLOW)
        return value
