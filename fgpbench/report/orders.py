"""The orders of `fgp-lexicographic` compared, for the terminal and for every report."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from fgpbench.report.document import Column, Table
from fgpbench.report.notation import count, fixed
from fgpbench.thresholds import ACCURACY

_MOST_ROWS = 12
_PLAIN_NAME = re.compile(r"(?!true$|false$|inf$|nan$)[^\W\d][\w .-]*|[1-9]\d*")  # not read as a value of TOML
_DECIMALS = 6  # of a membership: less is noise


@dataclass(frozen=True, kw_only=True, eq=False)
class OrderScores:
    order: Any  # the value of the option
    distance: float
    least: float
    mean: float
    memberships: Sequence[float] = ()  # which tell apart the solutions that have the same scores

    @property
    def text(self) -> str:
        return "by rank" if self.order is None else order_text(self.order)


def order_text(order: Sequence[Sequence[str | int]]) -> str:
    """As --option takes it, with spaces at which a line may break. Names have quotes only if some name needs them."""
    if all(_PLAIN_NAME.fullmatch(str(entry)) for stage in order for entry in stage):
        return "[" + ", ".join(f"[{', '.join(map(str, stage))}]" for stage in order) + "]"
    return json.dumps(order, ensure_ascii=False)


@dataclass(frozen=True)
class OrderComparison:
    groups: list[list[OrderScores]]  # of the orders that have the same result, from the least distance up

    @classmethod
    def of(cls, orders: Sequence[OrderScores]) -> "OrderComparison":
        """Distances within the accuracy of the least are equal to it, so that noise does not choose the best."""
        alike = defaultdict(list)
        for each in orders:
            numbers = each.distance, each.least, each.mean, *each.memberships
            alike[tuple(round(number, _DECIMALS) for number in numbers)].append(each)
        least = min((each.distance for each in orders), default=math.inf)
        return cls(sorted(alike.values(), key=lambda group: max(group[0].distance, least + ACCURACY)))

    def finding(self, subject: str, distance: str = "distance") -> str:
        """`subject` names the method, and `distance` says what kind of distance it is."""
        best = self.groups[0][0]
        distances = [each.distance for group in self.groups for each in group]
        equals = sum(each <= best.distance + ACCURACY for each in distances)
        opening = f"{len(distances):,} orders of {subject}"
        if equals == len(distances):
            return f"All {opening} have the same {distance} from the ideal, {_score(best.distance)}."
        return (
            f"Of the {opening}, the order {best.text} has the least {distance} from the ideal, {_score(best.distance)}"
            + (f", which {equals:,} orders share" if equals > 1 else "")
            + f". The greatest is {_score(max(distances))}."
        )

    def table(self, name: str, caption: str) -> Table:
        """The first groups, each under its first order. Its `whole` has every order."""
        scores = [Column(label, _score) for label in ("Distance", "Least", "Mean")]
        caption += " The distance is from the ideal. Least and mean are of the memberships."
        columns = [Column("Order", prose=True), *scores]
        whole = Table(name=name, caption=caption, columns=columns, rows=[_row(o) for g in self.groups for o in g])
        shown = self.groups[:_MOST_ROWS]
        if len(shown) == len(whole.rows):
            return whole
        caption += " Orders with the same result share a row, which shows the first of them."
        if len(shown) < len(self.groups):
            caption += f" Shown are the best {len(shown)} of {len(self.groups):,} results."
        rows = [[*_row(group[0]), len(group)] for group in shown]
        return replace(whole, caption=caption, columns=[*columns, Column("Orders", count)], rows=rows, whole=whole)


def _score(value: float) -> str:
    return fixed(value, 4)


def _row(order: OrderScores) -> list[Any]:
    return [order.text, order.distance, order.least, order.mean]
