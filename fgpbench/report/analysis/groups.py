"""The ways in which the instances of a run differ: family, size and the families' options."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from fgpbench.model.arrays import Flags
from fgpbench.model.options import value_text
from fgpbench.report.analysis.plan import Plan
from fgpbench.report.notation import ABSENT
from fgpbench.store.parts import read_part
from fgpbench.store.results import Results

_MOST_SIZES = 6
_UNSET = "default"


@dataclass(frozen=True, kw_only=True)
class Factor:
    name: str
    file_name: str
    groups: dict[str, Flags]  # the instances in each group, in order
    place: str  # a phrase for where something holds, with * for the group
    several_places: str

    def label(self, group: str) -> str:
        return f"{self.name}: {group}"


def by_family(plan: Plan) -> Factor:
    names = np.array([entry.family for entry in plan.instances])
    groups = {str(name): names == name for name in dict.fromkeys(names)}
    return Factor(
        name="family", file_name="by-family", groups=groups, place="in the family *", several_places="in the families *"
    )


def by_size(plan: Plan, results: Results) -> Factor:
    """By the number of variables. Many different sizes are pooled into ranges."""
    parts = (read_part(path, ["instance", "variable_count"]).to_pylist() for path in results.instance_parts)
    stored = {row["instance"]: row["variable_count"] for part in parts for row in part}
    counts = np.array([stored.get(entry.name) or 0 for entry in plan.instances])
    distinct = np.unique(counts[counts > 0])
    groups = {}
    for band in np.array_split(distinct, min(len(distinct), _MOST_SIZES)) if len(distinct) else []:
        groups[f"{band[0]}{ABSENT}{band[-1]}" if len(band) > 1 else str(band[0])] = np.isin(counts, band)
    place = "at * variables"
    return Factor(name="variables", file_name="by-size", groups=groups, place=place, several_places=place)


def varied_options(plan: Plan) -> list[Factor]:
    """An option counts only in the families for which the experiment sets it somewhere.

    A problem with several parameter settings has no one value, so it has no options here.
    """
    settings = [
        # PureWindowsPath splits at either kind of slash.
        entry.parameters | {key: PureWindowsPath(path).name for key, path in entry.files.items()} if count == 1 else {}
        for entry, count in zip(plan.instances, plan.setting_counts, strict=True)
    ]
    owners = defaultdict(set)
    for entry, options in zip(plan.instances, settings, strict=True):
        for key in options.keys() - {"variables"}:
            owners[key].add(entry.family)
    factors = []
    for key in sorted(owners):
        values = [options.get(key, _UNSET) for options in settings]
        texts = np.array([value_text(value) for value in values])
        within = np.array([entry.family in owners[key] for entry in plan.instances])
        ordered = sorted((value for value, counts in zip(values, within, strict=True) if counts), key=_numbers_first)
        groups = {text: within & (texts == text) for text in dict.fromkeys(map(value_text, ordered))}
        file_name = "by-option-" + re.sub(r"[^A-Za-z0-9]", "-", key)
        place = f"at {key} = *"
        factors.append(Factor(name=key, file_name=file_name, groups=groups, place=place, several_places=place))
    return [factor for factor in factors if len(factor.groups) > 1]


def _numbers_first(value: Any) -> tuple[float, str]:
    return (value, "") if isinstance(value, int | float) else (np.inf, value_text(value))
