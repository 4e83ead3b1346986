"""A recursive-descent parser for linear and linear fractional expressions, in time linear in the text.

sum     = product {("+" | "-") product}
product = factor {["*" | "/"] factor}
factor  = {"+" | "-"} (number | parameter | variable | "(" sum ")")
"""

import math
import re
import unicodedata

from fgpbench.algebra import syntax_errors
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.parameters import Parameters
from fgpbench.algebra.terms import Affine, Quotient
from fgpbench.algebra.tokens import MINUS_SIGNS, name_of, tokens
from fgpbench.algebra.vocabulary import Mention, Vocabulary
from fgpbench.errors import InputError, unknown

MAX_NESTING = 100
# A run of divisors is applied early once its product leaves this range, so that it cannot overflow or vanish.
_MIN_DIVISOR = 1e-100
_MAX_DIVISOR = 1e100

_OBJECTIVE = -1  # the word `objective` is carried as one variable, and written out once at the end
_NAME_KINDS = ("name", "quoted")
_EXPONENT = re.compile(r"[eE]\w*")
# A whole term such as "- 2.5 x1", with nothing about it that could be wrong or ambiguous.
_PLAIN_TERM = re.compile(
    r" ?([-+]?) ?(?:([0-9]{1,30}+(?:\.[0-9]{1,30}+)?+)(?![eE]) ?)?"
    r"(?!(?i:inf|nan)|objective)([A-Za-z_]\w*+(?:\[\w++(?:,\w++)*+\])?+)(?= ?[-+<>=)]|\Z)",
    re.ASCII,
)


def parse_expression(formula: Formula, vocabulary: Vocabulary) -> Quotient:
    parser = Parser(formula, vocabulary)
    value = parser.expression()
    parser.finish()
    return value


def parse_number(formula: Formula, parameters: Parameters | None = None) -> float:
    """Arithmetic with no variable, such as 20/17 or 2 budget, or an infinity."""
    vocabulary = Vocabulary(parameters=parameters)
    known = vocabulary.parameters.values
    parser = Parser(formula, vocabulary)
    value = parser.side()
    parser.finish()
    for name, mention in vocabulary.mentions.items():
        if known:
            raise mention.error(f"expected a number: {unknown('parameter', name, known)}")
        raise mention.error(f"expected a number, not {name[:100]!r}. Write one such as 0.5, 1e-3 or 20/17")
    vocabulary.refuse_hidden_names(variables=())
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
        position = self.position
        value = -math.inf if re.match(f"[-{MINUS_SIGNS}]", self.word) else math.inf
        self.advance()
        if self.kind in (*_NAME_KINDS, "number", "open", "plus", "minus", "times", "over"):
            raise self.formula.error(position, syntax_errors.NON_FINITE_TERM)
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
        affine_part = Affine()  # the terms with no denominator
        numerator = Affine()  # of the other terms, which must share one denominator
        denominator: Affine | None = None
        first_ratio_position = start
        while True:
            if self._plain_terms(affine_part) and self.kind not in ("plus", "minus"):
                break
            position = self.position
            term = self._product(is_first_term=position == start)
            if term.denominator is None:
                affine_part.add(term.numerator)
            elif denominator is None:
                numerator = term.numerator
                denominator = term.denominator
                first_ratio_position = position
            elif denominator == term.denominator:
                numerator.add(term.numerator)
            else:
                raise self.formula.error(position, syntax_errors.SUM_OF_RATIOS)
            if self.kind not in ("plus", "minus"):
                break
        if denominator is None:
            return Quotient(self._check_finite(affine_part, start))
        if affine_part.terms:
            raise self.formula.error(first_ratio_position, syntax_errors.RATIO_PLUS_VARIABLE)
        if affine_part.constant:
            numerator.add(denominator, affine_part.constant)
        return Quotient(self._check_finite(numerator, start), denominator)

    def _plain_terms(self, total: Affine) -> bool:
        """Take a run of plain terms at one match each. Large files hold little else, and this is much faster."""
        formula = self.formula
        terms = total.terms
        parameters = self._vocabulary.parameters.values
        position = self.position
        while term := _PLAIN_TERM.match(formula.text, position):
            sign, digits, name = term.groups()
            if name in parameters:
                break
            variable = self._vocabulary.number(name, formula, term.start(3))
            terms[variable] = terms.get(variable, 0.0) + float(sign + (digits or "1"))
            position = term.end()
        if position == self.position:
            return False
        self._tokens = tokens(formula.text, position)
        self.advance()
        return True

    def _product(self, is_first_term: bool) -> Quotient:
        """(multiplier / divisor) numerator / denominator.

        Numbers are gathered and applied once, so that a long run of them does not walk a long sum each time.
        """
        multiplier = 1.0
        divisor = 1.0
        numerator: Affine | None = None
        denominator: Affine | None = None
        is_dividing = False
        follows_bracket = False
        has_parameter = False
        while True:
            sign = self._sign()
            position = self.position
            kind = "parameter" if self._is_parameter() else self.kind
            has_parameter |= kind == "parameter"
            factor = self._factor()
            if isinstance(factor, float):
                multiplier *= sign
                if not is_dividing:
                    multiplier *= factor
                elif factor == 0:
                    raise self.formula.error(position, syntax_errors.DIVISION_BY_ZERO)
                else:
                    divisor *= factor
                if not _MIN_DIVISOR < abs(divisor) < _MAX_DIVISOR:
                    multiplier = multiplier / divisor if divisor else math.inf
                    divisor = 1.0
                if not math.isfinite(multiplier):
                    raise self.formula.error(position, syntax_errors.OVERFLOW)
            elif is_dividing:
                if denominator is not None or factor.denominator is not None:
                    raise self.formula.error(position, syntax_errors.NESTED_RATIO)
                denominator = factor.numerator.scaled(sign)
                if not denominator.constant and not any(denominator.terms.values()):
                    raise self.formula.error(position, syntax_errors.DIVISION_BY_ZERO)
                has_clear_start = is_first_term or follows_bracket
                has_clear_end = self.kind not in ("plus", "minus")
                if kind in _NAME_KINDS and not (has_clear_start and has_clear_end):  # as in a + b / c + d
                    raise self.formula.error(position, syntax_errors.LOOSE_DENOMINATOR)
            else:
                if numerator is not None or (denominator is not None and factor.denominator is not None):
                    raise self.formula.error(position, syntax_errors.PRODUCT)
                numerator = factor.numerator
                denominator = factor.denominator or denominator
                multiplier *= sign
            follows_bracket = kind == "open"

            if self.kind in ("times", "over"):
                is_dividing = self.kind == "over"
                self.advance()
            elif self.kind in _NAME_KINDS or self.kind == "open":
                has_variable = numerator is not None or denominator is not None
                # 3/4 x has one reading. x/2 y has two, and so has a/2 b, where those are parameters.
                if is_dividing and (has_variable or (has_parameter and self._is_parameter())):
                    raise self.formula.error(self.position, syntax_errors.LOOSE_FACTOR)
                if kind in _NAME_KINDS and self.kind == "open":
                    raise self.formula.error(position, syntax_errors.CALL)
                is_dividing = False
            elif numerator is None:
                return Quotient(Affine(constant=multiplier / divisor), denominator)
            else:
                return Quotient(numerator.scaled(multiplier, divisor), denominator)

    def _is_parameter(self) -> bool:
        parameters = self._vocabulary.parameters.values
        return bool(parameters) and self.kind in _NAME_KINDS and name_of(self.word) in parameters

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
        elif self._is_parameter():
            value = self._vocabulary.parameters.use(name_of(self.word))
        elif self.word == "objective" and self._vocabulary.objective is not None:
            value = Quotient(Affine({_OBJECTIVE: 1.0}))
        elif self.kind in _NAME_KINDS:
            variable = self._vocabulary.number(name_of(self.word), self.formula, self.position)
            value = Quotient(Affine({variable: 1.0}))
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
        if value == math.inf:
            raise self.formula.error(self.position, syntax_errors.OVERFLOW)
        if value == 0 and digits.strip("0."):
            raise self.formula.error(self.position, syntax_errors.UNDERFLOW)
        if scientific and (hidden := _EXPONENT.match(self.formula.text, self.position + len(digits))):
            self._vocabulary.exponents.setdefault(hidden[0], Mention(self.formula, self.position))
        return value

    def _bracket(self) -> Quotient | float:
        position = self.position
        closer = ")" if self.word == "(" else "]"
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
