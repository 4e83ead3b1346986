"""The main job: do the chunks that a folder lacks."""

import os
import pickle
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from itertools import chain
from numbers import Integral
from pathlib import Path
from time import perf_counter
from typing import Any

from fgpbench.errors import InputError, RunError
from fgpbench.formats.text import as_list, checked_path
from fgpbench.lp.kernel.compiled import compile_kernels
from fgpbench.model.status import EngineChoice
from fgpbench.solving.rows import Stopwatch
from fgpbench.solving.variants import GivenMethod
from fgpbench.store.contents import Results, open_results
from fgpbench.store.folder import Store, open_store
from fgpbench.store.machine import peak_memory, usable_cores
from fgpbench.store.manifest import Attempt
from fgpbench.store.revision import Revision, revise
from fgpbench.store.summary import MethodSummary, has_errors, summarise
from fgpbench.store.writer import Writer
from fgpbench.study.changes import defaults_differ, outdated, stored_defaults
from fgpbench.study.cluster import connected
from fgpbench.study.cluster_pool import ClusterPool
from fgpbench.study.experiment import Experiment, load_experiment
from fgpbench.study.methods import variants_named
from fgpbench.study.processes import interrupted
from fgpbench.study.resume import resume
from fgpbench.study.schedule import Schedule
from fgpbench.study.small_runs import repays_workers
from fgpbench.study.summary import Failure, InstanceNotes, failures_in
from fgpbench.study.tasks import TaskResult
from fgpbench.study.workers import LocalPool

Progress = Callable[[int, int, str], None]  # rows done, rows planned, and any long preparation under way


@dataclass(frozen=True)
class RunSummary:
    """What a result folder holds after `run`.

    Attributes:
        folder: The result folder.
        rows: How many rows it holds.
        new_rows: How many of them this call made.
        seconds: The wall time of this call, without reading the experiment file.
        methods: One summary for each method with its options. It has `method`, `options`, `label`, `rows`, `statuses`
            (rows by status), `means` (by score, over instances), `beyond_limit` (a count of rows) and `seconds`.
        notes: What was repaired, which instances could not be prepared, and the like.
        errors: The distinct causes of the rows with the status "error", the most frequent first. Each has `method` (a
            label, or None if the instance could not be prepared), `rows` and `message`. That of a user's code ends
            with its file and line.

    Examples:
        >>> import fgpbench
        >>> summary = fgpbench.run({"methods": ["fgp", "shih"], "instances": [{"catalog": "one-level"}]}, jobs=1)
        >>> [(method.label, method.statuses["optimal"]) for method in summary.methods]
        [('fgp', 1), ('shih', 1)]
    """

    folder: Path
    rows: int
    new_rows: int
    seconds: float
    methods: list[MethodSummary]
    notes: list[str]
    errors: list[Failure] = field(default_factory=list)


def run(
    experiment: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    engine: EngineChoice = "auto",
    scheduler: str | None = None,
    overwrite: bool = False,
    redo: GivenMethod | Sequence[GivenMethod] = (),
) -> RunSummary:
    """Run an experiment into a result folder, going on from whatever is there.

    A Python file that the experiment names as a method or a family is executed.

    Args:
        experiment: The path of the experiment's TOML file, or a dict with the same keys, which is left as it is. In a
            dict, a `Method`, a `Family` or a `Problem` may stand for a name or a file, and paths start from the
            current folder.
        out: The result folder. The default is results/NAME, after the experiment's name.
        jobs: The number of worker processes. By default every usable core has one, unless the run is too small to
            repay their start.
        engine: "auto" uses the compiled kernel where it can, and "highs" uses HiGHS instead.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        overwrite: Whether to remove the folder's results first. Files that fgpbench did not write stay.
        redo: A method of the experiment, or several, by name or label, whose stored rows are to be solved again.

    Returns:
        A summary of the whole folder. A scenario that fails does not raise: its row has the status "error".

    Raises:
        InputError: The file or an argument is not valid, or the folder holds the results of another experiment.
        RunError: The work could not be finished, as when the disk is full. Finished rows are kept for the next call.

    Examples:
        A second call solves only what the experiment has gained.

        >>> import fgpbench
        >>> experiment = {"instances": [{"catalog": "abo-sinna-baky-2010"}], "sweep": {"tolerances": [1, 2]}}
        >>> fgpbench.run(experiment, "tolerances", jobs=1).new_rows
        2
        >>> experiment["sweep"]["tolerances"].append(3)
        >>> summary = fgpbench.run(experiment, "tolerances", jobs=1)
        >>> summary.rows, summary.new_rows
        (3, 1)
    """
    loaded = load_experiment(experiment, engine)
    folder = Path(checked_path("out", out)) if out not in (None, "") else loaded.default_folder()
    try:
        return run_experiment(loaded, folder, jobs, scheduler, overwrite, redo=redone_methods(loaded, redo))
    finally:
        for each in loaded.own_objects:
            each.pass_over_own_changes()


def redone_methods(experiment: Experiment, redo: object) -> set[tuple[str, str]]:
    """The keys of the variants that `redo` names."""
    named = as_list(() if redo is None else redo)
    return {variant.key for given in named for variant in variants_named(experiment.variants, given)}


def run_experiment(
    experiment: Experiment,
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = lambda done, planned, activity: None,
    *,
    redo: Collection[tuple[str, str]] = (),
) -> RunSummary:
    """`run`, for an experiment that is loaded already."""
    workers = _checked_workers(experiment, jobs, scheduler)
    started = perf_counter()
    notes = []
    corrected = InstanceNotes()
    with open_store(folder) as store:
        while True:
            experiment, stored, repairs = resume(experiment, store, overwrite, redo)
            notes += repairs
            work = _Work(experiment, store, stored, progress, scheduler)
            try:
                work.finish(workers)
                break
            except _DefaultsCorrected as correction:
                stored = open_results(folder)
                revise(store, stored, Revision(dropped_instances={correction.instance}), stored.manifest)
                corrected.add(correction.instance, "its stored defaults are not those found now", " was done afresh: ")
                overwrite = False
                redo = ()
        labels = {variant.key: variant.label for variant in experiment.variants}
        parts = stored.run_parts | work.writer.run_parts
        return RunSummary(
            folder=folder,
            rows=experiment.rows,
            new_rows=stored.coverage.missing_rows,
            seconds=perf_counter() - started,
            methods=summarise(chain.from_iterable(parts.values()), labels),
            notes=[*notes, *corrected.lines(), *work.notes()],
            errors=failures_in((path for path, chunks in parts.items() if has_errors(chunks)), labels),
        )


def _checked_workers(experiment: Experiment, jobs: object, scheduler: object) -> int:
    """Their number. Code that cannot reach them is refused now, before the folder is touched."""
    if jobs is not None and (not isinstance(jobs, Integral) or int(jobs) < 1):
        raise InputError(f"jobs: give 1 or more, not {jobs!r}. Leave it out to use every core")
    if not isinstance(scheduler, str | None):
        raise InputError(f'scheduler: give an address such as "tcp://127.0.0.1:8786", not {type(scheduler).__name__}')
    if jobs is None:
        jobs = usable_cores() if repays_workers(experiment) else 1
    count = int(jobs)
    if count > 1 or scheduler is not None:
        pickle.dumps(experiment.own_objects)
    return count


class _DefaultsCorrected(Exception):
    """An earlier version prepared this instance differently, so its rows have other memberships."""

    def __init__(self, instance: str) -> None:
        self.instance = instance


class _Work:
    """One attempt at the rows that a folder lacks."""

    def __init__(
        self, experiment: Experiment, store: Store, stored: Results, progress: Progress, scheduler: str | None
    ) -> None:
        self._experiment = experiment
        self._store = store
        self._stored = stored
        self._progress = progress
        self._scheduler = scheduler
        self._defaults = stored_defaults(stored) if stored.coverage.missing_rows else {}
        self._planned_rows = experiment.rows
        self._done_rows = self._planned_rows - stored.coverage.missing_rows
        self._watch = Stopwatch()
        self._peak_memory = 0
        self._schedule = Schedule(experiment, stored.coverage, stored.content_hashes, remote=scheduler is not None)
        self._instance_notes = InstanceNotes()
        self.writer = Writer(store, set(stored.content_hashes))

    def notes(self) -> list[str]:
        return self._instance_notes.lines(": see instances/")

    def finish(self, jobs: int) -> None:
        self._copy_problems()
        manifest = self._stored.manifest
        if manifest.complete and self._schedule.is_empty:
            return
        started = perf_counter()
        self._progress(self._done_rows, self._planned_rows, self._schedule.activity)
        if jobs > 1 and self._scheduler is None:
            compile_kernels()
        with self.writer.writing(is_urgent=interrupted.is_set), ExitStack() as held:
            cluster = None if self._scheduler is None else held.enter_context(connected(self._scheduler))
            pool = ClusterPool(cluster) if cluster else LocalPool(jobs)
            for result in held.enter_context(closing(pool.results(self._schedule.next_task))):
                self._accept(result)
        if lost_rows := self._planned_rows - self._done_rows:
            raise RunError(f"{lost_rows:,} rows were lost with their workers. Run the same command again")
        attempt = Attempt(
            jobs=pool.size,
            rows=self._stored.coverage.missing_rows,
            wall_seconds=perf_counter() - started,
            phase_seconds=self._watch.seconds,
            peak_memory_bytes=max(self._peak_memory, peak_memory()),
        )
        self._store.write_manifest(replace(manifest, complete=True, attempts=[*manifest.attempts, attempt]))

    def _copy_problems(self) -> None:
        """Those that no family makes, so that the folder can be verified wherever it goes."""
        for source in self._experiment.sources:
            name = f"problems/{source.fingerprint}.toml"
            if source.problem and not source.infeasibility and not (self._store.folder / name).exists():
                from fgpbench.formats.problem_writer import problem_text  # generated instances do without it

                self._store.write(name, problem_text(source.problem).encode())

    def _accept(self, result: TaskResult) -> None:
        if interrupted.is_set():  # the result may hold errors that the interruption caused
            raise KeyboardInterrupt
        received = perf_counter()
        self._review(result)
        self._schedule.accept(result)
        self.writer.add([prepared.record for prepared in result.prepared], result.rows, result.chunks)
        self._watch.add(result.seconds | {"write": perf_counter() - received})
        self._peak_memory = max(self._peak_memory, result.peak_memory)
        self._done_rows += sum(chunk.rows for chunk in result.chunks)
        self._progress(self._done_rows, self._planned_rows, self._schedule.activity)

    def _review(self, result: TaskResult) -> None:
        for record in (prepared.record for prepared in result.prepared):
            name = record.instance
            now = record.content_hash
            if now and self._stored.content_hashes.get(name) not in (None, now):
                raise outdated(self._store.folder, [f"the family {record.family} now makes another {name}"])
            if name in self._defaults and defaults_differ(self._defaults[name], record):
                raise _DefaultsCorrected(name)
            if record.message is not None:
                self._instance_notes.add(name, record.message, " could not be prepared: ")
            for note in record.notes or ():
                self._instance_notes.add(name, note)
