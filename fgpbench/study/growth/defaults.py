"""Whether an instance is still prepared as its stored record says."""

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.store.manifest import InstanceRecord
from fgpbench.store.parts import read_part
from fgpbench.store.results import Results
from fgpbench.thresholds import ACCURACY, PROOF_MARGIN

_DEFAULTS = ("goals", "limits", "decision", "tolerances")


def stored_defaults(stored: Results) -> dict[str, InstanceRecord]:
    """The record of each instance by name, with only its origin and its defaults read."""
    columns = ["instance", "family", "parameters", "seed", *_DEFAULTS]
    tables = (read_part(path, columns) for path in stored.instance_parts)
    return {row["instance"]: InstanceRecord(**row) for table in tables for row in table.to_pylist()}


def defaults_differ(before: InstanceRecord, now: InstanceRecord) -> bool:
    """Whether memberships would differ under two records of one instance. One that failed now changes nothing."""
    if now.goals is None or before.goals is None:
        return now.goals is not None
    old = {name: np.array(getattr(before, name)) for name in _DEFAULTS}
    new = {name: np.array(getattr(now, name)) for name in _DEFAULTS}
    span = np.abs(new["limits"] - new["goals"])
    width = new["tolerances"].reshape(-1, 2).max(axis=1, initial=0.0)
    for name, unit in zip(_DEFAULTS, (span, span, width, width[:, None]), strict=True):
        change = np.abs(old[name] - new[name])
        if change.size and (change > ACCURACY * unit + PROOF_MARGIN * np.abs(new[name]) + _noise(unit)).any():
            return True
    return False


def _noise(unit: Floats) -> Floats:
    """A constant objective or a fixed variable has no unit, and its value 0 may have been stored as rounding."""
    return np.where(unit == 0, PROOF_MARGIN, 0.0)
