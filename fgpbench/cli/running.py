"""`run` and `verify`."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import Any

from fgpbench.cli.display import print_table, say, say_notes
from fgpbench.cli.shell import shell_word
from fgpbench.errors import listing
from fgpbench.lp.kernel.compiled import interpreted
from fgpbench.model.scenarios import AXES
from fgpbench.store.columns import SCORES
from fgpbench.store.folder import tidy
from fgpbench.store.summary import MethodSummary
from fgpbench.study.experiment import Experiment, load_experiment
from fgpbench.study.run import Progress, RunSummary, redone_methods, run_experiment
from fgpbench.study.small_runs import is_quicker_uncompiled
from fgpbench.study.summary import InstanceNotes

_LOG_SECONDS = 10.0
_MOST_ERRORS = 20


def run(
    path: Path,
    out: Path | None,
    jobs: int | None,
    engine: Any,
    scheduler: str | None,
    dry_run: bool,
    overwrite: bool,
    redo: list[str],
) -> int:
    experiment = load_experiment(path, engine)
    redone = redone_methods(experiment, redo)
    folder = out or experiment.default_folder()
    if dry_run:
        _print_plan(experiment, folder)
        return 0
    is_quick = jobs in (None, 1) and scheduler is None and is_quicker_uncompiled(experiment)
    with _progress() as progress, interpreted(is_quick):
        summary = run_experiment(experiment, folder, jobs, scheduler, overwrite, progress, redo=redone)
    say_notes(summary.notes)
    _print_summary(summary)
    _say_errors(summary)
    if _failing_methods(experiment, summary):
        say("For a traceback into your code, give the method to `fgpbench solve`.")
    if broken := _broken_methods(experiment, summary):
        say(f"Every row of {listing(broken)} failed. Fix the code and run again: the other rows are kept.")
    if broken or sum(error.rows for error in summary.errors) == summary.rows:
        return 1
    print(f"Next: fgpbench report {shell_word(folder)}")
    return 0


def _say_errors(summary: RunSummary) -> None:
    if not summary.errors:
        return
    sys.stdout.flush()
    count = sum(error.rows for error in summary.errors)
    say(f"{count:,} {'row has' if count == 1 else 'rows have'} the status `error`:")
    for error in summary.errors[:_MOST_ERRORS]:
        owner = f" of {error.method}" if error.method else ""
        say(f"  {error.rows:,} {'row' if error.rows == 1 else 'rows'}{owner}: {error.message}")
    if rest := len(summary.errors[_MOST_ERRORS:]):
        say(f"  and {rest:,} other causes, which the column `message` gives")


def _failing_methods(experiment: Experiment, summary: RunSummary) -> set[str]:
    """The labels of users' methods that have errors of their own."""
    own = {variant.label for variant in experiment.variants if not variant.method.is_built_in}
    return own & {error.method for error in summary.errors}


def _broken_methods(experiment: Experiment, summary: RunSummary) -> list[str]:
    """Users' methods that failed on every instance that could be prepared."""
    at_fault = _failing_methods(experiment, summary)
    return [each.label for each in summary.methods if each.label in at_fault and each.statuses["error"] == each.rows]


def verify(folder: Path, sample: int, run_code: bool) -> int:
    from fgpbench.study.verify import verify_results

    tidy(folder)
    verdict = verify_results(folder, sample, run_code=run_code)
    for fault in verdict.faults:
        print(f"fault: {fault}")
    say_notes(verdict.notes)
    print(f"{folder}: read {verdict.rows:,} rows in {verdict.parts:,} parts, and solved {verdict.solved:,} again.")
    print("Not verified." if verdict.faults else "Verified: every planned row is there once, and the sample agrees.")
    return int(bool(verdict.faults))


def _print_plan(experiment: Experiment, folder: Path) -> None:
    sources = experiment.sources
    rows = Counter[str]()
    for job in experiment.jobs:
        rows[job.variant.label] += job.rows
    print(f"{experiment.name}, into {folder}")
    print(f"instances: {len(sources):,} ({listing((source.name for source in sources), 4)})")
    axes = "; ".join(f"{axis.noun}s: {len(experiment.sweep.axes[axis.name]):,}" for axis in AXES)
    designs = ", ".join(member.design for member in experiment.sweep.design.members)
    print(f"weights: {designs}; {axes}\n")
    uses = {each.label: ", ".join(each.method.axes) or "-" for each in experiment.variants}
    print_table(["method", "uses", "rows"], ([label, uses[label], count] for label, count in rows.items()), left=2)
    print(f"\n{experiment.rows} rows planned")
    notes = InstanceNotes()
    for source in sources:
        for note in [source.infeasibility] if source.infeasibility else source.problem.notes if source.problem else []:
            notes.add(source.name, note)
    say_notes(notes.lines())


def _print_summary(summary: RunSummary) -> None:
    def row(method: MethodSummary) -> list[Any]:
        means = [None if mean is None else f"{mean:.3f}" for mean in method.means.values()]
        failed = method.statuses["limit"] + method.statuses["error"]
        counts = method.rows, method.statuses["infeasible"], failed, method.beyond_limit
        return [method.label, *counts, *means]

    averaged = [score.summary_label for score in SCORES if score.summary_label]
    print_table(["method", "rows", "infeas.", "failed", "beyond", *averaged], map(row, summary.methods))
    print("\nfailed: errors and time limits. beyond: solutions with an objective worse than its limit.")
    print(f"{', '.join(averaged)}: memberships, over all scenarios and instances.")
    done = f"{summary.new_rows:,} new, in {summary.seconds:.1f} s" if summary.new_rows else "nothing was left to do"
    print(f"{summary.rows:,} rows in {summary.folder} ({done})")


@contextmanager
def _progress() -> Iterator[Progress]:
    """A bar on a terminal, and an occasional line in a log."""
    started = monotonic()
    logged = monotonic()
    first = None

    def describe(done: int, planned: int, activity: str) -> str:
        nonlocal first
        first = done if first is None else first
        if activity:
            return f"{done:,} of {planned:,} rows, {activity}"
        rate = (done - first) / max(monotonic() - started, 1e-9)
        left = round((planned - done) / rate) if rate else None
        time_left = "?" if left is None else f"{left // 3600}:{left // 60 % 60:02}:{left % 60:02}"
        return f"{done:,} of {planned:,} rows, {rate:,.0f} rows/s, {time_left} left"

    def log(done: int, planned: int, activity: str) -> None:
        nonlocal logged
        text = describe(done, planned, activity)
        if monotonic() - logged > _LOG_SECONDS or done == planned:
            logged = monotonic()
            say(text)

    if not sys.stderr.isatty():
        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn
    from rich.progress import Progress as Bar

    description = TextColumn("{task.description}", markup=False)  # it may name an instance
    with Bar(BarColumn(24), description, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("starting", total=None)

        def show(done: int, planned: int, activity: str) -> None:
            bar.update(task, completed=done, total=planned, description=describe(done, planned, activity))

        yield show
