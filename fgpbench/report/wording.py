"""Comparisons as plain sentences."""

from collections.abc import Sequence

from fgpbench.model.arrays import Floats
from fgpbench.report.analysis.groups import Factor
from fgpbench.report.analysis.pairing import Comparison
from fgpbench.report.analysis.plan import ReportedMethod
from fgpbench.report.analysis.reversals import find_reversals, places, reversal_clause
from fgpbench.report.notation import fixed, joined

_MOST_NAMED = 3


def named(methods: Sequence[ReportedMethod]) -> str:
    """By their labels, unless there are too many to read."""
    return joined(method.label for method in methods) if len(methods) <= _MOST_NAMED else f"{len(methods)} methods"


def amount(difference: float) -> str:
    return fixed(abs(difference)) if abs(difference) >= 0.0005 else "less than 0.001"


def is_stated(comparison: Comparison) -> bool:
    """Whether a sentence gives its direction: its interval leaves out 0, or the page says that it is untested."""
    result = comparison.result
    return result.ties < result.instances and (comparison.is_suggested or result.p is None)


def effects(comparisons: Sequence[Comparison]) -> str:
    """What one method does to some scores, as in "raises the mean membership by 0.020"."""
    clauses = []
    unmoved = []
    unclear = []
    for each in comparisons:
        if is_stated(each):
            clauses.append(f"{_verb(each)} {_subject(each)} by {amount(each.result.mean)}")
        elif each.result.ties == each.result.instances:
            unmoved.append(_subject(each))
        else:
            unclear.append(_subject(each))
    if unmoved:
        clauses.append(f"does not change {' or '.join(unmoved)}")
    if unclear:
        clauses.append(f"makes no clear difference to {' or '.join(unclear)}")
    return joined(clauses)


def exceptions(comparisons: Sequence[Comparison], factors: Sequence[Factor]) -> list[str]:
    """A sentence for each way in which the effects of one method reverse, or an unclear one hides a clear one."""
    subjects_by_clause: dict[str, list[str]] = {}
    for each in comparisons:
        if is_stated(each):
            clause = reversal_clause(each.differences, factors)
        else:
            clear = [reversal for reversal in find_reversals(each.differences, factors) if reversal.is_clear]
            clause = f"is clearly {'a loss' if each.result.mean > 0 else 'a gain'} {places(clear)}" if clear else ""
        if clause:
            subjects_by_clause.setdefault(clause, []).append(_subject(each))
    return [f"The effect on {joined(subjects)} {clause}." for clause, subjects in subjects_by_clause.items()]


def exceptions_in_brief(differences: Sequence[Floats], factors: Sequence[Factor]) -> str:
    """One sentence for the clear reversals of several findings, each given by its differences. It may be empty."""
    clear = [each for sample in differences for each in find_reversals(sample, factors) if each.is_clear]
    return f"Part of that reverses {places(clear)}." if clear else ""


def _subject(comparison: Comparison) -> str:
    return f"the {comparison.score.label.lower()}"


def _verb(comparison: Comparison) -> str:
    verb = "raise" if comparison.result.mean > 0 else "lower"
    return f"seems to {verb}" if comparison.is_doubtful else f"{verb}s"


def paragraph(*sentences: str) -> str:
    return " ".join(filter(None, sentences))
