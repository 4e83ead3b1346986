"""Sums, numbers and comparisons in an LP file."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from fgpbench.algebra import syntax_errors
from fgpbench.errors import InputError
from fgpbench.formats.model_files import unsupported
from fgpbench.formats.model_files.draft import Draft
from fgpbench.formats.model_files.lp.tokens import NUMBER, Tokens

_INFINITIES = ("inf", "infinity")
_QUADRATIC_PART_END = re.compile(r"\](?:\s*+/\s*+2(?:\.0*+)?(?![\w.]))?")
_LAST_NUMBER = re.compile(rf"(?im)[-+]? *+(?:{NUMBER.pattern}|inf|infinity)[^\S\n]*+$")
_COMMA_IN_NUMBER = re.compile(r"[0-9],[0-9]")
_MENDS = {
    "^": "a power is not linear. Remove it",
    "*": "a product of variables is not linear. If a + or a - is meant, write that",
    "/": "the LP format has no division. Write the number as a decimal, and start a comment with \\",
    ";": "the LP format has no semicolons. Remove it, and put each statement on a line of its own",
    ":": "a colon belongs after the name of a row, which has no space. Remove the colon, or write _ for the space",
}


@dataclass
class Sum:
    terms: dict[int, float] = field(default_factory=dict)  # by column
    constant: float = 0.0
    quadratic_at: int | None = None  # the position of a part in square brackets


class Side(NamedTuple):
    value: float
    comparison: str


class TermReader:
    """Reads the pieces of statements from the tokens of one section."""

    def __init__(self, draft: Draft, tokens: Tokens) -> None:
        self.draft = draft
        self.tokens = tokens

    def sum(self) -> Sum:
        """Terms, up to the first token that no sign joins to them. There may be none."""
        tokens = self.tokens
        total = Sum()
        if tokens.kind in ("comparison", "end"):
            return total
        self._add_term(total)
        while tokens.kind == "sign":
            self._add_term(total)
        return total

    def number(self) -> float:
        """A signed number, which may be infinite."""
        sign = self._sign()
        if self.tokens.kind != "number" and self.tokens.word.lower() not in _INFINITIES:
            raise self.unexpected("expected a number. Put variables on the left, and one number on the right")
        return sign * float(self.tokens.take())

    def leading_side(self) -> Side | None:
        """The number and the comparison that open `2 <= x`, if the statement opens so."""
        tokens = self.tokens
        start = tokens.previous_end
        sign = self._sign()
        if tokens.kind == "number" or tokens.word.lower() in _INFINITIES:
            value = sign * float(tokens.take())
            if tokens.kind == "comparison":
                return Side(value, self.comparison())
        tokens.move_to(start)
        return None

    def at_last_number(self) -> bool:
        """Whether a number is all that is left of the line."""
        return _LAST_NUMBER.match(self.draft.text, self.tokens.position) is not None

    def comparison(self) -> str:
        """One of <, > and =. In this format < means <=."""
        if self.tokens.kind != "comparison":
            raise self.unexpected("expected +, - or a comparison. Add it, or close the gap if this is one name")
        return self.tokens.take().strip("=") or "="

    def end_statement(self) -> None:
        """What follows on the line would pass for the start of the next statement, as `+ y` in `x <= 3 + y`."""
        tokens = self.tokens
        if tokens.at_new_line():
            return
        if self.draft.text.startswith("->", tokens.position):
            raise self.draft.error(tokens.position, unsupported.INDICATOR)
        raise self.unexpected("expected the end of the line. Keep one number on the right, and one statement a line")

    def unexpected(self, cause: str) -> InputError:
        """The error for the token at hand. A character with a mend of its own overrules `cause`."""
        tokens = self.tokens
        if tokens.kind == "end":
            return self.draft.error(tokens.previous_end, cause)
        if _COMMA_IN_NUMBER.match(self.draft.text, tokens.position - 1):
            return self.draft.error(tokens.position, syntax_errors.DECIMAL_COMMA)
        return self.draft.error(tokens.position, _MENDS.get(tokens.word, cause))

    def _sign(self) -> float:
        sign = 1.0
        while self.tokens.kind == "sign":
            if self.tokens.take() == "-":
                sign = -sign
        return sign

    def _add_term(self, total: Sum) -> None:
        tokens = self.tokens
        coefficient = self._sign()
        if tokens.word == "[":
            total.quadratic_at = tokens.position
            self._skip_quadratic_part()
            return
        if tokens.kind == "number":
            coefficient *= float(tokens.take())
            if tokens.word == "*":
                tokens.take()
            elif tokens.kind != "name" or (tokens.at_new_line() and tokens.at_label()):
                total.constant += coefficient
                return
        if tokens.kind != "name":
            raise self.unexpected("expected a number or a variable. Add it, or remove the sign before it")
        if tokens.word.lower() in (*_INFINITIES, "nan"):
            raise self.unexpected("NaN and infinity cannot be part of a sum. Give a number, or rename the variable")
        column = self.draft.column(tokens.take())
        total.terms[column] = total.terms.get(column, 0.0) + coefficient

    def _skip_quadratic_part(self) -> None:
        """Its variables are columns all the same."""
        tokens = self.tokens
        opening = tokens.position
        while not tokens.take_match(_QUADRATIC_PART_END):
            if tokens.kind in ("comparison", "end"):
                raise self.draft.error(opening, "this bracket is never closed. Add its partner")
            if tokens.kind == "name":
                self.draft.column(tokens.word)
            tokens.take()


def sides(comparison: str, value: float) -> dict[str, float]:
    """What `... < value`, `... > value` or `... = value` says of the lower and the upper side."""
    limited = {"<": ["upper"], ">": ["lower"], "=": ["lower", "upper"]}[comparison]
    return dict.fromkeys(limited, value)


def mirrored(comparison: str) -> str:
    return {"<": ">", ">": "<", "=": "="}[comparison]
