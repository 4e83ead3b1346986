"""`solve`, `score` and `export`."""

import json
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path

from fgpbench.cli import arguments
from fgpbench.cli.display import apart_from_json, say, say_notes
from fgpbench.cli.request import Request
from fgpbench.cli.solving.answers import print_answers, print_json, print_orders, say_remarks
from fgpbench.cli.solving.explain import page_width, print_steps
from fgpbench.cli.solving.manuscript import content_of, preparation_of
from fgpbench.cli.solving.orders import Solved
from fgpbench.cli.solving.printed_points import read_points, scored_point
from fgpbench.errors import InputError, located
from fgpbench.lp.kernel.compiled import interpreted
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import Scenario
from fgpbench.procedure.infeasibility import InfeasibleConstraints
from fgpbench.report.manuscript.content import Content
from fgpbench.report.orders import order_text
from fgpbench.report.publish import check_replaceable, check_writable
from fgpbench.solving import single
from fgpbench.solving.answer import Answer, title
from fgpbench.solving.sizes import is_tiny
from fgpbench.solving.variants import variants_sharing

_MOST_INTERPRETED_SOLVES = 6


def quick_start(problem: Problem, solves: int = 1) -> AbstractContextManager[None]:
    """A few solves of a tiny problem take less time than loading the compiled kernels."""
    return interpreted(is_tiny(problem) and solves <= _MOST_INTERPRETED_SOLVES)


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """What `solve` is to print and write."""

    explain: bool
    as_json: bool
    plot: Path | None
    report: Path | None


def solve(
    request: Request,
    outputs: Outputs,
    *,
    methods: list[str],
    options: list[str],
    at: list[str],
    time_limit: float | None,
) -> int:
    """Gives the exit status."""
    with apart_from_json(outputs.as_json):
        given = variants_sharing(methods, arguments.settings(options))
    problem, scenario = request.load()
    points = read_points(at, problem.variables)
    _check_destinations(outputs)
    with located(request.title):
        expansions = [variant.expanded([problem]) for variant in given]
    with quick_start(problem, solves=max(map(len, expansions), default=1)):
        with located(request.title), _listing_a_conflict(problem, outputs):
            instance = single.prepared(problem, given, ranges=True, payoff=True)
        with apart_from_json(outputs.as_json):
            solved = [
                Solved(method, own, [single.answer(instance, variant, scenario, time_limit) for variant in own])
                for method, own in zip(given, expansions, strict=True)
            ]
            scored = [scored_point(instance, point, scenario) for point in points]
            variants = [each.best[0] for each in solved]
            answers = [each.best[1] for each in solved] + scored
            if outputs.explain:
                print_steps(preparation_of(instance, variants, scenario), variants, answers)
        orders = next(filter(None, map(Solved.compared, solved)), None)  # only one method has orders
        if outputs.as_json:
            print_json([*(answer for each in solved for answer in each.every_answer), *scored])
        else:
            width = page_width() if outputs.explain else None
            print_answers(problem, answers, width)
            if orders is not None:
                print_orders(*orders, width)
        say_remarks(answers)
        for answer in answers if outputs.explain else ():
            _say_conflict(f"{title(answer)}: these", answer.conflict)
        if outputs.plot is not None:
            _write_plot(instance, answers, scenario, outputs.plot)
        if outputs.report is not None:
            with apart_from_json(outputs.as_json):
                preparation = preparation_of(instance, variants, scenario)
                content = content_of(preparation, variants, answers, request.parameters, orders)
            _write_report(content, outputs.report)
    return int(any(answer.x is None for answer in answers))


@contextmanager
def _listing_a_conflict(problem: Problem, outputs: Outputs) -> Iterator[None]:
    try:
        yield
    except InfeasibleConstraints as error:
        if outputs.as_json:
            told = {"instance": problem.name, "status": "infeasible", "message": str(error), "conflict": error.conflict}
            print(json.dumps(told))
        if outputs.explain:
            _say_conflict("These", error.conflict)
        raise


def _say_conflict(subject: str, conflict: Sequence[str] | None) -> None:
    if conflict:
        say("\n  ".join([f"{subject} cannot all be met:", *conflict]))


def _check_destinations(outputs: Outputs) -> None:
    """Before the work, which may be long."""
    if outputs.plot is not None:
        from fgpbench.report.solve_plot import picture_format

        picture_format(outputs.plot)
    if outputs.report is not None:
        check_replaceable(outputs.report)
        check_writable(outputs.report)


def _write_plot(instance: Instance, answers: list[Answer], scenario: Scenario, path: Path) -> None:
    from fgpbench.report.solve_plot import plot_answers

    points = [
        (title(answer), "", answer.x)
        if answer.label or not answer.method
        else (answer.method, answer.options or "", answer.x)
        for answer in answers
    ]
    plot_answers(instance, points, scenario.tolerance, path)
    say(f"Wrote {path}")


def _write_report(content: Content, directory: Path) -> None:
    from fgpbench.report.manuscript.build import write_manuscript

    say(f"Wrote {write_manuscript(content, directory)}, with index.tex, tables/ and figures/ beside it")


def score(request: Request, *, at: list[str], as_json: bool) -> None:
    problem, scenario = request.load()
    points = read_points(at, problem.variables)
    with quick_start(problem), located(request.title):
        instance = single.prepared(problem, [], ranges=True, payoff=True)
        answers = [scored_point(instance, point, scenario) for point in points]
    if as_json:
        print_json(answers)
    else:
        print_answers(problem, answers)
    say_remarks(answers)
    if scenario.limit_scale != 1:
        say_notes(["--limit-scale changes no score: every solution is scored on the problem's own limits"])


def export(request: Request, *, method: str, options: list[str], out: Path) -> None:
    from fgpbench.solving.models import export_model

    (variant,) = variants_sharing([method], arguments.settings(options))
    problem, scenario = request.load()
    with quick_start(problem):
        with located(request.title):
            variant, *others = variant.expanded([problem])
            if others:
                example = order_text(variant.settings["order"])
                raise InputError(
                    f'order: a file holds the model of one order, and "all" stands for {len(others) + 1:,}. Give one, '
                    f"such as order={example}. `fgpbench solve` with order=all names the best"
                )
            instance = single.prepared(problem, [variant])
        notes = export_model(instance, variant, scenario, out)
    say_notes([*instance.notes, *notes])
    say(f"Wrote {out}")
