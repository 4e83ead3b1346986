"""Local workers, and their start before the parent has loaded. So this imports nothing heavy at the top."""

import math
import os
import threading
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

from fgpbench.study.processes import shielding_children, start_worker

_SURELY_LONG = 3_000_000  # scenarios times variables: some seconds of the fastest method
_INSTANCE_SCENARIOS = 200  # that take as long as preparing their instance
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
    if jobs == 1:
        return
    try:
        stated = tomllib.loads(experiment_file.read_text(encoding="utf-8-sig"))
        folder = out or Path("results", stated.get("name", experiment_file.stem))
        is_needed = _work_in(stated) >= _SURELY_LONG and (overwrite or not folder.exists())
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


def _work_in(stated: dict[str, Any]) -> float:
    scenarios = math.prod(map(_count_of, stated.get("sweep", {}).values()))
    rows = _INSTANCE_SCENARIOS + scenarios * len(_listed(stated.get("methods", "fgp")))
    work = 0.0
    for entry in _listed(stated["instances"]):
        sizes = _listed(entry.get("variables", _USUAL_VARIABLES))
        grid = math.prod(len(_listed(value)) for key, value in entry.items() if key != "variables")
        work += rows * grid * entry.get("count", 1) * sum(sizes)
    return work


def _count_of(axis: Any) -> float:
    """Of a list of values or designs, a range, or a single value."""
    return float(sum(item.get("count", 1) if isinstance(item, dict) else 1 for item in _listed(axis)))


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]
