"""The families, sizes and options in which a mean difference has the other sign."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.groups import Factor
from fgpbench.report.analysis.statistics import clear_sign, known
from fgpbench.report.notation import joined
from fgpbench.thresholds import ACCURACY

_MOST_NAMED = 4


@dataclass(frozen=True, kw_only=True)
class Reversal:
    factor: Factor
    group: str
    sample: Floats
    is_clear: bool


def find_reversals(differences: Floats, factors: Sequence[Factor]) -> list[Reversal]:
    """`differences` are by instance, and NaN where there is no pair."""
    everywhere = known(differences)
    if not len(everywhere) or abs(everywhere.mean()) <= ACCURACY:
        return []
    side = np.sign(everywhere.mean())
    found = []
    for factor in factors:
        for group, instances in factor.groups.items():
            sample = known(differences[instances])
            if len(sample) and side * sample.mean() < -ACCURACY:
                found.append(Reversal(factor=factor, group=group, sample=sample, is_clear=clear_sign(sample) != 0))
    return found


def reverses_clearly(differences: Floats, factors: Sequence[Factor]) -> bool:
    return any(each.is_clear for each in find_reversals(differences, factors))


def places(reversals: Sequence[Reversal]) -> str:
    """Such as "in the families dense and sparse, and at 90 variables"."""
    factors = {each.factor.name: each.factor for each in reversals}
    phrases = []
    for name, factor in factors.items():
        reversing = {each.group for each in reversals if each.factor.name == name}
        groups = [group for group in factor.groups if group in reversing]
        if len(groups) > _MOST_NAMED:
            groups = [*groups[: _MOST_NAMED - 1], "others"]
        phrases.append((factor.several_places if len(groups) > 1 else factor.place).replace("*", joined(groups), 1))
    return joined(phrases)


def reversal_clause(differences: Floats, factors: Sequence[Factor]) -> str:
    """What to say of the reversals after a subject, or nothing if there are none."""
    reversals = find_reversals(differences, factors)
    if clear := [each for each in reversals if each.is_clear]:
        return f"reverses {places(clear)}"
    leaning = [each for each in reversals if len(each.sample) > 1]  # one instance is no tendency
    return f"leans the other way {places(leaning)}, though not clearly" if leaning else ""
