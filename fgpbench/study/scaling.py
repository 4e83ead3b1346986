"""A scaling study. Every trial is a whole run in a new process, so its time includes start-up and Parquet."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from subprocess import PIPE
from time import perf_counter, sleep
from typing import Any

import psutil

from fgpbench.errors import InputError, RunError
from fgpbench.store.arrow_arrays import table_of
from fgpbench.store.folder import SCALING, open_store
from fgpbench.store.machine import usable_cores
from fgpbench.store.manifest import read_manifest
from fgpbench.store.parts import encode
from fgpbench.store.speedup import PHASES, TRIALS, Scaling, analyse
from fgpbench.study.experiment import Experiment, Job
from fgpbench.study.resume import earlier_manifest, new_manifest

_MOST_JOBS = 4096
_SAMPLING_SECONDS = 0.25  # rare enough not to slow the trial


@dataclass(frozen=True, kw_only=True)
class _Setting:
    study: str
    jobs: int
    experiment: Experiment
    variables: int | None = None


def scale_experiment(
    experiment: Experiment, counts: list[int] | None, folder: Path, overwrite: bool, say: Callable[[str], None]
) -> Scaling:
    """Strong scaling: the same work. Weak: a copy of every instance for each worker. Size: one worker, by size."""
    cores = usable_cores()
    counts = sorted({1, *(counts or [*(2**power for power in range(cores.bit_length())), cores])})
    if counts[0] < 1 or counts[-1] > _MOST_JOBS:
        raise InputError(f"jobs: give worker counts from 1 to {_MOST_JOBS}, such as 1,2,4")
    experiment = _without_generated_problems(experiment).with_default_solutions(False)
    trials: list[dict[str, Any]] = []
    with open_store(folder) as store:
        if earlier_manifest(store, overwrite) is not None:
            raise InputError(f"{folder} holds results already. Give another --out, or pass --overwrite to replace them")
        settings = [_Setting(study="strong", jobs=jobs, experiment=experiment) for jobs in counts]
        settings += [_Setting(study="weak", jobs=jobs, experiment=_copied(experiment, jobs)) for jobs in counts[1:]]
        settings += [
            _Setting(study="size", jobs=1, experiment=replace(experiment, jobs=jobs), variables=size)
            for size, jobs in _by_size(experiment)
        ]
        manifest = replace(new_manifest("scaling", experiment, folder), jobs=counts, repeats=experiment.repeats)
        store.write_manifest(manifest)
        say("warming up")
        warm_up = _Setting(study="strong", jobs=min(cores, counts[-1]), experiment=experiment)
        _trial(warm_up, folder)  # fills the caches of kernels and files
        for repeat in range(experiment.repeats):
            # Interleaved, and reversed in turn, so that a drift in the machine's speed favours no setting.
            for setting in settings[:: -1 if repeat % 2 else 1]:
                trials.append(_trial(setting, folder) | {"repeat": repeat, "oversubscribed": setting.jobs > cores})
                store.write(SCALING, encode(table_of(trials, TRIALS), []).content)
                what = f"{setting.variables} variables" if setting.variables else f"jobs = {setting.jobs}"
                count = f"{len(trials)} of {len(settings) * experiment.repeats}"
                say(f"{count}: {setting.study}, {what}: {trials[-1]['wall_seconds']:.2f} s")
        store.write_manifest(replace(manifest, complete=True))
    return analyse(trials)


def _without_generated_problems(experiment: Experiment) -> Experiment:
    """A trial times the making of every instance, even one that planning has made already."""
    sources = {source.name: replace(source, generated=None) for source in experiment.sources}
    return replace(experiment, jobs=[replace(job, source=sources[job.source.name]) for job in experiment.jobs])


def _copied(experiment: Experiment, copies: int) -> Experiment:
    jobs = [
        replace(job, source=replace(job.source, name=f"{job.source.name} #{copy}"))
        for copy in range(copies)
        for job in experiment.jobs
    ]
    return replace(experiment, jobs=jobs)


def _by_size(experiment: Experiment) -> list[tuple[int, list[Job]]]:
    sizes = {source.name: len(source.make().variables) for source in experiment.sources}
    groups = defaultdict(list)
    for job in experiment.jobs:
        groups[sizes[job.source.name]].append(job)
    return sorted(groups.items()) if len(groups) > 1 else []


def _trial(setting: _Setting, folder: Path) -> dict[str, Any]:
    # Beside the study, so that the disk is the one that the user chose.
    with tempfile.TemporaryDirectory(prefix=".trial-", dir=folder, ignore_cleanup_errors=True) as scratch:
        order = pickle.dumps((setting.experiment, Path(scratch), setting.jobs))
        command = [sys.executable, "-m", "fgpbench.study.trial", str(os.getpid())]
        started = perf_counter()
        with (
            ThreadPoolExecutor(1) as watcher,
            subprocess.Popen(command, stdin=PIPE, stdout=subprocess.DEVNULL, stderr=PIPE) as trial,
        ):
            total_memory = watcher.submit(watch_memory, trial)
            try:
                errors = trial.communicate(order)[1]
            finally:
                trial.kill()  # if it was interrupted
            wall = perf_counter() - started
        if trial.returncode:
            lines = errors.decode(errors="replace").strip().splitlines()
            cause = lines[-1] if lines else f"exit status {trial.returncode}"
            raise RunError(f"a trial with {setting.jobs} workers failed: {cause}")
        (attempt,) = read_manifest(Path(scratch)).attempts
    return {
        "study": setting.study,
        "jobs": setting.jobs,
        "variables": setting.variables,
        "rows": attempt.rows,
        "wall_seconds": wall,
        **{f"{phase}_seconds": attempt.phase_seconds.get(phase, 0.0) for phase in PHASES},
        "scenarios_per_second": attempt.rows / wall,
        "peak_memory_bytes": attempt.peak_memory_bytes,
        "total_memory_bytes": max(total_memory.result(), attempt.peak_memory_bytes),  # samples may miss a short peak
    }


def watch_memory(trial: subprocess.Popen[bytes]) -> int:
    """The most that a trial and its workers are seen to hold at once, until it ends."""
    most = 0
    while trial.poll() is None:
        with suppress(psutil.Error):  # one of them has just ended
            parent = psutil.Process(trial.pid)
            most = max(most, sum(each.memory_info().rss for each in [parent, *parent.children(recursive=True)]))
        sleep(_SAMPLING_SECONDS)
    return most
