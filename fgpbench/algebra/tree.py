"""The syntax tree of typed algebra. It holds no parameter's value, so one tree serves every setting.

A `position` is an index into the text. A new form of algebra is a node here, a rule in `parser.py`, and a case in
`expression.py` or `comparison.py`.
"""

from dataclasses import dataclass

# Changing a direction's sign swaps the sides of its comparison.
AT_MOST = 1
EQUAL = 0
AT_LEAST = -1


@dataclass(slots=True)
class Number:
    position: int
    value: float
    hidden_name: str | None = None  # that of another reading: 2e1 may be 2 e1


@dataclass(slots=True)
class Parameter:
    position: int
    name: str
    hidden_name: str | None = None  # that of another reading: a[x/2] may be one name


@dataclass(slots=True)
class Variable:
    position: int
    name: str
    is_objective: bool  # the bare word `objective`, which may stand for that of a model file


@dataclass(slots=True)
class Multiples:
    """A run of terms such as `- 2.5 x1`. Large files hold little else, and a node for each would be slow."""

    position: int
    terms: list[tuple[int, float, str]]  # a variable's position, its coefficient and its name


@dataclass(slots=True)
class Factor:
    position: int
    sign: float
    is_divisor: bool
    node: "Node"


@dataclass(slots=True)
class Product:
    position: int
    factors: list[Factor]


@dataclass(slots=True)
class Sum:
    position: int
    terms: list[Multiples | Product]


Node = Number | Parameter | Variable | Sum


@dataclass(slots=True)
class Comparison:
    """A constraint, with the position and the direction of a comparison between each two sides."""

    label: str | None
    listed: list[Node]  # what stands before the first side in `x, y >= 0`
    sides: list[Node]
    positions: list[int]
    directions: list[int]
