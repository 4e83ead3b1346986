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
from fgpbench.store.manifest import (
    Attempt,
    Manifest,
)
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
    folder: Path
    rows: int
    new_rows: int  # made by this call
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
    """Run an experiment file into `out` (results/NAME by default), going on from whatever is there."""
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
    folder = store.folder
    manifest = new_manifest("run", experiment, folder)
    earlier = earlier_manifest(store, overwrite)
    if earlier and earlier.kind != "run":
        raise outdated(folder, ["it is the folder of a scaling study"])
    stored = Results.scan(folder, earlier or manifest)
    require_same_experiment(stored, manifest.experiment)
    manifest = replace(manifest, attempts=stored.manifest.attempts)
    stored = replace(stored, manifest=manifest)  # the plan may have grown
    work = _Work(experiment, store, stored, remote=scheduler is not None)
    is_sound = not (stored.damaged or stored.coverage.surplus)
    has_work = not (work.schedule.is_empty and is_sound and earlier and earlier.complete)
    if has_work:
        store.write_manifest(manifest)  # first, so that the format version is raised before any part changes
    kept = repair(store, stored)
    _keep_problems(experiment, store)
    if has_work:
        work.do(manifest, jobs, scheduler, progress)
    variants = [(variant.name, variant.text) for variant in experiment.variants]
    return RunSummary(
        folder=folder,
        rows=experiment.rows,
        new_rows=stored.coverage.missing_rows,
        seconds=perf_counter() - started,
        methods=summarise(kept + work.writer.chunks, variants),
        notes=[*repair_notes(stored), *work.notes],
    )


def _keep_problems(experiment: Experiment, store: Store) -> None:
    """A copy of each typed problem, so that the folder can be verified wherever it goes."""
    for source in experiment.sources:
        name = f"problems/{source.fingerprint}.toml"
        if source.problem is not None and not (store.folder / name).exists():
            store.write(name, problem_text(source.problem).encode())


class _Work:
    def __init__(self, experiment: Experiment, store: Store, stored: Results, remote: bool) -> None:
        self._store = store
        self._hashes = stored.content_hashes
        self._defaults = stored_defaults(stored) if stored.coverage.missing_rows else {}
        self._missing_rows = stored.coverage.missing_rows
        self.schedule = Schedule(experiment, stored.coverage, self._hashes, remote)
        self.writer = Writer(store, set(self._hashes))
        self.notes: dict[str, None] = {}

    def do(self, manifest: Manifest, jobs: int, scheduler: str | None, progress: Progress) -> None:
        started, watch, memory, planned = perf_counter(), Stopwatch(), 0, manifest.planned_rows
        done = planned - self._missing_rows
        progress(done, planned)
        if jobs > 1 and scheduler is None and not seems_cached():  # once here, and not in every worker
            compile_kernels()
        try:
            with pool(jobs, scheduler) as workers, closing(workers.results(self.schedule.next_task)) as results:
                for result in results:
                    if interrupted.is_set():  # the result may hold errors that the interruption caused
                        raise KeyboardInterrupt
                    received = perf_counter()
                    self._review(result)
                    self.schedule.accept(result)
                    self.writer.add([prepared.record for prepared in result.prepared], result.rows, result.chunks)
                    watch.add(result.seconds | {"write": perf_counter() - received})
                    memory = max(memory, result.peak_memory)
                    done += sum(chunk.rows for chunk in result.chunks)
                    progress(done, planned)
        except BaseException:
            with suppress(RunError):  # the first failure is the one to report
                self.writer.flush()
            raise
        self.writer.flush()
        if done != planned:
            raise RunError(f"{planned - done:,} rows were lost with their workers. Run the same command again")
        attempt = Attempt(
            jobs=workers.size,
            rows=self._missing_rows,
            wall_seconds=perf_counter() - started,
            phase_seconds=watch.seconds,
            peak_memory_bytes=max(memory, peak_memory()),
        )
        self._store.write_manifest(replace(manifest, complete=True, attempts=[*manifest.attempts, attempt]))

    def _review(self, result: TaskResult) -> None:
        if result.has_compiled and not has_compiled():
            self.notes["the workers had to compile the kernels, which is in no row's time"] = None
        for record in (prepared.record for prepared in result.prepared):
            name, now = record.instance, record.content_hash
            if now and self._hashes.get(name) not in (None, now):
                raise outdated(self._store.folder, [f"the family {record.family} now makes another {name}"])
            if name in self._defaults and defaults_differ(self._defaults[name], record):
                raise _DefaultsCorrected(name)
            if record.message is not None:
                self.notes[f"{name} could not be prepared: {record.message}"] = None
            self.notes.update(dict.fromkeys(f"{name}: {note}" for note in record.notes or ()))
