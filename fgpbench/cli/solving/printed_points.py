"""Points copied from a paper with --at. The digits that were typed say how far each value may have been rounded."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation

import numpy as np

from fgpbench.algebra.tokens import MINUS_SIGNS, QUOTED_NAME, SPACES
from fgpbench.errors import InputError, listing, located
from fgpbench.formats.point import parse_point
from fgpbench.lp.exact_fallback import solver_for
from fgpbench.lp.program import LinearProgram
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import Scenario
from fgpbench.model.status import Status
from fgpbench.scoring.scores import violated
from fgpbench.solving import single
from fgpbench.solving.answer import Answer, title
from fgpbench.thresholds import FEASIBILITY_TOL

_NAME_OR_VALUE = re.compile(rf"{QUOTED_NAME}|\[[^\[\]]*\]|=(?P<value>[^,;\n]*)")
_LEAST_ROUNDED_DIGITS = 3  # of a whole number: 7 is taken to be exact, but 733 may stand for 733.3


@dataclass(frozen=True, kw_only=True)
class PrintedPoint:
    label: str | None
    x: Floats
    rounding: Floats  # half a unit in the last digit of each value, or 0 for one that is exact


def read_points(texts: Sequence[str], variables: Sequence[str]) -> list[PrintedPoint]:
    """Each text is "[LABEL:] POINT". Where there are several, those without a label are numbered."""
    points: list[PrintedPoint] = []
    for number, text in enumerate(texts, 1):
        with located("--at" if len(texts) == 1 else f"--at number {number}"):
            point = _labelled_point(text, variables)
            if point.label is None and len(texts) > 1:
                point = replace(point, label=f"point {number}")
            if point.label in [earlier.label for earlier in points]:
                raise InputError(f"the label {point.label!r} is used twice. Give each solution its own")
        points.append(point)
    return points


def _labelled_point(text: str, variables: Sequence[str]) -> PrintedPoint:
    """A label and a variable's name may both hold colons, so each colon is tried as the end of the label."""
    refusals = []
    for start in [0, *(colon.end() for colon in re.finditer(":", text))]:
        try:
            x = parse_point(text[start:], variables)
        except InputError as refusal:
            refusals.append(refusal)
        else:
            label = " ".join(text[:start].removesuffix(":").split())
            return PrintedPoint(label=label or None, x=x, rounding=_rounding(text[start:], variables))
    names_have_colons = any(":" in name for name in variables)
    raise refusals[0 if names_have_colons else -1]


def _rounding(point: str, variables: Sequence[str]) -> Floats:
    """Each value is replaced by its rounding, and the point is read again, which puts them in the variables' order."""
    numerals = [_numeral(match["value"]) for match in _NAME_OR_VALUE.finditer(point) if match["value"]]
    has_decimals = any(numeral is not None and _last_place(numeral) < 0 for numeral in numerals)

    def with_rounding(match: re.Match[str]) -> str:
        if match["value"] is None:
            return match[0]
        numeral = _numeral(match["value"])
        if numeral is None:  # a fraction
            return "=0"
        is_whole = "." not in match["value"]
        if is_whole and (has_decimals or len(numeral.as_tuple().digits) < _LEAST_ROUNDED_DIGITS):
            return "=0"
        return f"=5e{_last_place(numeral) - 1}" if abs(_last_place(numeral)) < 300 else "=0"

    return parse_point(_NAME_OR_VALUE.sub(with_rounding, point), variables)


def _numeral(value: str) -> Decimal | None:
    """The size of a plain number, with the digits as they were typed. None for any other arithmetic."""
    plain = re.sub(f"[{SPACES}]", "", re.sub(f"[{MINUS_SIGNS}]", "-", value))
    try:
        return Decimal(plain.removesuffix("."))  # a point copied from a sentence brings its full stop
    except InvalidOperation:
        return None


def _last_place(numeral: Decimal) -> int:
    """The power of ten of the last digit."""
    return int(numeral.as_tuple().exponent)


def scored_point(instance: Instance, point: PrintedPoint, scenario: Scenario) -> Answer:
    """The scores of the point as it was typed. It counts as feasible if it is the rounding of a point of G."""
    answer = replace(single.scored(instance, point.x, scenario), label=point.label)
    if answer.status != "infeasible" or not point.rounding.any():
        return answer
    unrounded = nearest_unrounded(instance.problem, point)
    if unrounded is None:
        return replace(answer, message=f"{answer.message}, by more than the rounding of its digits can explain")
    audited = single.scored(instance, unrounded, scenario)
    note = (
        f"{title(answer)} misses {listing(violated(instance.problem, point.x), 8)}, but only by the rounding of its "
        "digits. It is scored as typed, and audited at the nearest feasible solution"
    )
    return replace(
        answer,
        status="feasible",
        message=None,
        pareto_gain=audited.pareto_gain,
        follower_gain=audited.follower_gain,
        notes=[note, *answer.notes],
    )


def nearest_unrounded(problem: Problem, point: PrintedPoint) -> Floats | None:
    """The point of G that rounds to the printed one with the least moves, each as a share of its rounding."""
    # Row by row, a point could pass for which no one correction serves all the rows. So this is an LP.
    low = point.x - point.rounding
    high = point.x + point.rounding
    slack = FEASIBILITY_TOL * np.maximum(1.0, np.abs(point.x))
    if (low - slack > problem.upper).any() or (high + slack < problem.lower).any():
        return None
    program = replace(
        LinearProgram.region(problem),
        lower=low.clip(problem.lower, problem.upper),
        upper=high.clip(problem.lower, problem.upper),
    )
    rounded = np.flatnonzero(point.rounding).astype(np.int32)
    program, down = program.with_columns(len(rounded), cost=1.0)
    program, up = program.with_columns(len(rounded), cost=1.0)
    steps = point.rounding[rounded]
    typed = point.x[rounded]
    program, _ = program.with_rows(None, [(rounded, 1.0), (down, steps), (up, -steps)], lower=typed, upper=typed)
    solver = solver_for(program)
    if solver.solve() != Status.OPTIMAL:
        return None
    nearest = np.array(solver.x[: len(point.x)], dtype=float)
    return None if violated(problem, nearest) else nearest
