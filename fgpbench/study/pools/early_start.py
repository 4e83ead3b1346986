"""Local workers, and their start before the parent has loaded. So this imports nothing heavy at the top."""

import math
import os
import threading
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from fgpbench.formats.text import as_list
from fgpbench.study.processes import shielding_children, start_worker

WORKERS_SECONDS = 3.5  # of work as it is guessed, from which two workers save the time that they take to load
JOB_SECONDS = 0.003  # for a method on an instance, however few its scenarios
_VARIABLE_SECONDS = 1e-7  # for each variable, in one scenario of the fastest method
_MAX_MIN_SCENARIOS = 16  # of that method, which take as long as one of max-min
_USUAL_VARIABLES = 20


def parallel_on(size: int) -> Any:
    """A joblib `Parallel`. All those of one size share their processes."""
    from joblib import Parallel

    return Parallel(
        n_jobs=size,
        backend="loky",
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=start_worker,
        initargs=(os.getpid(),),
    )


def start_workers_early(experiment_file: Path, out: Path | None, jobs: int | None, overwrite: bool) -> None:
    """If a glance at the file shows that they will be needed. A wrong guess costs time, and changes no result."""
    if jobs is not None and jobs < 2:
        return
    try:
        stated = tomllib.loads(experiment_file.read_text(encoding="utf-8-sig"))
        folder = out or Path("results", stated.get("name", experiment_file.stem))
        will_have_workers = _least_seconds(stated) > WORKERS_SECONDS or jobs is not None
        is_needed = will_have_workers and (overwrite or not folder.exists())
    except (OSError, ValueError, TypeError, AttributeError, KeyError):  # the proper reading will say what is wrong
        return
    if is_needed:
        _start(jobs)


def _start(jobs: int | None) -> None:
    from joblib import cpu_count, delayed

    from fgpbench.lp.kernel.compiled import seems_cached

    size = jobs or cpu_count()
    if size == 1 or not seems_cached():  # or each worker would compile for itself
        return
    with shielding_children():
        answers = parallel_on(size)([delayed(os.getpid)()])

    def await_answer() -> None:
        with suppress(Exception):  # the run's own tasks will meet the same fault
            list(answers)

    threading.Thread(target=await_answer, daemon=True).start()


def _least_seconds(stated: dict[str, Any]) -> float:
    """A lower guess than that of the plan, since workers that load in vain slow the parent down."""
    methods = as_list(stated.get("methods", "fgp"))
    scenarios = sum(_scenarios_of(method, stated.get("sweep", {})) for method in methods)
    seconds = 0.0
    for entry in as_list(stated["instances"]):
        sizes = as_list(entry.get("variables", _USUAL_VARIABLES))
        grid = math.prod(len(as_list(value)) for key, value in entry.items() if key != "variables")
        for_all_sizes = JOB_SECONDS * len(methods) * len(sizes) + _VARIABLE_SECONDS * scenarios * sum(sizes)
        seconds += grid * entry.get("count", 1) * for_all_sizes
    return seconds


def _scenarios_of(method: Any, sweep: dict[str, Any]) -> float:
    """Counted in those of the fastest method. Max-min has no weights."""
    name = method.get("name", "") if isinstance(method, dict) else method
    if name.startswith("fgp"):
        return math.prod(map(_count_of, sweep.values()))
    return _MAX_MIN_SCENARIOS * _count_of(sweep.get("tolerances", 1))


def _count_of(axis: Any) -> float:
    """Of a list of values or designs, a range, or a single value."""
    return float(sum(item.get("count", 1) if isinstance(item, dict) else 1 for item in as_list(axis)))
