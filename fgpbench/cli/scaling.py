"""`scale`."""

from pathlib import Path
from typing import Any

from fgpbench.cli import arguments
from fgpbench.cli.display import print_table, say
from fgpbench.store.speedup import Measured
from fgpbench.study.experiment import load_experiment
from fgpbench.study.scaling import scale_experiment

_COLUMNS = ["scenarios", "wall s", "range", "scenarios/s", "total MB"]


def scale(path: Path, jobs: str | None, out: Path | None, overwrite: bool) -> None:
    counts = None if jobs is None else arguments.listed("--jobs", jobs, int, "1,2,4")
    experiment = load_experiment(path)
    folder = out or experiment.default_folder("-scaling")
    result = scale_experiment(experiment, counts, folder, overwrite, say)
    for title, series in (
        ("Strong scaling: the same work", result.strong),
        ("Weak scaling: the same work a worker", result.weak),
    ):
        print(title)
        rows = (
            [f"{m.jobs} *" if m.oversubscribed else str(m.jobs), *_cells(m), f"{m.speedup:.2f}", f"{m.efficiency:.0%}"]
            for m in series
        )
        print_table(["jobs", *_COLUMNS, "speed-up", "efficiency"], rows)
        print()
    if any(m.oversubscribed for m in result.strong):
        print("* more workers than usable cores: left out of the fit")
    fraction = "needs three usable counts" if result.serial_fraction is None else f"{result.serial_fraction:.3f}"
    print(f"Fitted serial fraction (Amdahl): {fraction}\n")
    if result.size:
        print("Growth with size, on one worker")
        rows = ([m.variables, *_cells(m), f"{1e6 * m.phase_seconds['solve'] / m.rows:,.1f}"] for m in result.size)
        print_table(["variables", *_COLUMNS, "solve us/scenario"], rows)
        print(f"\nSolve time for a scenario grows as variables^{result.size_exponent:.2f}")
    else:
        print("Growth with size needs instances of two sizes or more.")
    print(f"Stored in {folder}")


def _cells(m: Measured) -> list[Any]:
    times = f"{m.wall_seconds:.2f}", f"{m.fastest:.2f}-{m.slowest:.2f}"
    return [m.rows, *times, round(m.rows / m.wall_seconds), m.total_memory_bytes and round(m.total_memory_bytes / 1e6)]
