"""Groups of instances by family, size and option, and those in which a mean difference has the other sign."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from fgpbench.model.arrays import Flags, Floats
from fgpbench.model.options import value_text
from fgpbench.report.analysis.plan import Plan
from fgpbench.report.analysis.statistics import Estimate, mean_of
from fgpbench.report.notation import ABSENT
from fgpbench.store.parts import read_part
from fgpbench.store.results import Results
from fgpbench.thresholds import ACCURACY

_MOST_SIZES = 6
_UNSET = "default"


@dataclass(frozen=True)
class Factor:
    name: str
    file_name: str
    groups: dict[str, Flags]  # the instances in each group, in order
    place: str  # a phrase for where something holds, with * for the group
    several_places: str = ""  # where the phrase differs for several groups

    def label(self, group: str) -> str:
        return f"{self.name}: {group}"


def by_family(plan: Plan) -> Factor:
    names = np.array([entry.family for entry in plan.instances])
    groups = {str(name): names == name for name in dict.fromkeys(names)}
    return Factor("family", "by-family", groups, "in the family *", "in the families *")


def by_size(plan: Plan, results: Results) -> Factor:
    """By the number of variables. Many different sizes are pooled into ranges."""
    parts = (read_part(path, ["instance", "variable_count"]).to_pylist() for path in results.instance_parts)
    stored = {row["instance"]: row["variable_count"] for part in parts for row in part}
    counts = np.array([stored.get(entry.name) or 0 for entry in plan.instances])
    distinct = np.unique(counts[counts > 0])
    groups = {}
    for band in np.array_split(distinct, min(len(distinct), _MOST_SIZES)) if len(distinct) else []:
        groups[f"{band[0]}{ABSENT}{band[-1]}" if len(band) > 1 else str(band[0])] = np.isin(counts, band)
    return Factor("variables", "by-size", groups, "at * variables")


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
        factors.append(Factor(key, "by-option-" + re.sub(r"[^A-Za-z0-9]", "-", key), groups, f"at {key} = *"))
    return [factor for factor in factors if len(factor.groups) > 1]


def _numbers_first(value: Any) -> tuple[float, str]:
    return (value, "") if isinstance(value, int | float) else (np.inf, value_text(value))


@dataclass(frozen=True)
class Reversal:
    factor: Factor
    group: str
    difference: Estimate  # within the group


def find_reversals(differences: Floats, factors: Sequence[Factor]) -> list[Reversal]:
    """`differences` are by instance, and NaN where there is no pair."""
    overall = mean_of(differences)
    return [
        Reversal(factor, group, Estimate.of(differences[instances]))
        for factor in factors
        for group, instances in factor.groups.items()
        if abs(overall) > ACCURACY and np.sign(overall) * mean_of(differences[instances]) < -ACCURACY
    ]


def significant_reversals(differences: Floats, factors: Sequence[Factor]) -> list[Reversal]:
    return [each for each in find_reversals(differences, factors) if each.difference.sign]
