"""Comparisons as plain sentences."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.groups import Factor, Reversal, find_reversals, significant_reversals
from fgpbench.report.analysis.pairing import Comparison
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.notation import fixed, joined

_MOST_GROUPS = 4


def paragraph(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def named(methods: Iterable[ReportedMethod]) -> str:
    return joined(method.label for method in methods)


def amount(difference: float) -> str:
    return fixed(abs(difference)) if abs(difference) >= 0.0005 else "less than 0.001"


def effects(comparisons: Sequence[Comparison]) -> str:
    """What one method does to some scores, as in "raises the mean membership by 0.020"."""
    clauses = []
    unmoved = defaultdict(list)
    is_untested = all(each.result.p is None for each in comparisons)  # which is then said once
    for each in comparisons:
        caveat = "" if is_untested else each.caveat
        if each.direction:
            verb = "raises" if each.direction > 0 else "lowers"
            clauses.append(f"{verb} the {each.score.noun} by {amount(each.difference.mean)}{caveat}")
        else:
            verb = "does not change" if each.is_tie else "makes no significant difference to"
            unmoved[verb].append(f"the {each.score.noun}{caveat}")
    clauses += [f"{verb} {' or '.join(scores)}" for verb, scores in unmoved.items()]
    return joined(clauses) + (max(each.caveat for each in comparisons) if is_untested else "")


def places(reversals: Sequence[Reversal]) -> str:
    """Such as "in the families dense and sparse and at 90 variables"."""
    phrases = []
    for name, factor in {each.factor.name: each.factor for each in reversals}.items():
        reversing = {each.group for each in reversals if each.factor.name == name}
        groups = [group for group in factor.groups if group in reversing]
        if len(groups) > _MOST_GROUPS:
            groups = [*groups[: _MOST_GROUPS - 1], "others"]
        phrase = (len(groups) > 1 and factor.several_places) or factor.place
        phrases.append(phrase.replace("*", joined(groups), 1))
    return joined(phrases)


def reversal_clause(differences: Floats, factors: Sequence[Factor]) -> str:
    """What to say of the reversals after a subject, or nothing if there are none."""
    reversals = find_reversals(differences, factors)
    if significant := [each for each in reversals if each.difference.sign]:
        return f"reverses {places(significant)}"
    leaning = [each for each in reversals if each.difference.instances > 1]  # one instance is no tendency
    return f"has the other sign {places(leaning)}, though not significantly" if leaning else ""


def exceptions(comparisons: Sequence[Comparison], factors: Sequence[Factor]) -> list[str]:
    """Sentences on the groups in which one method's effects reverse, or are significant there and not overall."""
    scores_by_clause = defaultdict(list)
    for each in comparisons:
        if each.direction:
            clause = reversal_clause(each.differences, factors)
        else:
            found = significant_reversals(each.differences, factors)
            clause = (
                f"is a significant {'loss' if each.difference.mean > 0 else 'gain'} {places(found)}" if found else ""
            )
        if clause:
            scores_by_clause[clause].append(f"the {each.score.noun}")
    return [f"The effect on {joined(scores)} {clause}." for clause, scores in scores_by_clause.items()]


def exceptions_in_brief(comparisons: Sequence[Comparison], factors: Sequence[Factor], *others: Floats) -> str:
    """One sentence for the significant reversals of all the stated effects and `others`. It may be empty."""
    stated = [*others, *(each.differences for each in comparisons if each.direction)]
    found = [reversal for differences in stated for reversal in significant_reversals(differences, factors)]
    return f"Part of that reverses {places(found)}." if found else ""
