"""Result folders with typed rows, so that the right answers can be worked out by hand."""

import csv
import json
import re
from collections import Counter

import pyarrow as pa

from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.store.parts import Chunk, encode

USES = {"shih": ["tolerance"], "sakawa": [], "shih-interactive": ["tolerance"], "stackelberg": ["weights"]}
SETTINGS = {"shih-interactive": {"demand": 0.6}}


def row(instance, method, least=None, *, tolerance=1.0, options="", **columns):
    """A row whose memberships all equal `least`; infeasible without it."""
    scores = {}
    if least is not None:
        scores = dict.fromkeys(["mu_min", "mu_mean", "mu_leader", "mu_follower"], least)
        scores |= {"status": "optimal", "memberships": [least, least], "distance": 1 - least, "beyond_limit": False}
    labels = {"instance": str(instance), "method": method, "options": options, "status": "infeasible", "seconds": 1e-3}
    return labels | {"tolerance": None if method in ("sakawa", "stackelberg") else tolerance} | scores | columns


def write_folder(folder, rows, *, name="study", origins=None, problems=None, labels=None, recorded=None):
    """One part for each method. `origins` gives instances a family, parameters and a number of variables.

    `problems` says which problem an instance is a setting of, and `recorded` adds to instances' records.
    """
    counts = Counter()
    for each in rows:
        job = each["instance"], each["method"], each["options"]
        each["scenario"], counts[job] = counts[job], counts[job] + 1
    methods = list(dict.fromkeys(job[1:] for job in counts))
    names = list(dict.fromkeys(job[0] for job in counts))
    origins = {name: (origins or {}).get(name, ("sparse", {}, 20)) for name in names}
    for method in methods:
        jobs = {job[0]: count for job, count in counts.items() if job[1:] == method}
        places = {instance: place for place, instance in enumerate(jobs)}
        own = [each for each in rows if (each["method"], each["options"]) == method]
        table = pa.Table.from_pylist(sorted(own, key=lambda each: places[each["instance"]]), RUNS)
        _put(folder / "runs", table, [Chunk(instance, *method, count, {}) for instance, count in jobs.items()])
    records = [
        {"instance": name, "variable_count": origins[name][2], **(recorded or {}).get(name, {})} for name in names
    ]
    _put(folder / "instances", pa.Table.from_pylist(records, INSTANCES), [(name, None) for name in names])
    experiment = {
        "name": name,
        "seed": 1,
        "weights": {"design": "equal"},
        "tolerances": [1.0],
        "solutions": False,
        "audit": False,
        "time_limit": None,
        "engine": "auto",
        "methods": [
            {"name": method, "options": options, "uses": USES.get(method, ["tolerance", "weights"])}
            | {"settings": SETTINGS.get(method) or _order(options), "label": (labels or {}).get(method)}
            for method, options in methods
        ],
        "instances": [
            {
                "name": name,
                "problem": (problems or {}).get(name, name),
                "family": origins[name][0],
                "parameters": origins[name][1],
                "files": {},
                "rows": [[methods.index(job[1:]), count] for job, count in counts.items() if job[0] == name],
            }
            for name in names
        ],
    }
    manifest = {
        "format": "fgpbench",
        "format_version": 2,
        "kind": "run",
        "complete": True,
        "planned_rows": len(rows),
        "started": "2001-02-03T04:05:06+00:00",
        "versions": {"fgpbench": "0.0.7"},
        "machine": {"system": "Plan 9", "processor": "Abacus", "usable_cores": 64, "memory_bytes": 2**30},
        "experiment": experiment,
    }
    (folder / "manifest.json").write_text(json.dumps(manifest))
    return folder


def _order(options):
    """Of objectives whose names are single letters."""
    return {"order": [[name] for name in re.findall(r"\[(\w)\]", options)]} if "order=" in options else {}


def _put(folder, table, contents):
    part = encode(table, contents)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / part.name).write_bytes(part.content)


def records(report, name):
    """A table of a report that has not been written, as one dictionary a row."""
    (table,) = [table for table in report.tables if table.name == name]
    if report.verdict and table.whole:  # with its columns of zeros
        table = table.whole
    return [dict(zip((column.label for column in table.columns), line, strict=True)) for line in table.rows]


def by_method(report, name):
    return {record["Method"]: record for record in records(report, name)}


def said(report):
    """The verdict and every finding."""
    return " ".join([*report.verdict.paragraphs, *report.findings])


def contents(folder):
    files = (path for path in (folder / "report").rglob("*") if path.is_file())
    return {path.relative_to(folder / "report").as_posix(): path.read_bytes() for path in files}


def read_csv(folder, name):
    with (folder / "report" / "tables" / f"{name}.csv").open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))
