"""Experiments on three levels, and on every order of the ranks."""

import json
import shutil
from itertools import permutations

import pyarrow as pa
import pytest

import fgpbench
from fgpbench.store.contents import open_results
from fgpbench.store.parts import contents_of, encode, read_part
from fgpbench.study.experiment import load_experiment
from fgpbench.study.verify import verify_results
from tests.study.cases import assert_same_results
from tests.support import stored_rows, written

# Each level wants 6 of the 10 that there are. So the first in an order gets 6, the second 4, and the last nothing.
SHARES = """
name = "shares"
constraints = ["x + y + w <= 10"]
[leader]
controls = ["x"]
objectives = [{ name = "a", maximize = "x", goal = 6, limit = 0 }]
decision = { x = 6 }
tolerance = 10
[[follower]]
controls = ["y"]
objectives = [{ name = "b", maximize = "y", goal = 6, limit = 0 }]
decision = { y = 6 }
tolerance = 10
[[follower]]
level = 3
controls = ["w"]
objectives = [{ name = "c", maximize = "w", goal = 6, limit = 0 }]
"""
STUDY = """
methods = ["fgp"]
[[instances]]
file = "shares.toml"
extra_methods = [{ name = "fgp-lexicographic", order = "all", label = "Lex" }]
[[instances]]
catalog = "one-level"
[sweep]
tolerances = [1, 2]
"""
EVERY_ORDER = {"name": "fgp-lexicographic", "order": "all"}
LEVEL_COLUMNS = ["mu_level_1", "mu_level_2", "mu_level_3"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    home = tmp_path_factory.mktemp("levels")
    written(home / "shares.toml", SHARES)
    fgpbench.run(written(home / "study.toml", STUDY), home / "out", jobs=1)
    return home


@pytest.fixture
def home(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


def test_each_order_is_a_method_with_a_column_for_each_level_and_stage(finished):
    rows = fgpbench.load_results(finished / "out", wide=True).to_pylist()
    by_label = {row["label"]: row for row in rows if row["instance"] == "shares"}
    assert len(by_label) == 7
    for order in permutations("abc"):
        row = by_label["Lex (order=[[{}],[{}],[{}]])".format(*order)]
        expected = [(1, 4 / 6, 0)[order.index(name)] for name in "abc"]
        assert [row[column] for column in LEVEL_COLUMNS] == pytest.approx(expected)
        assert (row["achievement_1"], row["achievement_4"]) == pytest.approx((0, row["z"]))
        assert 3 * row["achievement_2"] == pytest.approx(row["achievement_3"]) != 0  # for 2 short, and for 6
    assert (by_label["fgp"]["achievement_1"], by_label["fgp"]["mu_soft"]) == (None, None)
    alone = next(row for row in rows if row["instance"] != "shares")
    assert [alone[column] for column in LEVEL_COLUMNS] == [alone["mu_min"], None, None]


def test_the_folder_records_the_hierarchy_and_the_methods(finished):
    columns = ["owner_levels", "objective_ranks", "decision_owners", "decision_rule"]
    record = fgpbench.load_instances(finished / "out").sort_by("instance").select(columns).to_pylist()[1]
    assert list(record.values()) == [[1, 2, 3], [1, 2, 3], [0, 1], "independent"]
    method = json.loads((finished / "out/manifest.json").read_text())["experiment"]["methods"][-1]
    assert (method["settings"]["order"], method["summary"][:17]) == ([["c"], ["b"], ["a"]], "Lexicographic FGP")


def test_orders_are_resumed_redone_and_verified(home, finished):
    redone = [(), ["Lex"], ["fgp-lexicographic"], ["Lex (order=[[b],[a],[c]])"]]
    counts = [fgpbench.run(home / "study.toml", home / "out", jobs=1, redo=each).new_rows for each in redone]
    assert counts == [0, 12, 12, 2]
    assert stored_rows(home / "out").equals(stored_rows(finished / "out"))
    verdict = verify_results(home / "out", sample=7)
    assert (verdict.faults, verdict.solved) == ([], 7)


def test_one_order_grows_into_all_and_workers_change_no_row(home, finished):
    file = written(home / "one.toml", STUDY.replace('"all"', '["b", "a", "c"]'))
    fgpbench.run(file, home / "grown", jobs=1)
    assert fgpbench.run(home / "study.toml", home / "grown", jobs=2).new_rows == 10
    assert_same_results(home / "grown", finished / "out")
    assert stored_rows(home / "grown").equals(stored_rows(finished / "out"))


@pytest.mark.parametrize("column", ["mu_levels", "achievement", "owner_levels", "objective_ranks"])
def test_verify_finds_a_wrong_list(home, column):
    results = open_results(home / "out")
    for path in [*results.run_parts, *results.instance_parts]:
        table = read_part(path)
        if column in table.column_names:
            wrong = [values and [values[0] + 1, *values[1:]] for values in table[column].to_pylist()]
            place = table.column_names.index(column)
            part = encode(table.set_column(place, column, pa.array(wrong, table[column].type)), contents_of(path))
            path.with_name(part.name).write_bytes(part.content)
            path.unlink()
    faults = verify_results(home / "out", sample=3).faults
    assert faults
    assert all(f"{column} = [" in fault for fault in faults)


def test_problems_whose_names_differ_are_ordered_by_rank_in_every_table():
    instances = [{"catalog": "export-profit"}, {"generator": "sparse", "variables": [6, 8], "count": 2}]
    experiment = load_experiment({"methods": [EVERY_ORDER], "instances": instances})
    assert [variant.text for variant in experiment.variants] == ["order=[[1],[2]]", "order=[[2],[1]]"]
    assert experiment.rows == 2 * 5


@pytest.mark.parametrize(
    ("methods", "message"),
    [
        ('"fgp", "stackelberg"', "instances, entry 2: shares: methods, entry 2: method stackelberg: .* Choose .*fgp"),
        ('{ name = "fgp-lexicographic", order = ["a"] }', r"entry 1: sparse\(.*: methods, entry 1: .* objective 'a'"),
        ('{ name = "fgp-lexicographic", order = "all" }', 'methods, entry 1: .*"all" needs problems with the same'),
    ],
)
def test_a_method_that_cannot_take_an_instance_is_refused_before_any_work(home, methods, message):
    instances = '[[instances]]\ngenerator = "sparse"\nvariables = 6\n[[instances]]\nfile = "shares.toml"'
    file = written(home / "bad.toml", f"methods = [{methods}]\n{instances}")
    with pytest.raises(fgpbench.InputError, match=f"bad.toml: .*{message}"):
        fgpbench.run(file, home / "bad")
    assert not (home / "bad").exists()


def test_each_point_of_a_family_s_grid_is_checked():
    instances = [{"generator": "sparse", "levels": [2, 3], "extra_methods": "stackelberg"}]
    with pytest.raises(fgpbench.InputError, match=r"levels=3.*: extra_methods, entry 1: method stackelberg"):
        load_experiment({"instances": instances})


def test_the_leader_s_share_is_set_against_all_lower_levels(finished):
    problem = fgpbench.load_problem(finished / "shares.toml")
    table = fgpbench.sweep(problem, weights={"design": "leader-share", "shares": 0.5})
    assert table["weights"].to_pylist() == [[1.5, 0.75, 0.75]]


def test_a_user_s_name_keeps_its_heading_against_the_newer_columns(tmp_path):
    file = written(tmp_path / "named.toml", SHARES.replace('"a"', '"soft"').replace('"b"', '"level_3"'))
    experiment = {"methods": "fgp-lexicographic", "instances": [{"file": file}]}
    (row,) = fgpbench.load_results(fgpbench.run(experiment, tmp_path / "out", jobs=1).folder, wide=True).to_pylist()
    assert [row[name] for name in ("mu_soft", "mu_level_3", "level_3_")] == pytest.approx([1, 4 / 6, 0])
    assert row["score_mu_soft"] is None
