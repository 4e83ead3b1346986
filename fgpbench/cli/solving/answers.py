"""Answers side by side, as text or JSON."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from fgpbench.cli.display import cell, print_table
from fgpbench.solving.answer import Answer
from fgpbench.store.columns import SCORES

_MOST_VARIABLES = 40
_LABELS = {
    **{score.name: score.terminal_label for score in SCORES if score.terminal_label},
    "gap": "proven gap",
    "rounds": "rounds",
    "accepted": "accepted",
    "tied": "tied",
}


def print_json(answers: Sequence[Answer]) -> None:
    for answer in answers:
        print(json.dumps(answer.to_dict(), allow_nan=False))


def print_answers(answers: Sequence[Answer]) -> None:
    print_table([answers[0].instance, *map(label, answers)], _rows(answers))
    if len(answers[0].variables) > _MOST_VARIABLES:
        print(f"\nOnly the first {_MOST_VARIABLES} variables that are not 0 are shown: --json gives them all.")
    for answer in answers:
        if answer.tied_ranges:
            print(f"\n{label(answer)}: the optimum is tied, and x is the solver's pick. Among the tied points:")
            ranges = zip(answer.objective_names, answer.tied_ranges, strict=True)
            print_table(["objective", "from", "to"], ([name, *span] for name, span in ranges))
        elif answer.tied:
            print(f"\n{label(answer)}: the optimum is tied, and this method cannot say how far.")


def label(answer: Answer) -> str:
    return f"{answer.method} ({answer.options})" if answer.options else answer.method or "point"


def _rows(answers: Sequence[Answer]) -> Iterator[list[Any] | None]:
    first = answers[0]
    yield ["status", *(answer.status for answer in answers)]
    if first.method:
        yield ["z (each method's own)", *(answer.z for answer in answers)]
    if not any(answer.x for answer in answers):
        return
    yield None
    shown: Sequence[int] = range(len(first.variables))
    if len(shown) > _MOST_VARIABLES:
        shown = [j for j in shown if any(answer.x and answer.x[j] for answer in answers)][:_MOST_VARIABLES]
    for j in shown:
        yield [first.variables[j], *(answer.x and answer.x[j] for answer in answers)]
    yield None
    for k, name in enumerate(first.objective_names):
        title = f"{name} (goal {cell(first.goals[k])}, limit {cell(first.limits[k])})"
        yield [title, *(answer.objectives and answer.objectives[k] for answer in answers)]
    yield None
    for k, name in enumerate(first.objective_names):
        yield [f"membership of {name}", *(answer.memberships and answer.memberships[k] for answer in answers)]
    yield None
    for key, title in _LABELS.items():
        if any(getattr(answer, key) is not None for answer in answers):
            yield [title, *(getattr(answer, key) for answer in answers)]
