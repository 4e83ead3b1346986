"""`solve`, `score` and `export`."""

import sys
from contextlib import AbstractContextManager, redirect_stdout
from pathlib import Path

from fgpbench.cli import arguments
from fgpbench.cli.answers import label, print_answers, print_json
from fgpbench.cli.display import say, say_notes
from fgpbench.errors import located
from fgpbench.formats.algebra.point import parse_point
from fgpbench.lp.kernel.compiled import interpreted
from fgpbench.model.problem import Problem
from fgpbench.plugins.catalog import load_problem
from fgpbench.solving import single
from fgpbench.solving.variants import variants_sharing

_TINY_PROBLEM_SIZE = 400  # coefficients


def _quick_start(problem: Problem) -> AbstractContextManager[None]:
    return interpreted(problem.matrix.nnz + 2 * problem.numerators.size <= _TINY_PROBLEM_SIZE)


def solve(
    source: str,
    methods: list[str],
    options: list[str],
    weights: str | None,
    scale: float,
    explain: bool,
    as_json: bool,
    plot: Path | None,
    time_limit: float | None,
) -> int:
    variants = variants_sharing(methods, arguments.settings(options))
    problem = load_problem(source)
    scenario = single.one_scenario(problem, arguments.priorities(weights), scale)
    with _quick_start(problem):
        with located(source):
            instance = single.prepared(problem, variants, ranges=True, payoff=explain)
        answers = [single.answer(instance, variant, scenario, time_limit) for variant in variants]
        if explain:
            from fgpbench.cli.explain import print_steps

            with redirect_stdout(sys.stderr if as_json else sys.stdout):
                print_steps(instance, variants, scenario)
    (print_json if as_json else print_answers)(answers)
    say_notes(note for answer in answers for note in answer.notes)
    for answer in answers:
        if answer.message:
            say(f"{label(answer)}: {answer.status}: {answer.message}")
    if plot is not None:
        from fgpbench.report.solve_plot import plot_answers

        plot_answers(
            instance,
            [(each.name, each.text, answer.x) for each, answer in zip(variants, answers, strict=True)],
            scale,
            plot,
        )
        say(f"Wrote {plot}")
    return int(any(answer.x is None for answer in answers))


def score(source: str, at: str, weights: str | None, scale: float, as_json: bool) -> None:
    problem = load_problem(source)
    with located("--at"):
        x = parse_point(at, problem.variables)
    scenario = single.one_scenario(problem, arguments.priorities(weights), scale)
    with _quick_start(problem), located(source):
        answer = single.scored(single.prepared(problem, [], ranges=True), x, scenario)
    (print_json if as_json else print_answers)([answer])
    say_notes([*answer.notes, *filter(None, [answer.message])])


def export(source: str, method: str, options: list[str], weights: str | None, scale: float, out: Path) -> None:
    from fgpbench.solving.models import export_model

    (variant,) = variants_sharing([method], arguments.settings(options))
    problem = load_problem(source)
    scenario = single.one_scenario(problem, arguments.priorities(weights), scale)
    with _quick_start(problem):
        with located(source):
            instance = single.prepared(problem, [variant])
        notes = export_model(instance, variant, scenario, out)
    say_notes([*instance.notes, *notes])
    say(f"Wrote {out}")
