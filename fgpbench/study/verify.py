"""Checks a result folder against its own manifest, and solves a sample of its rows again."""

import os
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fgpbench.errors import FgpbenchError, listing
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import AXES, WEIGHTS, Scenarios
from fgpbench.solving.axes import checked_axes
from fgpbench.solving.designs import Owners, stored_design
from fgpbench.solving.rows import Settings, Stopwatch, solve_rows
from fgpbench.solving.single import prepared
from fgpbench.store.contents import Results, open_results
from fgpbench.store.coverage import Coverage
from fgpbench.store.files import is_desktop_file
from fgpbench.store.manifest import PlannedExperiment
from fgpbench.store.parts import PART_NAME, JobKey, read_part
from fgpbench.store.upgrade import read_instances
from fgpbench.study.preparation import HIERARCHY_FACTS
from fgpbench.study.recipes import Recipes
from fgpbench.thresholds import ACCURACY

_DEFINITE_STATUSES = ("optimal", "feasible", "infeasible")
_JOB = ["instance", "method", "options"]
_SAMPLED_COLUMNS = [*_JOB, "scenario", WEIGHTS, *(axis.name for axis in AXES), "status", "z", "gap"]
_SAMPLED_COLUMNS += ["memberships", "mu_levels", "achievement"]


@dataclass(kw_only=True)
class Verdict:
    rows: int = 0
    parts: int = 0
    solved: int = 0
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def verify_results(folder: str | os.PathLike[str], sample: int = 30, *, run_code: bool = False) -> Verdict:
    """No Python file that the folder names is executed, but with `run_code`."""
    results = open_results(folder)
    verdict = Verdict()
    verdict.faults += [f"{path} is damaged. The next `fgpbench run` replaces it" for path in results.damaged]
    for name in ("runs", "instances"):
        _find_strays(results.folder / name, verdict)
    _count_rows(results, verdict)
    if results.surplus_records or len(results.content_hashes) < len(results.manifest.experiment.instances):
        verdict.faults.append(
            "instances/ does not hold each planned instance once, and no other. Run the experiment again"
        )
    recipes = Recipes(results, run_code)
    verdict.notes += recipes.notes
    verdict.faults += recipes.faults
    sampled = _sample(results, recipes, sample)
    records = _records(results, sampled)
    for name, rows in sampled.items():
        try:
            problem = recipes.problem(name)
            if name in records:
                verdict.faults += _record_faults(records[name], problem)
            _solve_again(results, recipes, problem, rows, verdict)
        except FgpbenchError as error:
            verdict.faults.append(f"{name} could not be solved again: {error}")
    return verdict


def _find_strays(folder: Path, verdict: Verdict) -> None:
    for path in sorted(folder.glob("*")):
        if is_desktop_file(path):
            verdict.notes.append(f"{path} is a file manager's. Polars fails on it, unless given part-*.parquet")
        elif not PART_NAME.fullmatch(path.name):
            verdict.faults.append(f"{path} is no part, and other readers of {folder.name}/ will fail on it. Move it")


def _count_rows(results: Results, verdict: Verdict) -> None:
    """From the rows themselves, and not from what the footers say of them."""
    planned = results.manifest.experiment.rows_by_job()
    coverage = Coverage(planned, planned)
    surplus: dict[JobKey, int] = defaultdict(int)
    for path in results.run_parts:
        table = read_part(path, [*_JOB, "scenario"])
        verdict.rows += len(table)
        verdict.parts += 1
        groups = table.group_by(_JOB).aggregate([("scenario", "list")])
        jobs = zip(*(groups[name].to_pylist() for name in _JOB), strict=True)
        for job, listed in zip(jobs, groups["scenario_list"], strict=True):
            numbers = listed.values.to_numpy()
            new_rows = coverage.mark([job], [len(numbers)], numbers).sum() if job in planned else 0
            surplus[job] += len(numbers) - int(new_rows)
    missing = {job: rows - coverage.stored_rows(job) for job, rows in planned.items()}
    for counts, fault in (
        (missing, "are missing ({}). Run the experiment again to finish it"),
        (surplus, "are repeated or not planned ({}). Run the experiment again to take them out"),
    ):
        if total := sum(counts.values()):
            jobs_text = listing((f"{job[1]} on {job[0]}" for job, count in counts.items() if count), 3)
            verdict.faults.append(f"{total:,} rows {fault.format(jobs_text)}")


def _sample(results: Results, recipes: Recipes, size: int) -> dict[str, list[dict[str, Any]]]:
    """Rows by instance, drawn in turn from each method, so that a large sweep does not crowd out the others."""
    chunks_by_method: dict[tuple[str, str], list[tuple[Path, int, int]]] = defaultdict(list)
    for path, chunks in results.run_parts.items():
        first = 0
        for chunk in chunks:
            if recipes.has(chunk.job) and any(status in chunk.tally for status in _DEFINITE_STATUSES):
                chunks_by_method[chunk.method, chunk.options].append((path, first, chunk.rows))
            first += chunk.rows
    random = np.random.default_rng(0)
    pools = list(chunks_by_method.values())
    chosen = defaultdict(set)
    for turn in range(size if pools else 0):
        pool = pools[turn % len(pools)]
        path, first, count = pool[random.integers(len(pool))]
        chosen[path].add(first + int(random.integers(count)))
    rows = defaultdict(list)
    for path, numbers in chosen.items():
        table = results.read_runs(path, _SAMPLED_COLUMNS)
        surplus = results.coverage.surplus.get(path)  # a fault already
        counted = [number for number in sorted(numbers) if surplus is None or not surplus[number]]
        for row in table.take(np.array(counted, int)).to_pylist():
            if row["status"] in _DEFINITE_STATUSES:
                rows[row["instance"]].append(row)
    return rows


def _records(results: Results, names: Collection[str]) -> dict[str, dict[str, Any]]:
    tables = (read_instances(path, ["instance", *HIERARCHY_FACTS]) for path in results.instance_parts)
    return {
        record["instance"]: record for table in tables for record in table.to_pylist() if record["instance"] in names
    }


def _record_faults(record: dict[str, Any], problem: Problem) -> list[str]:
    return [
        f"{problem.name}: its record has {column} = {record[column]}, but the problem has {fact(problem)}"
        for column, fact in HIERARCHY_FACTS.items()
        if record[column] != fact(problem)
    ]


def _solve_again(
    results: Results, recipes: Recipes, problem: Problem, rows: list[dict[str, Any]], verdict: Verdict
) -> None:
    experiment = results.manifest.experiment
    name = problem.name
    variants = [recipes.variant(row["method"], row["options"]) for row in rows]
    instance = prepared(problem, variants, engine="highs")
    owners = tuple(instance.problem.objective_owners.tolist())
    for row, variant in zip(rows, variants, strict=True):
        where = f"{row['method']} on {name}, scenario {row['scenario']}"
        if not _is_as_planned(row, experiment, variant.method.axes, owners):
            verdict.faults.append(
                f"{where}: its weights or other axes are not those planned, as in a row from another run. "
                f"Run the experiment again with --redo {row['method']}"
            )
            continue
        values = {axis.name: np.array([row[axis.name]]) for axis in AXES if row[axis.name] is not None}
        scenario = Scenarios.grid(np.array([row["weights"] or np.ones(len(instance.goals))]), **values)
        cold = Settings(engine="highs", time_limit=experiment.time_limit)
        (again,) = solve_rows(instance, variant, scenario, np.zeros(1, np.int64), cold, Stopwatch()).to_pylist()
        if again["status"] == "limit":
            verdict.notes.append(f"{row['method']} on {name} ran out of time when solved again")
            continue
        verdict.solved += 1
        verdict.faults += [f"{where}: {fault}" for fault in _row_faults(row, again, problem)]


def _row_faults(row: dict[str, Any], again: dict[str, Any], problem: Problem) -> Iterator[str]:
    """Alternative optima share z and the stages' costs, but no scores. So those are checked within the stored row."""
    accuracy = ACCURACY + (row["gap"] or 0.0) + (again["gap"] or 0.0)
    if again["status"] != row["status"] or not _agree([row["z"] or 0.0], [again["z"] or 0.0], accuracy):
        yield f"stored as {row['status']} with z = {row['z']}, but now {again['status']} with z = {again['z']}"
    elif not _agree(row["achievement"], again["achievement"], accuracy):
        yield f"stored with achievement = {row['achievement']}, but now it is {again['achievement']}"
    least: dict[int, float] = {}
    for level, membership in zip(problem.hierarchy.objective_levels.tolist(), row["memberships"] or [], strict=False):
        least[level] = min(membership, least.get(level, membership))
    if not _agree(row["mu_levels"], expected := [least[level] for level in sorted(least)], ACCURACY):
        yield f"stored with mu_levels = {row['mu_levels']}, but its memberships give {expected}"


def _agree(stored: list[float] | None, found: list[float] | None, accuracy: float) -> bool:
    old, new = np.array(stored or [], float), np.array(found or [], float)
    return old.shape == new.shape and bool((np.abs(old - new) <= accuracy * np.maximum(1.0, np.abs(old))).all())


def _is_as_planned(row: dict[str, Any], experiment: PlannedExperiment, uses: Collection[str], owners: Owners) -> bool:
    """Whether it has the weights and the other values that its scenario number stands for."""
    rest = row["scenario"]
    stored, planned = [], []
    for name, values in checked_axes(experiment.axes).items():
        if name in uses:
            rest, place = divmod(rest, len(values))
            stored.append(row[name])
            planned.append(values[place])
    if WEIGHTS in uses:
        stored += row[WEIGHTS] or []
        planned += list(stored_design(experiment.weights).vectors(owners, experiment.seed, rest, rest + 1)[0])
    return len(stored) == len(planned) and np.allclose(np.array(stored, float), planned, rtol=ACCURACY, atol=0)
