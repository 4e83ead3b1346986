"""The main job: do the chunks that a folder lacks."""

import os
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter

from fgpbench.errors import InputError, RunError
from fgpbench.formats.problem_writer import problem_text
from fgpbench.lp.kernel.compiled import has_compiled, seems_cached
from fgpbench.model.status import EngineChoice
from fgpbench.solving.rows import Stopwatch
from fgpbench.store.folder import Store, open_store
from fgpbench.store.machine import peak_memory, usable_cores
from fgpbench.store.manifest import Attempt
from fgpbench.store.repair import defaults_differ, forget_instance, repair, repair_notes, stored_defaults
from fgpbench.store.results import Results, open_results
from fgpbench.store.summary import MethodSummary, summarise
from fgpbench.store.writer import Writer
from fgpbench.study.experiment import Experiment, load_experiment
from fgpbench.study.processes import interrupted
from fgpbench.study.resume import earlier_manifest, new_manifest, outdated, require_same_experiment
from fgpbench.study.schedule import Schedule
from fgpbench.study.tasks import TaskResult, compile_kernels
from fgpbench.study.workers import pool

Progress = Callable[[int, int], None]  # rows done, and rows planned


@dataclass(frozen=True)
class RunSummary:
    """What a result folder holds after `run`.

    Attributes:
        folder: The result folder.
        rows: How many rows it holds.
        new_rows: How many of them this call made.
        seconds: The wall time of this call, without reading the experiment file.
        methods: One summary for each method with its options. It has `method`, `options`, `rows`, `statuses` (rows by
            status), `means` (by score, over instances), `beyond_limit` (a count of rows) and `seconds`.
        notes: What was repaired, which instances could not be prepared, and the like.
    """

    folder: Path
    rows: int
    new_rows: int
    seconds: float
    methods: list[MethodSummary]
    notes: list[str]


def run(
    experiment: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    engine: EngineChoice = "auto",
    scheduler: str | None = None,
    overwrite: bool = False,
) -> RunSummary:
    """Run an experiment file into a result folder, going on from whatever is there.

    Args:
        experiment: The path of the experiment's TOML file.
        out: The result folder. The default is results/NAME, after the experiment's name.
        jobs: The number of worker processes. By default every usable core has one.
        engine: "auto" uses the compiled kernel where it can, and "highs" uses HiGHS instead.
        scheduler: The address of a Dask scheduler, whose workers then do the work.
        overwrite: Whether to remove the folder's results first. Files that fgpbench did not write stay.

    Returns:
        A summary of the whole folder. A scenario that fails does not raise: its row has the status "error".

    Raises:
        InputError: The file or an argument is not valid, or the folder holds the results of another experiment.
        RunError: The work could not be finished, as when the disk is full. Finished rows are kept for the next call.
    """
    loaded = load_experiment(experiment, engine)
    return run_experiment(loaded, Path(out or loaded.default_folder()), jobs, scheduler, overwrite)


def run_experiment(
    experiment: Experiment,
    folder: Path,
    jobs: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = lambda done, planned: None,
) -> RunSummary:
    """`run`, for an experiment that is loaded already."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs: give 1 or more, not {jobs}. Leave it out to use every core")
    started = perf_counter()
    notes = []
    with open_store(folder) as store:
        while True:
            try:
                summary = _resume(experiment, store, jobs or usable_cores(), scheduler, overwrite, progress)
            except _DefaultsCorrected as correction:
                forget_instance(store, open_results(folder), correction.instance)
                notes.append(f"{correction.instance} was done afresh: its stored defaults are not those found now")
                overwrite = False
            else:
                return replace(summary, seconds=perf_counter() - started, notes=[*notes, *summary.notes])


class _DefaultsCorrected(Exception):
    """An earlier version prepared this instance differently, so its rows are on another yardstick."""

    def __init__(self, instance: str) -> None:
        self.instance = instance


def _resume(
    experiment: Experiment, store: Store, jobs: int, scheduler: str | None, overwrite: bool, progress: Progress
) -> RunSummary:
    started = perf_counter()
    stored, was_complete = _stored_under_new_plan(experiment, store, overwrite)
    work = _Work(experiment, store, stored, progress, remote=scheduler is not None)
    is_sound = not (stored.damaged or stored.coverage.surplus)
    has_work = not (was_complete and is_sound and work.schedule.is_empty)
    if has_work:
        store.write_manifest(stored.manifest)  # first, so that the format version is raised before any part changes
    kept = repair(store, stored)
    _keep_problems(experiment, store)
    if has_work:
        attempt = work.do(jobs, scheduler)
        store.write_manifest(replace(stored.manifest, complete=True, attempts=[*stored.manifest.attempts, attempt]))
    variants = [(variant.name, variant.text) for variant in experiment.variants]
    return RunSummary(
        folder=store.folder,
        rows=experiment.rows,
        new_rows=stored.coverage.missing_rows,
        seconds=perf_counter() - started,
        methods=summarise(kept + work.writer.chunks, variants),
        notes=[*repair_notes(stored), *work.notes],
    )


def _stored_under_new_plan(experiment: Experiment, store: Store, overwrite: bool) -> tuple[Results, bool]:
    """What the folder holds, set against a plan that may have grown, and whether its earlier plan was complete."""
    manifest = new_manifest("run", experiment, store.folder)
    earlier = earlier_manifest(store, overwrite)
    if earlier and earlier.kind != "run":
        raise outdated(store.folder, ["it is the folder of a scaling study"])
    stored = Results.scan(store.folder, earlier or manifest)
    require_same_experiment(stored, manifest.experiment)
    manifest = replace(manifest, attempts=stored.manifest.attempts)
    return replace(stored, manifest=manifest), earlier is not None and earlier.complete


def _keep_problems(experiment: Experiment, store: Store) -> None:
    """A copy of each typed problem, so that the folder can be verified wherever it goes."""
    for source in experiment.sources:
        name = f"problems/{source.fingerprint}.toml"
        if source.problem is not None and not (store.folder / name).exists():
            store.write(name, problem_text(source.problem).encode())


class _Work:
    """One attempt at the rows that a folder lacks."""

    def __init__(self, experiment: Experiment, store: Store, stored: Results, progress: Progress, remote: bool) -> None:
        self._store = store
        self._hashes = stored.content_hashes
        self._defaults = stored_defaults(stored) if stored.coverage.missing_rows else {}
        self._missing_rows = stored.coverage.missing_rows
        self._planned_rows = experiment.rows
        self._done_rows = self._planned_rows - self._missing_rows
        self._progress = progress
        self._watch = Stopwatch()
        self._peak_memory = 0
        self.schedule = Schedule(experiment, stored.coverage, self._hashes, remote)
        self.writer = Writer(store, set(self._hashes))
        self.notes: dict[str, None] = {}

    def do(self, jobs: int, scheduler: str | None) -> Attempt:
        started = perf_counter()
        self._progress(self._done_rows, self._planned_rows)
        if jobs > 1 and scheduler is None and not seems_cached():  # once here, and not in every worker
            compile_kernels()
        try:
            worker_count = self._run_tasks(jobs, scheduler)
        except BaseException:
            with suppress(RunError):  # the first failure is the one to report
                self.writer.flush()
            raise
        self.writer.flush()
        if lost_rows := self._planned_rows - self._done_rows:
            raise RunError(f"{lost_rows:,} rows were lost with their workers. Run the same command again")
        return Attempt(
            jobs=worker_count,
            rows=self._missing_rows,
            wall_seconds=perf_counter() - started,
            phase_seconds=self._watch.seconds,
            peak_memory_bytes=max(self._peak_memory, peak_memory()),
        )

    def _run_tasks(self, jobs: int, scheduler: str | None) -> int:
        """Gives the number of workers."""
        with pool(jobs, scheduler) as workers, closing(workers.results(self.schedule.next_task)) as results:
            for result in results:
                if interrupted.is_set():  # the result may hold errors that the interruption caused
                    raise KeyboardInterrupt
                received = perf_counter()
                self._review(result)
                self.schedule.accept(result)
                self.writer.add([prepared.record for prepared in result.prepared], result.rows, result.chunks)
                self._account_for(result, write_seconds=perf_counter() - received)
        return workers.size

    def _account_for(self, result: TaskResult, write_seconds: float) -> None:
        self._watch.add(result.seconds | {"write": write_seconds})
        self._peak_memory = max(self._peak_memory, result.peak_memory)
        self._done_rows += sum(chunk.rows for chunk in result.chunks)
        self._progress(self._done_rows, self._planned_rows)

    def _review(self, result: TaskResult) -> None:
        if result.has_compiled and not has_compiled():
            self.notes["the workers had to compile the kernels, which is in no row's time"] = None
        for record in (prepared.record for prepared in result.prepared):
            name = record.instance
            now = record.content_hash
            if now and self._hashes.get(name) not in (None, now):
                raise outdated(self._store.folder, [f"the family {record.family} now makes another {name}"])
            if name in self._defaults and defaults_differ(self._defaults[name], record):
                raise _DefaultsCorrected(name)
            if record.message is not None:
                self.notes[f"{name} could not be prepared: {record.message}"] = None
            self.notes.update(dict.fromkeys(f"{name}: {note}" for note in record.notes or ()))
