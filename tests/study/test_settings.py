"""Parameters, the weighting, labels and the end of a run, from experiment files and from dicts."""

import copy
import json

import numpy as np
import pytest

import fgpbench
from fgpbench.store.manifest import read_manifest
from fgpbench.study.experiment import load_experiment
from fgpbench.study.summary import InstanceNotes
from fgpbench.study.verify import verify_results
from tests.study.cases import PLANT
from tests.support import cli, stored_rows, written


@pytest.fixture(autouse=True)
def plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return written(tmp_path / "plant.toml", PLANT)


def run(**experiment):
    return fgpbench.run({"instances": {"file": "plant.toml"}} | experiment, "out", jobs=1)


def test_each_setting_is_the_problem_with_those_numbers_typed_in(tmp_path):
    summary = run(instances={"file": "plant.toml", "parameters": {"cap": [20, 30.5], "budget": 100}})
    rows = stored_rows(summary.folder).to_pylist()
    assert [row["instance"] for row in rows] == ["plant(budget=100,cap=20)", "plant(budget=100,cap=30.5)"]
    for row, cap in zip(rows, ("20", "30.5"), strict=True):
        text = PLANT.replace("budget = 120\ncap = 40", "").replace("budget", "100").replace('"cap"', cap)
        answer = fgpbench.solve(fgpbench.load_problem(written(tmp_path / "typed.toml", text)))
        assert (row["z"], row["x"]) == (pytest.approx(answer.z), pytest.approx(answer.x))
    record = fgpbench.load_instances("out").sort_by("instance").to_pylist()[0]
    assert (record["problem"], record["level_names"]) == ("plant", ["ministry", "follower 1"])
    assert json.loads(record["parameter_values"]) == {"budget": 100, "cap": 20}
    planned = read_manifest(summary.folder).experiment.instances[0]
    assert (summary.folder / planned.source).samefile("plant.toml")
    assert verify_results("out").faults == []


@pytest.mark.parametrize("parameters", [{"cap": [0, 40]}, {"budget": [5, 120]}], ids=["on loading", "on preparing"])
def test_a_setting_with_infeasible_constraints_gives_rows_that_say_so(parameters):
    sweep = {"weights": {"design": "lattice", "divisions": 1}}
    summary = run(instances={"file": "plant.toml", "parameters": parameters}, sweep=sweep)
    assert (summary.methods[0].statuses["error"], summary.methods[0].statuses["optimal"]) == (3, 3)
    (error,) = summary.errors
    assert (error.method, error.rows, "infeasible" in error.message) == (None, 3, True)
    assert verify_results("out").faults == []


def test_the_weighting_governs_only_instances_that_state_none(tmp_path):
    stated = written(tmp_path / "stated.toml", 'weighting = "paper"\n' + PLANT.replace('"plant"', '"stated"'))
    instances = [{"file": ["plant.toml", stated]}, {"generator": "sparse", "seed": 1}]
    run(weighting="unit-free", instances=instances, methods=["fgp", {"name": "fgp", "weighting": "paper"}])
    problems = {
        "plant": fgpbench.load_problem("plant.toml").with_weighting("unit-free"),
        "sparse(seed=1)": fgpbench.generate("sparse", 1).with_weighting("unit-free"),
        "stated": fgpbench.load_problem(stated),
    }
    for row in fgpbench.load_results("out").to_pylist():
        options = {"weighting": "paper"} if row["options"] else {}
        assert row["z"] == pytest.approx(fgpbench.solve(problems[row["instance"]], **options).z)
    records = fgpbench.load_instances("out").sort_by("instance")
    assert records["weighting"].to_pylist() == ["unit-free", "unit-free", "paper"]
    verdict = verify_results("out")
    assert (verdict.faults, verdict.solved) == ([], 6)
    with pytest.raises(fgpbench.InputError, match='weighting was "unit-free" and is now "paper"'):
        run(instances=instances, methods=["fgp", {"name": "fgp", "weighting": "paper"}])


def test_designs_follow_each_other():
    sobol = {"design": "sobol", "count": 5}
    alone = stored_rows(
        fgpbench.run({"instances": {"file": "plant.toml"}, "sweep": {"weights": sobol}}, "a", jobs=1).folder
    )
    summary = run(sweep={"weights": ["equal", sobol, [1, 2, 1]]})
    assert stored_rows(summary.folder)["weights"].to_pylist() == [[1, 1, 1], *alone["weights"].to_pylist(), [1, 2, 1]]
    assert read_manifest(summary.folder).experiment.instances[0].design_sizes == [1, 5, 1]


def test_a_new_label_or_name_of_a_level_redoes_nothing(plant):
    run(methods=[{"name": "compensatory", "gamma": [0.2, 0.8], "polish": False}])
    written(plant, PLANT.replace("ministry", "board"))
    summary = run(methods=[{"name": "compensatory", "gamma": [0.2, 0.8], "polish": False, "label": "Werners"}])
    labels = ["Werners (gamma=0.2)", "Werners (gamma=0.8)"]
    assert (summary.new_rows, [method.label for method in summary.methods]) == (0, labels)
    manifest = read_manifest(summary.folder)
    assert ([method.label for method in manifest.experiment.methods], len(manifest.attempts)) == (labels, 1)
    assert fgpbench.load_instances("out")["level_names"][0].as_py()[0] == "board"


def test_x_is_kept_for_one_problem_and_a_folder_keeps_its_choice():
    run()
    run(instances=[{"file": "plant.toml"}, {"catalog": "one-level"}])
    assert fgpbench.load_results("out")["x"].null_count == 0
    assert not load_experiment({"instances": [{"file": "plant.toml"}, {"catalog": "one-level"}]}).settings.solutions


def test_a_dict_may_hold_objects_and_arrays_and_is_left_as_it_is():
    problem = fgpbench.load_problem("plant.toml")
    entries = [{"problem": problem, "extra_methods": ("shih",)}, {"generator": "dense", "count": np.int64(2)}]
    experiment = {"instances": entries, "sweep": {"tolerances": np.linspace(1, 2, 3), "limit_scales": range(1, 3)}}
    before = repr(copy.deepcopy(experiment))
    summary = fgpbench.run(experiment, jobs=1)
    assert (summary.rows, summary.folder.as_posix(), repr(experiment)) == (4 * 6, "results/experiment", before)
    assert verify_results(summary.folder, sample=6).faults == []


def with_parameters(**parameters):
    return {"instances": {"file": "plant.toml", "parameters": parameters}}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"weighting": "free"}, "weighting: unknown weighting 'free'"),
        ({"sweep": {"decision_weights": [-1]}}, "decision_weights: a decision weight must be"),
        ({"sweep": {"limit_scales": 0}}, "limit_scales: a limit scale must be above 0"),
        ({"sweep": {"weights": ["equal", [1, -1, 1]]}}, "weights, entry 2: vector 1 is"),
        ({"sweep": {"weights": ["equal", 1, 2]}}, "weights, entry 2: give a design, or a vector"),
        ({"sweep": {"weights": ["equal", [1, 2]]}}, "a vector has 2 entries. Give 3"),
        ({"sweep": {"weights": ["equal", "equal"]}}, "entry 2: the design equal is listed twice"),
        ({"sweep": {"weights": [{"design": "sobol", "count": n} for n in (2, 4)]}}, "Raise its count"),
        (with_parameters(budgte=[1]), "unknown parameter 'budgte'. Did you mean 'budget'"),
        (with_parameters(budget=[]), "parameters: budget: the list is empty"),
        (with_parameters(budget=[100, 100.0]), "budget: 100 is listed twice"),
        (with_parameters(budget=[True]), "budget: give a number"),
        (with_parameters(budget=float("nan")), "budget: give a number"),
        (with_parameters(budget={"start": 1, "stop": 2}), "budget: the key 'count' is missing"),
        (with_parameters(budget=range(2000), cap=range(2000)), "4,000,000 instances"),
        ({"instances": {"generator": "sparse", "parameters": {"a": 1}}}, "unknown key 'parameters'"),
        ({"instances": [3]}, "entry 1: expected a table .* or a Problem, not int"),
        ({"instances": {"problem": "plant.toml"}}, "problem: give a Problem"),
        ({"methods": [print]}, "methods, entry 1: give a name"),
        ({"methods": {"name": "fgp", "label": 3}}, "label: give one line of text"),
        ({"methods": ["shih", {"name": "fgp", "label": "shih"}]}, "would both be shown as 'shih'"),
        ({"methods": {"name": "compensatory", "gamma": [0, 1], "label": ["a"]}}, "one for each"),
        ({"sweep": {3: 4}}, "a key must be text"),
    ],
)
def test_bad_input_names_its_entry(change, expected, tmp_path):
    with pytest.raises(fgpbench.InputError, match=expected):
        run(**change)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("arguments", [{"experiment": 3}, {"out": 3}, {"jobs": "2"}, {"scheduler": 1}, {"redo": 1}])
def test_an_argument_of_a_wrong_type_is_named(arguments):
    with pytest.raises(fgpbench.InputError, match=f"^{next(iter(arguments))}: "):
        fgpbench.run(**{"experiment": {"instances": {"file": "plant.toml"}}} | arguments)


def test_notes_of_one_kind_take_one_line():
    notes = InstanceNotes()
    for number in reversed(range(1000, 3000)):
        notes.add(f"i{number}", f"the units decide the answer of FGP: f{number % 7} costs {number} times more")
    notes.add("rare", "margin is constant on G")
    assert notes.lines() == [
        "i1000: the units decide the answer of FGP: f6 costs 1000 times more (and 1,999 more like it)",
        "rare: margin is constant on G",
    ]


def test_a_run_ends_by_naming_the_next_command(tmp_path):
    study = written(
        tmp_path / "study.toml", 'methods = { name = "fgp", label = "Ours" }\ninstances.file = "plant.toml"'
    )
    printed = cli("run", study, "--out", "my results", "--jobs", 1).stdout
    assert "Ours" in printed
    assert printed.splitlines()[-1].replace('"', "'") == "Next: fgpbench report 'my results'"
