"""The typed records agree with what is stored."""

import json
from dataclasses import fields
from pathlib import Path

from fgpbench import Answer
from fgpbench.model.scenarios import AXES
from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.store.manifest import InstanceRecord, Manifest

RELEASED = Path(__file__).parents[1] / "released/format-4/results/manifest.json"


def test_a_released_manifest_is_written_back_as_it_was():
    stored = json.loads(RELEASED.read_bytes())
    assert Manifest.from_json(stored).to_json() == stored


def test_an_axis_that_a_manifest_lacks_has_its_default():
    stored = json.loads(RELEASED.read_bytes())
    for axis in AXES:
        stored["experiment"].pop(axis.key, None)
    assert Manifest.from_json(stored).experiment.axes == {axis.key: [axis.default] for axis in AXES}


def test_an_instance_record_has_the_stored_columns():
    assert [field.name for field in fields(InstanceRecord)] == INSTANCES.names


def test_an_answer_has_every_column_but_the_scenario_number():
    assert set(RUNS.names) - {field.name for field in fields(Answer)} == {"scenario"}
