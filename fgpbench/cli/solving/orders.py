"""`--option order=all`: one method solved in every order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fgpbench.report.document import Table
from fgpbench.report.orders import OrderComparison, OrderScores
from fgpbench.solving.answer import Answer
from fgpbench.solving.single import nearest_to_the_ideal
from fgpbench.solving.variants import Variant


@dataclass(frozen=True)
class Solved:
    """A method as the user gave it, with the variants that it stands for and the answer of each."""

    given: Variant
    variants: Sequence[Variant]
    answers: Sequence[Answer]

    @property
    def best(self) -> tuple[Variant, Answer]:
        """The one that stands beside the other methods. Its own name, with a whole order in it, would be too long."""
        answer = nearest_to_the_ideal(self.answers)
        variant = next(variant for variant, own in zip(self.variants, self.answers, strict=True) if own is answer)
        if len(self.answers) == 1:
            return variant, answer
        label = self.given.given_label or f"{self.given.name} ({'best' if answer.x else 'every'} order)"
        return replace(variant, given_label=label), replace(answer, label=label)

    @property
    def every_answer(self) -> list[Answer]:
        if len(self.answers) == 1:
            return list(self.answers)
        best = nearest_to_the_ideal(self.answers)
        noted = replace(best, notes=[*best.notes, f"of {len(self.answers)} orders, this one has the least distance"])
        return [noted if answer is best and best.x else answer for answer in self.answers]

    def compared(self) -> tuple[str, Table] | None:
        """A sentence that names the best order, and a table. None unless several orders were solved."""
        orders = [
            OrderScores(
                order=variant.settings.get("order"),
                distance=answer.distance,
                least=min(answer.memberships),
                mean=sum(answer.memberships) / len(answer.memberships),
                memberships=answer.memberships,
            )
            for variant, answer in zip(self.variants, self.answers, strict=True)
            if answer.memberships and answer.distance is not None
        ]
        if len(orders) < 2:
            return None
        comparison = OrderComparison.of(orders)
        finding = comparison.finding(self.given.given_label or self.given.name)
        if unsolved := len(self.answers) - len(orders):
            finding += f" Another {unsolved:,} gave no solution."
        return finding, comparison.table("orders", "The orders of the stages, from the least distance up.")
