"""Answers side by side, as text or JSON."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from fgpbench.cli.display import cell, filled, print_table, say, say_notes, screen_width
from fgpbench.model.problem import Problem
from fgpbench.report.document import Table
from fgpbench.solving.answer import Answer, level_memberships, title
from fgpbench.solving.answer_display import notable_objectives, notable_variables
from fgpbench.store.columns import SCORES

_MOST_VARIABLES = 25
_MOST_OBJECTIVES = 15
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


def print_answers(problem: Problem, answers: Sequence[Answer], width: int | None = None) -> None:
    width = width or screen_width()
    variables = notable_variables(
        [answer.x for answer in answers], len(problem.variables), _MOST_VARIABLES, problem.decision_variables.tolist()
    )
    objectives = notable_objectives(
        [answer.memberships for answer in answers], len(problem.objectives), _MOST_OBJECTIVES
    )
    print_table([answers[0].instance, *map(title, answers)], _rows(answers, variables, objectives), width=width)
    if omissions := _omissions(answers, variables, objectives, problem.hierarchy.depth):
        _print_paragraph(f"{omissions} For the rest, use --json, or `fgpbench solve` with --report DIR.", width)
    for answer in answers:
        if answer.tied_ranges:
            _print_tie(answer, answer.tied_ranges, width)
        elif answer.tied:
            _print_paragraph(
                f"{title(answer)}: there are alternative optima, and this method cannot give their range.", width
            )


def print_orders(finding: str, table: Table, width: int | None = None) -> None:
    width = width or screen_width()
    _print_paragraph(finding, width)
    _print_paragraph(f"{table.caption} --json gives the solution of every order.", width)
    print()
    rows = [[str(place), *row] for place, row in enumerate(table.rows, 1)]
    print_table(["", *(column.label.lower() for column in table.columns)], rows, left=2, width=width)


def _print_tie(answer: Answer, ranges: Sequence[Sequence[float]], width: int) -> None:
    """Only the objectives whose range shows in the printed digits."""
    rows = [[name, cell(low), cell(high)] for name, (low, high) in zip(answer.objective_names, ranges, strict=True)]
    moving = [[name, low, high] for name, low, high in rows if low != high or low == cell(None)]
    tie = f"{title(answer)}: there are alternative optima, and x is the solver's choice."
    if not moving:
        _print_paragraph(f"{tie} They agree in every objective, to seven digits.", width)
        return
    _print_paragraph(f"{tie} These objectives differ among them:", width)
    print_table(["objective", "from", "to"], moving[:_MOST_OBJECTIVES], width=width)
    if rest := len(moving[_MOST_OBJECTIVES:]):
        print(f"and {rest:,} more, which --json gives")


def distinct_notes(answers: Sequence[Answer]) -> list[str]:
    """Those of single answers come first, so that the preparation's, which all share, cannot crowd them out."""
    counts = Counter(note for answer in answers for note in answer.notes)
    return sorted(counts, key=counts.__getitem__)


def say_remarks(answers: Sequence[Answer]) -> None:
    """The notes, the cause of each status, and where a user's method failed."""
    say_notes(distinct_notes(answers))
    for answer in answers:
        if answer.message:
            say(f"{title(answer)}: {answer.status}: {answer.message}")
        if answer.traceback:
            say(answer.traceback.rstrip())


def _print_paragraph(text: str, width: int) -> None:
    print("", *filled(text.split(" "), width), sep="\n")


def _omissions(answers: Sequence[Answer], variables: list[int], objectives: list[int], depth: int) -> str:
    points = [answer.x for answer in answers if answer.x]
    if not points:
        return ""
    first = answers[0]
    sentences = []
    if len(variables) < len(first.variables):
        which = "the largest" if len(points) == 1 else "those that differ most"
        if len(variables) < _MOST_VARIABLES:
            which = "the others are 0"
        elif first.decision:
            whose = "those with decision goals" if depth > 2 else "the leader's"
            which += f", with up to half of the places kept for {whose}"
        sentences.append(f"{len(variables)} of {len(first.variables):,} variables are shown: {which}.")
    if len(objectives) < len(first.goals):
        sentences.append(f"{len(objectives)} of {len(first.goals):,} objectives are shown: the least satisfied.")
    return " ".join(sentences)


def _rows(answers: Sequence[Answer], variables: list[int], objectives: list[int]) -> Iterator[list[Any] | None]:
    first = answers[0]
    names = first.objective_names
    yield ["status", *(answer.status for answer in answers)]
    if first.method:
        yield ["z (each method's own)", *(answer.z for answer in answers)]
    if not any(answer.x for answer in answers):
        return
    yield None
    for j in variables:
        yield [first.variables[j], *(answer.x and answer.x[j] for answer in answers)]
    yield None
    for k in objectives:
        heading = f"{names[k]} (goal {cell(first.goals[k])}, limit {cell(first.limits[k])})"
        yield [heading, *(answer.objectives and answer.objectives[k] for answer in answers)]
    yield None
    for k in objectives:
        yield [f"membership of {names[k]}", *(answer.memberships and answer.memberships[k] for answer in answers)]
    yield None
    for key, heading in _LABELS.items():
        if any(getattr(answer, key) is not None for answer in answers):
            yield [heading, *(getattr(answer, key) for answer in answers)]
    yield from _numbered_rows("least membership at level", list(map(level_memberships, answers)))
    yield from _numbered_rows("achievement of stage", [answer.achievement or [] for answer in answers])


def _numbered_rows(heading: str, lists: Sequence[Sequence[float]]) -> Iterator[list[Any] | None]:
    """A gap, and then a row for each place in the answers' lists."""
    if any(lists):
        yield None
    for number, values in enumerate(zip_longest(*lists), 1):
        yield [f"{heading} {number}", *values]
