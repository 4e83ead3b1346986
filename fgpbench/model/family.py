"""What a generator family must supply."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fgpbench.model.options import Options
from fgpbench.model.problem import Problem
from fgpbench.model.stream import RandomStream


@dataclass(frozen=True)
class Family:
    """A recipe for random problems. It takes its name from its entry point in the group `fgpbench.generators`."""

    summary: str
    build: Callable[[Any, RandomStream], Problem]  # called with an instance of `options`
    options: type[Options] = Options
