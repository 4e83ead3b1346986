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
LABEL = re.compile(rf"((?:{_INDEX}|[^\s:])++)[^\S\n]*+:")

NUMBER = re.compile(_NUMBER)
# For CPLEX and most others, 2x is a multiple and x-y a difference. For PuLP the first is a name; for Gurobi, both.
CPLEX_TOKEN = _token_pattern(number=_NUMBER, name=_NAME_TO_A_SIGN)
PULP_TOKEN = _token_pattern(number=rf"{_NUMBER}(?![^\s,+\-*<>=])", name=_NAME_TO_A_SIGN)
GUROBI_TOKEN = _token_pattern(number=rf"{_NUMBER}(?![^\s,])", name=_NAME_TO_A_SPACE)
