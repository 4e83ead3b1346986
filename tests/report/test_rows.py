"""The flat table of `fgpbench rows` and `load_results(wide=True)`."""

import codecs
import csv
import errno
import json
import shutil

import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fgpbench
from fgpbench import InputError
from fgpbench.store.wide import export, table
from fgpbench.store.wide.export import export_rows
from fgpbench.store.wide.headings import Headings
from tests.report.folders import row, write_folder
from tests.report.plant import LABEL, budget_of
from tests.support import ROOT, cli


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def key(line):
    return line["instance"], line["method"], line["options"], line["scenario"]


def assert_is_flat(flat, folder, renamed=None):
    """Each value of each stored row is under its name, and every other named column is null."""
    names = {record["instance"]: record for record in fgpbench.load_instances(folder).to_pylist()}
    stored = fgpbench.load_results(folder).to_pylist()
    lines = {key(line): line for line in flat.to_pylist()}
    assert len(flat) == len(lines) == len(stored)
    for each in stored:
        record = names[each["instance"]]
        objectives = record["objective_names"] or []
        variables = [(renamed or {}).get(name, name) for name in record["variables"] or []]
        vectors = {
            "weights": [f"weight_{name}" for name in objectives],
            "memberships": [f"mu_{name}" for name in objectives],
            "objectives": objectives,
            "x": variables,
            "mu_levels": [f"mu_level_{number}" for number in range(1, 10)],
            "achievement": [f"achievement_{number}" for number in range(1, 10)],
        }
        for column, headings in vectors.items():
            each |= dict(zip(headings, each.pop(column) or [], strict=False))
        line = lines[key(each)]
        others = {heading for heading, value in line.items() if value is not None} - each.keys()
        assert {heading: line[heading] for heading in each} == each
        assert others <= {"label", "budget", "variables"}


def test_the_command_and_the_function_give_one_table(plant, tmp_path):
    done = cli("rows", plant, "--out", tmp_path / "new" / "rows.parquet")
    assert "the variable 'z' is in the column 'variable_z'" in done.stderr
    flat = pq.read_table(tmp_path / "new" / "rows.parquet")
    assert flat.equals(fgpbench.load_results(plant, wide=True))
    assert_is_flat(flat, plant, renamed={"z": "variable_z"})
    lines = flat.to_pylist()
    assert [line["budget"] for line in lines] == sorted(map(budget_of, lines))
    assert list(dict.fromkeys(line["label"] for line in lines)) == [
        LABEL,
        "fgp (hard_limits=false,weighting=paper)",
        "shih",
    ]

    assert fgpbench.load_results(plant, ["mu_margin", "label"], wide=True).equals(flat.select(["mu_margin", "label"]))
    with pytest.raises(InputError, match=r"unknown column memberships\. Valid: .*mu_margin"):
        fgpbench.load_results(plant, ["memberships"], wide=True)


def test_instances_with_other_names_share_a_table_in_blocks_of_any_size(tmp_path, monkeypatch):
    instances = [
        {"catalog": ["abo-sinna-baky-2010", "two-followers", "one-level"]},
        {"generator": "dense", "variables": 6},
    ]
    experiment = {"methods": ["fgp", "sakawa"], "instances": instances, "output": {"solutions": True}}
    fgpbench.run(experiment | {"sweep": {"weights": {"design": "dirichlet", "count": 5}}}, tmp_path, jobs=1)
    monkeypatch.setattr(table, "BLOCK_CELLS", 500)
    flat = fgpbench.load_results(tmp_path, wide=True)
    assert flat["scenario"].num_chunks > 2
    assert_is_flat(flat, tmp_path)


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_a_released_folder(release):
    folder = ROOT / "tests" / "released" / release / "results"
    flat = fgpbench.load_results(folder, wide=True)
    options = {
        name for record in fgpbench.load_instances(folder).to_pylist() for name in json.loads(record["parameters"])
    }
    assert_is_flat(flat.drop_columns(list(options & set(flat.column_names))), folder)


def test_in_csv_text_stays_text_and_numbers_keep_every_digit(tmp_path):
    texts = ["=1+1", "+a", "-a", "@a", "\ta", '"a",\r\nb', "利益; é", "-0.5"]
    numbers = [0.1 + 0.2, 1 / 3, -1e-300, 5e-324, 1.7976931348623157e308, 2.0**53 + 2, 123456789.12345679, 0.0]
    rows = [
        row("a", "fgp", 0.5, message=text, objectives=[number]) for text, number in zip(texts, numbers, strict=True)
    ]
    write_folder(tmp_path, rows, labels={"fgp": "=cmd()"}, recorded={"a": {"objective_names": ['=a,"b"\n']}})
    export_rows(tmp_path, tmp_path / "rows.CSV")
    assert (tmp_path / "rows.CSV").read_bytes().startswith(codecs.BOM_UTF8)
    lines = read_csv(tmp_path / "rows.CSV")
    assert [line["message"] for line in lines] == ["'" + text for text in texts[:5]] + texts[5:]
    assert [float(line['\'=a,"b"\n']) for line in lines] == numbers
    assert (lines[0]["label"], lines[0]["z"]) == ("'=cmd()", "")


NAMES = st.lists(st.sampled_from(["z", "a", "min", "mu_a", "weight_a", "variable_z", "variable_z_"]), unique=True)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(NAMES, NAMES, NAMES)
def test_no_two_columns_share_a_heading(objectives, variables, parameters):
    names = dict.fromkeys(["objective", "membership", "weight"], objectives)
    chosen = Headings.chosen(names | {"variable": variables, "parameter": parameters}, fixed=["z", "mu_min"])
    headings = ["z", "mu_min", *(heading for kind in chosen.by_kind.values() for heading in kind.values())]
    assert len(set(headings)) == 2 + 3 * len(objectives) + len(variables) + len(parameters)
    assert all(chosen.by_kind["variable"][name] == name for name in {*variables} - {"z", *objectives})


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
@pytest.mark.parametrize("name", ["rows.csv", "rows.parquet"])
def test_a_failure_half_way_leaves_the_earlier_file(plant, tmp_path, monkeypatch, name, error):
    def failing(results, layout):
        yield next(table.flat_blocks(results, layout))
        raise error

    monkeypatch.setattr(export, "flat_blocks", failing)
    (tmp_path / name).write_text("earlier")
    with pytest.raises(InputError if isinstance(error, OSError) else KeyboardInterrupt):
        export_rows(plant, tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "earlier"}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("rows.xlsx", "must end in .csv or .parquet"),
        ("runs/rows.parquet", "a part of the results"),
        ("a.csv", "a folder"),
    ],
)
def test_a_bad_name_is_refused(tmp_path, name, message):
    (write_folder(tmp_path, [row("a", "fgp")]) / "a.csv").mkdir()
    with pytest.raises(InputError, match=message):
        export_rows(tmp_path, tmp_path / name)


def test_an_unfinished_or_damaged_folder(tmp_path, caplog):
    write_folder(tmp_path, [row("a", "fgp")])
    shutil.rmtree(tmp_path / "instances")
    with pytest.raises(InputError, match="the record of a is missing"):
        export_rows(tmp_path, tmp_path / "rows.csv")
    shutil.rmtree(tmp_path / "runs")
    assert export_rows(tmp_path, tmp_path / "rows.csv")[0] == 0
    assert read_csv(tmp_path / "rows.csv") == [] and "lacks 1 rows" in caplog.text
