"""Methods and families from Python files and objects."""

import json
import pickle
import subprocess
import sys
import threading
from functools import partial
from importlib import import_module

import numpy as np
import pytest

import fgpbench
from fgpbench.plugins.fingerprint import Fingerprint
from fgpbench.solving.variants import Variant
from fgpbench.study.verify import verify_results
from tests.study.own_code import FAMILY, HELPER, METHOD, STUDY, write_study
from tests.support import cli, stored_rows, written

MARK = "\nimport pathlib\npathlib.Path(__file__).with_suffix('.ran').touch()\n"


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path)


def run(study, **options):
    return fgpbench.run(study, study.parent / "out", jobs=1, **options)


def own_z(study):
    return sorted({row["z"] for row in stored_rows(study.parent / "out").to_pylist() if row["method"] == "mine"})


def test_rows_are_done_again_when_their_code_changes_and_the_others_are_kept(study, tmp_path):
    assert (run(study).new_rows, own_z(study)) == (18, [10, 11, 20, 21])
    (tmp_path / "mine.py").write_bytes(METHOD.replace("\n", "\r\n").encode("utf-8-sig"))
    assert run(study).new_rows == 0
    written(tmp_path / "mine.py", METHOD.replace("+ options", "- options"))
    assert (run(study).new_rows, own_z(study)) == (12, [9, 10, 19, 20])
    written(tmp_path / "helper.py", HELPER.replace("10", "30"))
    summary = run(study)
    assert (summary.new_rows, own_z(study)) == (12, [29, 30, 59, 60])
    assert "the method mine has changed" in summary.notes[0]
    before = set(fgpbench.load_instances(summary.folder)["content_hash"].to_pylist())
    written(tmp_path / "kin.py", FAMILY.replace('"dense",', '"sparse",'))
    assert run(study).new_rows == 12
    assert len(before & set(fgpbench.load_instances(summary.folder)["content_hash"].to_pylist())) == 1
    assert verify_results(summary.folder, run_code=True).faults == []


def test_redo(study):
    run(study)
    counts = [run(study, redo=named).new_rows for named in ("shih", "mine.py", ["shih", "mine (shift=1)"], ())]
    assert counts == [6, 12, 12, 0]
    with pytest.raises(fgpbench.InputError, match=r"redo: unknown method of this experiment 'fgp'.*shih, mine"):
        run(study, redo="fgp")


def test_only_verify_on_request_executes_a_file_that_a_folder_names(study, tmp_path):
    written(tmp_path / "mine.py", METHOD + MARK)
    written(tmp_path / "kin.py", FAMILY + MARK)
    run(study)
    for mark in ("mine.ran", "kin.ran"):
        (tmp_path / mark).unlink()
    assert own_z(study) == [10, 11, 20, 21]

    fgpbench.write_report(tmp_path / "out")
    verdict = verify_results(tmp_path / "out")
    assert (verdict.faults, verdict.solved, len(verdict.notes)) == ([], 2, 2)
    assert not list(tmp_path.glob("*.ran"))
    verdict = verify_results(tmp_path / "out", run_code=True)
    assert (verdict.faults, verdict.solved > 6, len(list(tmp_path.glob("*.ran")))) == ([], True, 2)

    written(tmp_path / "helper.py", HELPER + "\n")
    assert "has changed since" in verify_results(tmp_path / "out", run_code=True).faults[0]


def test_a_name_in_a_manifest_is_never_taken_for_a_file(study, tmp_path):
    written(study, 'instances.generator = "dense"')
    manifest = run(study).folder / "manifest.json"
    stored = json.loads(manifest.read_text())
    stored["experiment"]["instances"][0]["family"] = str(written(tmp_path / "kin.py", FAMILY + MARK))
    written(manifest, json.dumps(stored))
    assert "unknown family" in verify_results(manifest.parent).faults[0]
    assert not list(tmp_path.glob("*.ran"))


def test_a_bug_is_counted_and_located_and_the_mend_is_picked_up(study, tmp_path):
    written(tmp_path / "helper.py", "def level(scenario):\n    return {}[f'key {id(scenario):x}']\n")
    printed = cli("run", study, "--out", tmp_path / "out", "--jobs", 1, status=1).stderr
    (line,) = [line for line in printed.splitlines() if "rows of mine (shift=1)" in line]
    assert line.startswith("  6 rows") and "KeyError" in line and line.endswith("(helper.py, line 2)")
    assert "For a traceback" in printed
    written(tmp_path / "helper.py", HELPER)
    summary = run(study)
    assert (summary.new_rows, summary.errors) == (12, [])


def test_a_family_s_bug_is_located(study, tmp_path):
    written(tmp_path / "kin.py", FAMILY.replace("options.variables", "options.size"))
    (error,) = run(study).errors
    assert (error.rows, error.message.endswith("(kin.py, line 9)")) == (12, True)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("def f(:", r"mine.py, line 1: this is not valid Python"),
        ("x = 1\nimport no_such_package", "mine.py, line 2: .*ModuleNotFoundError"),
        ("raise SystemExit(0)", "mine.py, line 1: .*SystemExit"),
        ("x = 1", "mine.py sets no METHOD"),
        ("METHOD = print", "its METHOD is a builtin_function_or_method"),
        ("import fgpbench\nMETHOD = fgpbench.Method(solve=print, options=dict)", "subclass of fgpbench.Options"),
    ],
)
def test_a_file_that_gives_no_method_is_refused(source, expected, study, tmp_path):
    written(tmp_path / "mine.py", source)
    with pytest.raises(fgpbench.InputError, match=f"methods, entry 2: .*{expected}"):
        run(study)


@pytest.mark.parametrize(
    ("file", "expected"),
    [("gone.py", "gone.py: cannot read it"), ("shih.py", "name of a built-in method"), ("study.toml", "ends in .py")],
)
def test_a_file_with_a_wrong_name_is_refused(file, expected, study, tmp_path):
    written(tmp_path / "shih.py", METHOD)
    with pytest.raises(fgpbench.InputError, match=expected):
        run(written(study, STUDY.replace("mine.py", file)))


def test_a_file_travels_with_its_text(study, tmp_path):
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).options)"
    sent = pickle.dumps(Variant.checked(tmp_path / "mine.py", {"shift": 2}))
    for name in ("mine.py", "helper.py"):
        (tmp_path / name).unlink()
    assert (
        subprocess.run([sys.executable, "-c", script], input=sent, capture_output=True).stdout.strip() == b"shift=2.0"
    )


def test_objects_reach_workers_and_are_known_again_in_another_process(study, tmp_path):
    def script():
        return subprocess.run([sys.executable, "-B", "script.py"], cwd=tmp_path, capture_output=True, text=True).stdout

    assert script() == "4 [10.0, 11.0, 20.0, 21.0]\n"
    written(tmp_path / "mine.py", "# moved down a line\n" + METHOD)
    assert script() == "0 [10.0, 11.0, 20.0, 21.0]\n"
    verdict = verify_results(tmp_path / "objects", run_code=True)
    assert (verdict.faults, verdict.solved, "Python object" in verdict.notes[0]) == ([], 0, True)


def test_a_library_in_a_folder_of_its_own_is_not_sent_with_the_user_s_code(tmp_path, monkeypatch):
    """As after `pip install --target`. This library holds a lock, so it cannot be pickled."""
    written(tmp_path / "locking.py", "import threading\nLOCK = threading.Lock()\ndef level():\n    return LOCK\n")
    (tmp_path / "locking-1.0.dist-info").mkdir()
    written(tmp_path / "locking-1.0.dist-info" / "RECORD", "locking.py,sha256=0,1\n")
    written(tmp_path / "beside.py", "from locking import level\ndef solve(*arguments):\n    return level()\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert Fingerprint(import_module("beside").solve).modules == {"beside"}


def test_a_file_named_without_its_suffix_is_pointed_out(study, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(fgpbench.InputError, match=r"unknown method 'mine'.*write mine\.py"):
        Variant.of("mine")


def constant(z):
    def solve(instance, scenario, options):
        return fgpbench.Proposal("feasible", instance.feasible_point, float(np.sum(z)))

    return fgpbench.Method(solve=solve, name="constant")


def test_an_object_s_rows_follow_its_data(tmp_path):
    def new_rows(z):
        experiment = {"methods": ["shih", constant(z)], "instances": [fgpbench.load_problem("one-level")]}
        return fgpbench.run(experiment, tmp_path, jobs=1).new_rows

    assert [new_rows(np.array(z)) for z in ([1.0], [1.0], [2.0])] == [2, 0, 1]


def test_an_object_that_fills_a_cache_has_not_changed(tmp_path):
    seen = []

    def cached(instance, scenario, options):
        seen.append(scenario.tolerance)
        return fgpbench.Proposal("feasible", instance.feasible_point)

    experiment = {"methods": fgpbench.Method(solve=cached), "instances": {"catalog": "one-level"}}
    for tolerances in ([1], [1, 2], [1, 2]):
        summary = fgpbench.run(experiment | {"sweep": {"tolerances": tolerances}}, tmp_path, jobs=1)
    assert (seen, summary.methods[0].method) == ([1, 2], "cached")


def test_an_object_that_cannot_travel_is_refused_before_any_work(tmp_path):
    experiment = {"methods": constant(threading.Lock()), "instances": {"catalog": "one-level"}}
    with pytest.raises(fgpbench.InputError, match=r"constant cannot be sent to other processes.*jobs=1"):
        fgpbench.run(experiment, tmp_path / "out", jobs=2)
    assert not (tmp_path / "out").exists()


def test_two_objects_need_two_names(tmp_path):
    instances = [{"catalog": "one-level", "extra_methods": constant(2)}]
    for experiment in ({"methods": [constant(1), constant(2)]}, {"methods": constant(1)}):
        with pytest.raises(fgpbench.InputError, match="a name of its own"):
            fgpbench.run(experiment | {"instances": instances}, tmp_path)


def test_a_method_keeps_its_own_option_called_label():
    class Own(fgpbench.Options):
        label: int = 0

    variant = Variant.checked(fgpbench.Method(solve=print, options=Own, name="own"), {"label": 3})
    assert (variant.options.label, variant.given_label) == (3, None)


@pytest.mark.parametrize(
    "source",
    [
        "def f(): return NUMBER",
        "def f(a=NUMBER): return a",
        "K = {'a': [NUMBER]}\ndef f(): return [K for _ in 'a']",
        "def g(n): return g(n - NUMBER)\ndef f(): return g(1)",
        "class C:\n  def m(self): return NUMBER\nf = C().m",
        "class C:\n  @staticmethod\n  def m(): return NUMBER\ndef f(): return C.m()",
        "f = partial(max, NUMBER)",
        "import functools\n@functools.cache\ndef g(): return NUMBER\ndef f(): return g()",
        "import pandas\nT = pandas.DataFrame({'a': [NUMBER]})\ndef f(): return T",
        "import fgpbench\nclass f(fgpbench.Options):\n  a: int = NUMBER",
        "import fgpbench\ndef g(i, o): return NUMBER\nf = fgpbench.Method(goal_model=g)",
    ],
)
def test_a_fingerprint_changes_with_the_code_and_its_data_and_not_otherwise(source):
    def digest(number, above=""):
        namespace = {"__name__": "__main__", "partial": partial}
        exec(above + source.replace("NUMBER", number), namespace)
        if isinstance(namespace["f"], type) and above:
            namespace["f"].read({})  # pydantic completes the class on first use
        return Fingerprint(namespace["f"]).digest

    assert digest("1") == digest("1", above="unrelated = 5\n") != digest("2")


def test_a_family_may_write_each_instance_into_the_arrays_of_one_problem(tmp_path):
    leader = fgpbench.DecisionMaker([0], [fgpbench.Objective("f", [1.0], sense="maximize")])
    problem = fgpbench.Problem(matrix=[[1.0]], row_upper=1, leader=leader)

    def reused(options, stream):
        problem.row_upper[0] = stream.seed
        return problem

    entry = {"generator": fgpbench.Family(summary="", build=reused), "seed": 1, "count": 12}
    fgpbench.run({"instances": [entry]}, tmp_path, jobs=1)
    reached = fgpbench.load_results(tmp_path)["objectives"].to_pylist()
    assert sorted(value for (value,) in reached) == pytest.approx(list(range(1, 13)))
