"""A run that has grown is the run that was made at that size, and nothing in it was solved twice."""

import shutil
import tempfile
import warnings
from collections import Counter
from itertools import count
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench.store import files
from fgpbench.study import schedule
from tests.study.cases import PLANT, assert_same_results, snapshot
from tests.support import ROOT, written

AXIS_VALUES = {"tolerances": [0.5, 1, 2, 3], "decision_weights": [0, 1, 4], "limit_scales": [0.8, 1, 1.5]}
PARAMETER_VALUES = {"budget": [120, 100, 5], "cap": [40, 20, 0]}  # the file's own first; the last are infeasible


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return written(tmp_path_factory.mktemp("plant") / "plant.toml", PLANT)


def run(plant, out, parameters=None, methods=("fgp", "shih"), **sweep):
    instances = {"file": plant, "parameters": parameters or {}}
    return fgpbench.run({"methods": methods, "instances": instances, "sweep": sweep}, out, jobs=1)


def timings(folder):
    """Rows that are solved again do not keep their times."""
    with warnings.catch_warnings(action="ignore"):
        return Counter(filter(None, fgpbench.load_results(folder)["seconds"].to_pylist()))


def inserted(draw, values, value):
    place = draw(st.integers(0, len(values)))
    return [*values[:place], value, *values[place:]]


def grown_weights(draw, designs):
    entry = draw(st.sampled_from(["sobol", "dirichlet", "lattice", "one-at-a-time", "vector"]))
    for place, design in enumerate(designs):
        if isinstance(design, dict) and design["design"] == entry:
            key = next(key for key in design if key != "design")
            larger = inserted(draw, design[key], max(design[key]) + 1) if key == "factors" else 2 * design[key]
            return [*designs[:place], design | {key: larger}, *designs[place + 1 :]]
    options = {"lattice": {"divisions": 1}, "one-at-a-time": {"factors": [2]}}.get(entry, {"count": 2})
    vector = [1, draw(st.integers(1, 2)), 1]  # which may be there already
    return inserted(draw, designs, vector if entry == "vector" else {"design": entry, **options})


@st.composite
def growths(draw):
    """Experiments, of which each holds the one before."""
    stages = [{"weights": ["equal"], "parameters": {}, **{key: [1] for key in AXIS_VALUES}}]
    for _ in range(draw(st.integers(2, 3))):
        stage = dict(stages[-1])
        for key in draw(st.lists(st.sampled_from(["weights"] * 3 + [*AXIS_VALUES, *PARAMETER_VALUES]), max_size=3)):
            if key == "weights":
                stage[key] = grown_weights(draw, stage[key])
            elif key in AXIS_VALUES:
                stage[key] = inserted(draw, stage[key], draw(st.sampled_from(AXIS_VALUES[key])))
            else:
                values = stage["parameters"].get(key, PARAMETER_VALUES[key][:1])
                value = draw(st.sampled_from(PARAMETER_VALUES[key]))
                larger = values if value in values else inserted(draw, values, value)
                stage["parameters"] = stage["parameters"] | {key: larger}
        stages.append(stage)
    return stages


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(growths())
def test_any_sequence_of_growths(plant, stages):
    methods = ["fgp", "fgp-published"]
    with tempfile.TemporaryDirectory() as scratch:
        grown = Path(scratch, "grown")
        run(plant, grown, methods=methods, **stages[0])
        for stage in stages[1:]:
            before = timings(grown)
            run(plant, grown, methods=methods, **stage)
            assert before <= timings(grown)
        assert_same_results(grown, run(plant, Path(scratch, "fresh"), methods=methods, **stages[-1]).folder)


@pytest.mark.parametrize(
    ("first", "then", "new_rows"),
    [
        ({"weights": {"design": "sobol", "count": 4}}, {"weights": {"design": "sobol", "count": 7}}, 3),
        ({"weights": [[1, 1, 1], [2, 1, 1]]}, {"weights": [[2, 1, 1], {"design": "sobol", "count": 2}, "equal"]}, 2),
        (
            {"tolerances": {"start": 0.3, "stop": 1.2, "count": 4}},
            {"tolerances": {"start": 0.1, "stop": 1.3, "count": 13}},
            2 * 9,
        ),
        ({"limit_scales": [1, 2]}, {"limit_scales": [2, 1]}, 0),
        ({}, {"decision_weights": [0, 1]}, 1),
        ({}, {"parameters": {"budget": [100, 120]}}, 2),
        (
            {"parameters": {"cap": {"start": 30.1, "stop": 30.4, "count": 4}}},
            {"parameters": {"cap": {"start": 30, "stop": 30.5, "count": 6}, "budget": 120}},
            4,
        ),
        ({"methods": ["shih"], "weights": [1, 2, 3]}, {"methods": ["shih"], "weights": [3, 2, 1]}, 0),
    ],
)
def test_only_the_rest_is_solved(first, then, new_rows, plant, tmp_path):
    run(plant, tmp_path / "grown", **first)
    assert run(plant, tmp_path / "grown", **then).new_rows == new_rows
    assert_same_results(tmp_path / "grown", run(plant, tmp_path / "fresh", **then).folder)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"weights": {"design": "sobol", "count": 2}}, "weights was"),
        ({"weights": ["equal", {"design": "dirichlet", "count": 9}]}, "weights was"),
        ({"tolerances": [1, 2]}, r"tolerances was \[1.0, 2.0, 2.0\] and is now \[1.0, 2.0\]"),
        ({"limit_scales": 1.000001}, "limit_scales was"),
        ({"decision_weights": [0, 2]}, "decision_weights was"),
        ({"parameters": {"budget": [120, 90]}}, r"no longer in it: plant\(budget=100\)"),
    ],
)
def test_what_would_drop_stored_rows_is_refused(change, expected, plant, tmp_path):
    weights = ["equal", {"design": "sobol", "count": 2}]
    first = {"weights": weights, "tolerances": [1, 2, 2], "parameters": {"budget": [100, 120]}}
    before = snapshot(run(plant, tmp_path, **first).folder)
    with pytest.raises(fgpbench.InputError, match=f"(?s){expected}.*--overwrite"):
        run(plant, tmp_path, **first | change)
    assert snapshot(tmp_path) == before


class Killed(BaseException):
    pass


def kill_at(step, monkeypatch):
    """From that operation on no file is renamed or removed, as if the process were gone."""
    steps = count()

    def mortal(operation):
        def operate(path, *target):
            if not path.name.startswith(".lease") and next(steps) >= step:
                raise Killed
            operation(path, *target)

        return operate

    for name in ("rename", "remove"):
        monkeypatch.setattr(files, name, mortal(getattr(files, name)))


def test_a_kill_at_any_moment_of_a_migration_and_growth_loses_nothing(tmp_path, monkeypatch):
    released = shutil.copytree(ROOT / "tests/released/format-2", tmp_path / "released")
    text = (released / "study.toml").read_text().replace("stop = 2, count = 2", "stop = 2, count = 3")
    study = written(released / "study.toml", text)
    fresh = fgpbench.run(study, tmp_path / "fresh", jobs=1).folder
    before = timings(released / "results")
    for step in count():
        folder = shutil.copytree(released / "results", released / f"killed-{step}")
        try:
            with monkeypatch.context() as patch:
                kill_at(step, patch)
                fgpbench.run(study, folder, jobs=1)
            break
        except Killed:
            assert before <= timings(folder) and timings(folder).total() in (before.total(), timings(fresh).total())
            assert len({tuple(pq.read_schema(path).names) for path in folder.glob("runs/*")}) <= 1
        fgpbench.run(study, folder, jobs=1)
        assert before <= timings(folder)
        assert_same_results(folder, fresh)
        assert not list(folder.glob(".fgpbench-staged"))
    assert step > 12


def test_a_stopped_run_grows(plant, tmp_path, monkeypatch):
    monkeypatch.setattr(schedule, "TASK_SECONDS", 1e-9)
    monkeypatch.setattr("fgpbench.store.writer.OWN_PART_BYTES", 0)
    monkeypatch.setattr("fgpbench.solving.sizes.MOST_CHUNK_ROWS", 4)
    with monkeypatch.context() as patch, pytest.raises(Killed):
        kill_at(6, patch)
        run(plant, tmp_path / "grown", weights={"design": "sobol", "count": 12}, tolerances=[1, 2])
    kept = timings(tmp_path / "grown").total()
    larger = {"weights": ["equal", {"design": "sobol", "count": 13}], "tolerances": [2, 1.5, 1]}
    summary = run(plant, tmp_path / "grown", **larger)
    assert 0 < kept < 24 and summary.new_rows == summary.rows - kept
    assert_same_results(tmp_path / "grown", run(plant, tmp_path / "fresh", **larger).folder)
