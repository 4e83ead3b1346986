"""The words of an LP file in each writer's dialect, and the sums, numbers and comparisons that they make."""

import re
from dataclasses import dataclass, field

from fgpbench.algebra import syntax_errors
from fgpbench.errors import InputError
from fgpbench.formats.model_files import unsupported
from fgpbench.formats.model_files.draft import Draft

# A name may hold anything in brackets, as in make[a-b,1] and flow(north-east).
_INDEX = r"\[(?:[^\n\[\]]|\[[^\n\[\]]*+\])*+\]|\((?:[^\s()]|\([^\s()]*+\))*+\)"
_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_NAME_START = r"[^\s+\-*^<>=:\[\]/,;]"


def _token_pattern(*, number: str, name: str) -> re.Pattern[str]:
    kinds = {
        "sign": r"[-+]",
        "comparison": r"<=|=<|>=|=>|==|[<>=]",
        "number": number,
        "name": name,
        "end": r"\Z",
        "other": r"\S",
    }
    any_kind = "|".join(f"(?P<{kind}>{form})" for kind, form in kinds.items())
    return re.compile(rf"\s*+(?:{any_kind})")


_NAME_TO_A_SIGN = rf"{_NAME_START}(?:{_INDEX}|[^\s+\-*^<>=:\[\]])*+"
_NAME_TO_A_SPACE = rf"{_NAME_START}(?:{_INDEX}|[^\s:])*+"
_LABEL = re.compile(rf"((?:{_INDEX}|[^\s:])++)[^\S\n]*+:")

NUMBER = re.compile(_NUMBER)
# For CPLEX and most others, 2x is a multiple and x-y a difference. For PuLP the first is a name; for Gurobi, both.
CPLEX_TOKEN = _token_pattern(number=_NUMBER, name=_NAME_TO_A_SIGN)
PULP_TOKEN = _token_pattern(number=rf"{_NUMBER}(?![^\s,+\-*<>=])", name=_NAME_TO_A_SIGN)
GUROBI_TOKEN = _token_pattern(number=rf"{_NUMBER}(?![^\s,])", name=_NAME_TO_A_SPACE)

_SIDES_AFTER = {"<": ["upper"], ">": ["lower"], "=": ["lower", "upper"]}
_SIDES_BEFORE = {"<": ["lower"], ">": ["upper"], "=": ["lower", "upper"]}
_INFINITIES = ("inf", "infinity")
_QUADRATIC_PART_END = re.compile(r"\](?:\s*+/\s*+2(?:\.0*+)?(?![\w.]))?")
_LAST_NUMBER = re.compile(rf"(?im)[-+]? *+(?:{NUMBER.pattern}|inf|infinity)[^\S\n]*+$")
_COMMA_IN_NUMBER = re.compile(r"[0-9],[0-9]")
_ADVICE = {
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


class TermReader:
    """Reads the pieces of the statements in one section. `kind`, `word` and `position` describe the token at hand."""

    def __init__(self, draft: Draft, pattern: re.Pattern[str], start: int, end: int) -> None:
        self.draft = draft
        self._pattern = pattern
        self._end = end
        self.move_to(start)

    def move_to(self, position: int) -> None:
        match = self._pattern.match(self.draft.text, position, self._end)
        assert match and match.lastgroup  # any character is some token
        self.kind = match.lastgroup
        self.word = match[self.kind]
        self.position = match.start(self.kind)
        self.previous_end = position

    def take(self) -> str:
        word = self.word
        self.move_to(self.position + len(word))
        return word

    def take_match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Pass over the text at hand, if it matches."""
        match = pattern.match(self.draft.text, self.position, self._end)
        if match:
            self.move_to(match.end())
        return match

    def take_label(self) -> str | None:
        """The name before a colon, if one is at hand."""
        label = self.take_match(_LABEL)
        return label[1] if label else None

    def at_label(self) -> bool:
        return _LABEL.match(self.draft.text, self.position, self._end) is not None

    def at_new_line(self) -> bool:
        return self.kind == "end" or self.draft.text.find("\n", self.previous_end, self.position) >= 0

    def sum(self) -> Sum:
        """Terms, up to the first token that no sign joins to them. There may be none."""
        total = Sum()
        if self.kind in ("comparison", "end"):
            return total
        self._add_term(total)
        while self.kind == "sign":
            self._add_term(total)
        return total

    def _number(self) -> float:
        """A signed number, which may be infinite."""
        sign = self._sign()
        if self.kind != "number" and self.word.lower() not in _INFINITIES:
            raise self.unexpected("expected a number. Put variables on the left, and one number on the right")
        return sign * float(self.take())

    def leading_side(self) -> dict[str, float]:
        """The bounds that the start of `2 <= x` states, if the statement opens so."""
        start = self.previous_end
        sign = self._sign()
        if self.kind == "number" or self.word.lower() in _INFINITIES:
            value = sign * float(self.take())
            if self.kind == "comparison":
                return dict.fromkeys(_SIDES_BEFORE[self._comparison()], value)
        self.move_to(start)
        return {}

    def at_last_number(self) -> bool:
        """Whether a number is all that is left of the line."""
        return _LAST_NUMBER.match(self.draft.text, self.position) is not None

    def closing_side(self) -> dict[str, float]:
        """The bounds that the end of `x <= 2` states."""
        return dict.fromkeys(_SIDES_AFTER[self._comparison()], self._number())

    def _comparison(self) -> str:
        """One of <, > and =. In this format < means <=."""
        if self.kind != "comparison":
            raise self.unexpected("expected +, - or a comparison. Add it, or close the gap if this is one name")
        return self.take().strip("=") or "="

    def end_statement(self) -> None:
        """What follows on the line would pass for the start of the next statement, as `+ y` in `x <= 3 + y`."""
        if self.at_new_line():
            return
        if self.draft.text.startswith("->", self.position):
            raise self.draft.error(self.position, unsupported.INDICATOR)
        raise self.unexpected("expected the end of the line. Keep one number on the right, and one statement a line")

    def unexpected(self, cause: str) -> InputError:
        """The error for the token at hand. A character with advice of its own overrules `cause`."""
        if self.kind == "end":
            return self.draft.error(self.previous_end, cause)
        if _COMMA_IN_NUMBER.match(self.draft.text, self.position - 1):
            return self.draft.error(self.position, syntax_errors.DECIMAL_COMMA)
        return self.draft.error(self.position, _ADVICE.get(self.word, cause))

    def _sign(self) -> float:
        sign = 1.0
        while self.kind == "sign":
            if self.take() == "-":
                sign = -sign
        return sign

    def _add_term(self, total: Sum) -> None:
        coefficient = self._sign()
        if self.word == "[":
            total.quadratic_at = self.position
            self._skip_quadratic_part()
            return
        if self.kind == "number":
            coefficient *= float(self.take())
            if self.word == "*":
                self.take()
            elif self.kind != "name" or (self.at_new_line() and self.at_label()):
                total.constant += coefficient
                return
        if self.kind != "name":
            raise self.unexpected("expected a number or a variable. Add it, or remove the sign before it")
        if self.word.lower() in (*_INFINITIES, "nan"):
            raise self.unexpected("NaN and infinity cannot be part of a sum. Give a number, or rename the variable")
        column = self.draft.column(self.take())
        total.terms[column] = total.terms.get(column, 0.0) + coefficient

    def _skip_quadratic_part(self) -> None:
        """Its variables are columns all the same."""
        opening = self.position
        while not self.take_match(_QUADRATIC_PART_END):
            if self.kind in ("comparison", "end"):
                raise self.draft.error(opening, "this bracket is never closed. Add its partner")
            if self.kind == "name":
                self.draft.column(self.word)
            self.take()
