"""The words of an LP file, in each writer's dialect."""

import re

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


class Tokens:
    """A cursor over part of a text. `kind`, `word` and `position` describe the token at hand."""

    def __init__(self, pattern: re.Pattern[str], text: str, start: int, end: int) -> None:
        self._pattern = pattern
        self._text = text
        self._end = end
        self.move_to(start)

    def move_to(self, position: int) -> None:
        match = self._pattern.match(self._text, position, self._end)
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
        match = pattern.match(self._text, self.position, self._end)
        if match:
            self.move_to(match.end())
        return match

    def take_label(self) -> str | None:
        """The name before a colon, if one is at hand."""
        label = self.take_match(_LABEL)
        return label[1] if label else None

    def at_label(self) -> bool:
        return _LABEL.match(self._text, self.position, self._end) is not None

    def at_new_line(self) -> bool:
        return self.kind == "end" or self._text.find("\n", self.previous_end, self.position) >= 0
