"""`solve`, `score` and `export`."""

import sys
from contextlib import AbstractContextManager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from fgpbench.cli import arguments
from fgpbench.cli.display import say, say_notes
from fgpbench.cli.request import Request
from fgpbench.cli.solving.answers import label, print_answers, print_json
from fgpbench.errors import located
from fgpbench.formats.point import parse_point
from fgpbench.lp.kernel.compiled import interpreted
from fgpbench.model.problem import Problem
from fgpbench.solving import single
from fgpbench.solving.variants import variants_sharing

_TINY_PROBLEM_SIZE = 400  # coefficients


def _quick_start(problem: Problem) -> AbstractContextManager[None]:
    return interpreted(problem.matrix.nnz + 2 * problem.numerators.size <= _TINY_PROBLEM_SIZE)


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """What `solve` is to print and write."""

    explain: bool
    as_json: bool
    plot: Path | None


def solve(
    request: Request, outputs: Outputs, *, methods: list[str], options: list[str], time_limit: float | None
) -> int:
    variants = variants_sharing(methods, arguments.settings(options))
    problem, scenario = request.load()
    with _quick_start(problem):
        with located(request.source):
            instance = single.prepared(problem, variants, ranges=True, payoff=True)
        answers = [single.answer(instance, variant, scenario, time_limit) for variant in variants]
        if outputs.explain:
            from fgpbench.cli.solving.explain import print_steps

            with redirect_stdout(sys.stderr if outputs.as_json else sys.stdout):
                print_steps(instance, variants, scenario)
    (print_json if outputs.as_json else print_answers)(answers)
    say_notes(note for answer in answers for note in answer.notes)
    for answer in answers:
        if answer.message:
            say(f"{label(answer)}: {answer.status}: {answer.message}")
    if outputs.plot is not None:
        from fgpbench.report.solve_plot import plot_answers

        plot_answers(
            instance,
            [(each.name, each.text, answer.x) for each, answer in zip(variants, answers, strict=True)],
            scenario.tolerance,
            outputs.plot,
        )
        say(f"Wrote {outputs.plot}")
    return int(any(answer.x is None for answer in answers))


def score(request: Request, *, at: str, as_json: bool) -> None:
    problem, scenario = request.load()
    with located("--at"):
        x = parse_point(at, problem.variables)
    with _quick_start(problem), located(request.source):
        answer = single.scored(single.prepared(problem, [], ranges=True), x, scenario)
    (print_json if as_json else print_answers)([answer])
    say_notes([*answer.notes, *filter(None, [answer.message])])


def export(request: Request, *, method: str, options: list[str], out: Path) -> None:
    from fgpbench.solving.models import export_model

    (variant,) = variants_sharing([method], arguments.settings(options))
    problem, scenario = request.load()
    with _quick_start(problem):
        with located(request.source):
            instance = single.prepared(problem, [variant])
        notes = export_model(instance, variant, scenario, out)
    say_notes([*instance.notes, *notes])
    say(f"Wrote {out}")
