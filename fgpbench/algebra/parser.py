"""Typed algebra to a syntax tree, by recursive descent, in time linear in the text.

constraint = [name ":"] {name ","} side ("<=" | ">=" | "=") side {("<=" | ">=" | "=") side}
side       = sum | infinity
sum        = product {("+" | "-") product}
product    = factor {["*" | "/"] factor}
factor     = {"+" | "-"} (number | parameter | variable | "(" sum ")")

The parser must know which names are parameters, as a(x + 1) is a product only if `a` is one.
"""

import math
import re
import unicodedata
from collections.abc import Container
from functools import partial

from fgpbench.algebra import syntax_errors, tree
from fgpbench.algebra.formula import Formula
from fgpbench.algebra.tokens import BARE_NAME, MINUS_SIGNS, QUOTED_NAME, SPACES, TOKEN, compiled, is_plain, name_of
from fgpbench.errors import InputError

MAX_NESTING = 100

_DIRECTIONS = {"at_most": tree.AT_MOST, "equal": tree.EQUAL, "at_least": tree.AT_LEAST}
_NAME_KINDS = ("name", "quoted")
_SIGN_KINDS = ("plus", "minus")
_LABEL = rf"[{SPACES}]*+({BARE_NAME}|{QUOTED_NAME})[{SPACES}]*+:"
_NAME_LIST = rf"(?:[{SPACES}]*+(?:{BARE_NAME}|{QUOTED_NAME})[{SPACES}]*+,(?![0-9]))++"
_EXPONENT = re.compile(r"[eE]\w*")
# A whole term such as "- 2.5 x1", with nothing about it that could be wrong or ambiguous.
_MULTIPLE = re.compile(
    r" ?([-+]?) ?(?:([0-9]{1,30}+(?:\.[0-9]{1,30}+)?+)(?![eE]) ?(?:\* ?)?)?"
    r"(?!(?i:inf|nan)|objective)([A-Za-z_]\w*+(?:\[\w++(?:,\w++)*+\])?+|`[^`]++`)(?= ?[-+<>=)]|\Z)",
    re.ASCII,
)


def parse(formula: Formula, parameters: Container[str] = (), *, may_be_infinite: bool = False) -> tree.Node:
    """An expression; or, where that is allowed, an infinity that stands alone."""
    parser = _Parser(formula, parameters)
    node = parser.side() if may_be_infinite else parser.sum()
    parser.finish()
    return node


parse_side = partial(parse, may_be_infinite=True)


def parse_constraint(formula: Formula, parameters: Container[str] = ()) -> tree.Comparison:
    """A comparison, a chain of them, or a list such as `x, y >= 0`, with its label if it has one."""
    label = compiled(_LABEL).match(formula.text) if ":" in formula.text else None
    return _Parser(formula, parameters, label.end() if label else 0).comparison(name_of(label[1]) if label else None)


def is_algebra(text: str, parameters: Container[str]) -> bool:
    try:
        parse(Formula("", text), parameters)
    except InputError:
        return False
    return True


class _Parser:
    """Reads one text from left to right. `kind`, `word` and `position` describe the next token."""

    def __init__(self, formula: Formula, parameters: Container[str], start: int = 0) -> None:
        self.formula = formula
        self._parameters = parameters
        self._depth = 0
        self._last_variable = -1  # its position
        self._match = compiled(TOKEN).match
        self._end = start  # of the token at hand
        self.kind = self.word = ""
        self.position = start
        self._advance()

    def finish(self) -> None:
        if self.kind != "end":
            raise self._unexpected()

    def comparison(self, label: str | None) -> tree.Comparison:
        formula = self.formula
        names = compiled(_NAME_LIST).match(formula.text, self.position) if "," in formula.text else None
        listed = [self.side()]
        while names and self.kind == "comma" and self.position < names.end():
            self._advance()
            listed.append(self.side())

        sides = [listed.pop()]
        positions: list[int] = []
        directions: list[int] = []
        while self.kind in _DIRECTIONS:
            # Two constraints on two lines would otherwise pass for a chain, if the second starts with a sign.
            if positions and "\n" in re.sub(QUOTED_NAME, "", formula.text[positions[-1] : self.position]):
                raise formula.error(self.position, "a second comparison on a new line. Give each its own quotes")
            positions.append(self.position)
            directions.append(_DIRECTIONS[self.kind])
            self._advance()
            sides.append(self.side())
        self.finish()
        if not directions:
            raise formula.error(self.position, "a constraint needs a comparison. Add <=, >= or =, and its other side")
        if tree.AT_MOST in directions and tree.AT_LEAST in directions:
            raise formula.error(positions[-1], "this chain runs both ways. Write it as separate constraints")
        return tree.Comparison(label, listed, sides, positions, directions)

    def side(self) -> tree.Node:
        if self.kind != "infinite":
            return self.sum()
        infinity = tree.Number(self.position, -math.inf if re.match(f"[-{MINUS_SIGNS}]", self.word) else math.inf)
        self._advance()
        if self.kind in (*_NAME_KINDS, *_SIGN_KINDS, "number", "open", "times", "over"):
            raise self.formula.error(infinity.position, syntax_errors.NON_FINITE_TERM)
        return infinity

    def sum(self) -> tree.Node:
        start = self.position
        terms: list[tree.Multiples | tree.Product] = []
        while not terms or self.kind in _SIGN_KINDS:
            terms.append(self._multiples() or self._product(is_first_term=not terms))
        return tree.Sum(start, terms)

    def _multiples(self) -> tree.Multiples | None:
        text = self.formula.text
        terms = []
        start = end = self.position
        while term := _MULTIPLE.match(text, end):
            sign, digits, name = term.groups()
            if name[0] == "`":
                name = name[1:-1]
            if name in self._parameters:
                break
            terms.append((term.start(3), float(sign + (digits or "1")), name))
            end = term.end()
        if not terms:
            return None
        self._last_variable = start
        self._end = end
        self._advance()
        return tree.Multiples(start, terms)

    def _product(self, is_first_term: bool) -> tree.Product:
        """Whatever has two readings is refused here."""
        start = self.position
        factors: list[tree.Factor] = []
        is_divisor = False
        follows_bracket = False
        has_parameter = False
        while True:
            sign = self._sign()
            position = self.position
            is_bracket = self.kind == "open"
            node = self._bracket() if is_bracket else self._atom()
            factors.append(tree.Factor(position, sign, is_divisor, node))
            is_variable = isinstance(node, tree.Variable)
            has_parameter |= isinstance(node, tree.Parameter)
            has_clear_ends = (is_first_term or follows_bracket) and self.kind not in _SIGN_KINDS
            if is_divisor and is_variable and not has_clear_ends:  # as in a + b / c + d
                raise self.formula.error(position, syntax_errors.LOOSE_DENOMINATOR)
            follows_bracket = is_bracket

            if self.kind in ("times", "over"):
                is_divisor = self.kind == "over"
                self._advance()
            elif self.kind in _NAME_KINDS or self.kind == "open":
                # 3/4 x has one reading. x/2 y has two, and so has a/2 b, where those are parameters.
                if is_divisor and (self._last_variable >= start or (has_parameter and self._parameter_word())):
                    raise self.formula.error(self.position, syntax_errors.LOOSE_FACTOR)
                if is_variable and self.kind == "open":
                    raise self.formula.error(position, syntax_errors.CALL)
                is_divisor = False
            else:
                return tree.Product(start, factors)

    def _sign(self) -> float:
        sign = 1.0
        while self.kind in _SIGN_KINDS:
            sign = -sign if self.kind == "minus" else sign
            self._advance()
        return sign

    def _atom(self) -> tree.Node:
        node: tree.Node
        if self.kind == "number":
            node = self._number()
        elif word := self._parameter_word():
            node = tree.Parameter(self.position, name_of(word), None if word == self.word else name_of(self.word))
            self._end = self.position + len(word)
        elif self.kind in _NAME_KINDS:
            node = tree.Variable(self.position, name_of(self.word), self.word == "objective")
            self._last_variable = self.position
        elif self.kind == "fraction":
            node = tree.Number(self.position, unicodedata.numeric(self.word))
        elif self.kind in ("end", "close", "times", "over", *_DIRECTIONS):
            raise self.formula.error(self.position, syntax_errors.MISSING_TERM)
        else:
            raise self._unexpected()
        self._advance()
        return node

    def _parameter_word(self) -> str | None:
        """The next token, if it is a parameter; or its stem, if it is a parameter times a sum, as a[x + 1] is."""
        if not self._parameters or self.kind not in _NAME_KINDS:
            return None
        if self.kind == "name" and self.word.endswith("]") and not is_plain(self.word):
            stem, index = self.word[:-1].split("[")
            if name_of(stem) in self._parameters and is_algebra(index, self._parameters):
                return stem
        return self.word if name_of(self.word) in self._parameters else None

    def _number(self) -> tree.Number:
        word = self.word if self.word.isascii() else re.sub(f"[{MINUS_SIGNS}]", "-", self.word)
        value = float(word)
        digits, scientific, _ = word.lower().partition("e")
        if value == math.inf:
            raise self.formula.error(self.position, syntax_errors.OVERFLOW)
        if value == 0 and digits.strip("0."):
            raise self.formula.error(self.position, syntax_errors.UNDERFLOW)
        hidden = _EXPONENT.match(self.formula.text, self.position + len(digits)) if scientific else None
        return tree.Number(self.position, value, hidden[0] if hidden else None)

    def _bracket(self) -> tree.Node:
        position = self.position
        closer = ")" if self.word == "(" else "]"
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise self.formula.error(position, f"brackets are nested more than {MAX_NESTING} deep. Multiply some out")
        self._advance()
        node = self.sum()
        self._depth -= 1
        if self.word == closer:
            self._advance()
            return node
        if self.kind in ("end", "close", *_DIRECTIONS):
            raise self.formula.error(position, f"this bracket is never closed. Add its {closer}")
        raise self._unexpected()

    def _advance(self) -> None:
        token = self._match(self.formula.text, self._end)
        assert token and token.lastgroup  # any character is some token
        self.kind = kind = token.lastgroup
        self.word = token[kind]
        self.position, self._end = token.span(kind)

    def _unexpected(self) -> InputError:
        return self.formula.error(self.position, syntax_errors.unexpected(self.kind, self.formula.text, self.position))
