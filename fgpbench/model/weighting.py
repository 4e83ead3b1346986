"""The two ways to weigh the goals against each other. `procedure/goal_costs.py` has their formulas."""

from typing import Final, Literal, cast, get_args

from fgpbench.errors import located, unknown

Weighting = Literal["paper", "unit-free"]
PAPER: Final = "paper"
UNIT_FREE: Final = "unit-free"


def checked_weighting(name: object) -> Weighting:
    if not isinstance(name, str) or name not in get_args(Weighting):
        with located("weighting"):
            raise unknown("weighting", str(name), get_args(Weighting))
    return cast(Weighting, name)
