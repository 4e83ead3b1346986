"""What a generator family must supply."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fgpbench.model.options import Options
from fgpbench.model.problem import Problem
from fgpbench.model.stream import RandomStream


@dataclass(frozen=True)
class Family:
    """A recipe for random problems. Give it as it is, as `FAMILY` in a Python file, or by an entry point.

    Attributes:
        summary: One line, for `fgpbench list`.
        build: Called as `build(options, stream)`, with a checked instance of `options` and the `RandomStream` of the
            seed. It returns a `Problem`, which fgpbench then names, or raises `InputError` to refuse the options.
            For instances that are the same on every machine, it must draw only from the stream.
        options: A subclass of `Options`; by default the family has no option. None may be called `family`, `seed`,
            `generator`, `count`, `catalog` or `extra_methods`. Give one that names a file the type `pathlib.Path`.
        name: Its name in results, where it is given as an object. The default is the name of `build`.

    Example:
        >>> from fgpbench import DecisionMaker, Family, Objective, Problem, generate
        >>> def knapsack(options, stream):
        ...     value = Objective("value", stream.substream("values").uniform(1, 10, 5), sense="maximize")
        ...     weights = stream.substream("weights").uniform(1, 10, (1, 5))
        ...     return Problem(matrix=weights, row_upper=10, upper=1, leader=DecisionMaker(range(5), [value]))
        >>> generate(Family("A continuous knapsack", knapsack), seed=3).name
        'knapsack(seed=3)'
    """

    summary: str
    build: Callable[[Any, RandomStream], Problem]
    options: type[Options] = Options
    name: str | None = None
