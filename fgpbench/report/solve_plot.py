"""The answers to one problem, on its membership functions and, for two variables, on the feasible set."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fgpbench.errors import InputError
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.problem import Problem
from fgpbench.report.notation import ABSENT
from fgpbench.report.polygon import region
from fgpbench.report.render.fonts import add_fallback_fonts
from fgpbench.report.render.style import (
    FORMATS,
    GUIDE,
    WIDTH,
    add_legend,
    house_style,
    looks,
    method_label,
    name_rows,
    rendered,
    row_height,
    wrapped,
)
from fgpbench.thresholds import ACCURACY, MOVE_TOL

_MOST_OBJECTIVES = 12
_MOST_DECISIONS = 6
_MOST_SEPARATE_MARKS = 4  # with more answers, those at one point share a mark
_COLUMNS = 3
_INK = "#444444"
_FILL = "#e9edf1"

_log = logging.getLogger(__name__)

Point = tuple[str, str, Sequence[float] | None]  # (method or label, options, x), with None where there is no answer
Mark = dict[str, Any]


@dataclass(frozen=True)
class Curve:
    """A membership function, and where each answer lies on it."""

    title: str
    label: str
    knots: list[float]  # it is linear between these, and level outside them
    heights: list[float]
    values: Floats
    memberships: Floats


def picture_format(path: Path) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: cannot tell the kind of picture. End the name with .png, .pdf or .svg")
    return suffix


def plot_answers(instance: Instance, points: Sequence[Point], scale: float, path: Path) -> None:
    """`scale` is the tolerance multiplier."""
    suffix = picture_format(path)
    with house_style():
        figure = answers_figure(instance, points, scale, with_table=len(points) > _MOST_SEPARATE_MARKS)
        if note := add_fallback_fonts([figure]):
            _log.warning("note: %s", note)
        content = rendered(figure, [suffix])[suffix]
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror}). Give another file") from None


def objective_curves(instance: Instance, answers: Floats) -> list[Curve]:
    problem, goals = instance.problem, instance.fuzzy_goals
    above = answers @ problem.numerators.T + problem.numerator_constants
    below = answers @ problem.denominators.T + problem.denominator_constants
    ratios = np.divide(above, below, out=np.full_like(above, np.nan), where=below != 0)  # x may be infeasible
    memberships = (1 - goals.shortfalls(ratios, goals.objectives)).clip(0, 1)
    curves = []
    for k, name in enumerate(problem.objectives):
        goal, limit = instance.goals[k], instance.limits[k]
        sense = "constant" if goal == limit else "minimised" if limit > goal else "maximised"
        title = f"Of {_owner(problem, goals.owner[k])}, {sense}"
        curves.append(Curve(title, name, *goals.knots(k), ratios[:, k], memberships[:, k]))
    return curves


def decision_curves(instance: Instance, answers: Floats, scale: float) -> list[Curve]:
    problem = instance.problem
    goals = replace(instance, tolerances=scale * instance.tolerances).fuzzy_goals
    values = answers[:, problem.decision_variables]
    moves = values - instance.decision
    below, above = goals.widths[goals.decisions].T
    widths = np.where(moves < 0, below, above)
    is_forbidden = (widths == 0) & (np.abs(moves) > MOVE_TOL * instance.decision_sizes)
    memberships = np.where(is_forbidden, 0, 1 - goals.shortfalls(values, goals.decisions)).clip(0, 1)
    curves = []
    for place, goal in enumerate(range(len(goals.kind))[goals.decisions]):
        title = f"Decision of {_owner(problem, goals.owner[goal])}" if problem.hierarchy.depth > 2 else "Decision goal"
        name = problem.variables[goals.source[goal]]
        curves.append(Curve(title, name, *goals.knots(goal), values[:, place], memberships[:, place]))
    return curves


def _owner(problem: Problem, owner: int) -> str:
    hierarchy = problem.hierarchy
    return hierarchy.names[owner] + (f" (level {hierarchy.levels[owner]})" if hierarchy.depth > 2 else "")


def _least_satisfied(curves: list[Curve], most: int) -> list[Curve]:
    order = np.argsort([curve.memberships.min(initial=1.0) for curve in curves], kind="stable")
    return [curves[index] for index in sorted(order[:most])]


def answers_figure(instance: Instance, points: Sequence[Point], scale: float, *, with_table: bool = False) -> Figure:
    """From the top: the feasible set if it is a polygon, the membership functions, and perhaps a table of them."""
    problem = instance.problem
    answers, marks, legend = _marked(points, instance.units)
    objectives = objective_curves(instance, answers)
    decisions = decision_curves(instance, answers, scale)
    curves = _least_satisfied(objectives, _MOST_OBJECTIVES) + _least_satisfied(decisions, _MOST_DECISIONS)
    columns = min(len(curves), _COLUMNS)
    heights = {"curves": 1.7 * math.ceil(len(curves) / columns)}
    if len(problem.variables) == 2:
        heights = {"region": 3.2} | heights
    if with_table and len(answers):
        heights["table"] = _table_height(points)

    figure = Figure(figsize=(WIDTH, sum(heights.values()) + 0.4), layout="constrained")
    grid = figure.add_gridspec(len(heights), 1, height_ratios=list(heights.values()))
    # Subfigures, so that the long names of the table do not widen the margin of the curves.
    bands = {name: figure.add_subfigure(grid[row, 0]) for row, name in enumerate(heights)}
    if "region" in bands:
        _draw_region(bands["region"].add_subplot(), instance, answers, marks, scale)
    curve_grid = bands["curves"].add_gridspec(math.ceil(len(curves) / columns), columns)
    for index, curve in enumerate(curves):
        panel = bands["curves"].add_subplot(curve_grid[divmod(index, columns)])
        _draw_curve(panel, curve, marks)
        panel.set_ylabel("" if index % columns else "Membership")
    if "table" in bands:
        _draw_table(bands["table"].add_subplot(), instance, points)

    title = wrapped(problem.name, 90)
    total = len(objectives) + len(decisions)
    if len(curves) < total:
        title += f"\n{len(curves)} of {total} memberships: the least satisfied"
    figure.suptitle(title)
    if legend:
        add_legend(figure, legend)
    return figure


def memberships_figure(instance: Instance, points: Sequence[Point]) -> Figure:
    """A shaded table, with a row for each answer."""
    width = min(WIDTH, 2.4 + 0.55 * len(instance.goals))
    figure = Figure(figsize=(width, _table_height(points)), layout="constrained")
    _draw_table(figure.add_subplot(), instance, points)
    return figure


def _marked(points: Sequence[Point], units: Floats) -> tuple[Floats, list[Mark], list[tuple[str, Mark]]]:
    """The places to mark, the mark of each, and the legend, in which every answer has the mark of its place."""
    places: list[Floats] = []
    marks: list[Mark] = []
    entries: list[tuple[float, str, Mark]] = []
    noise = MOVE_TOL * units
    for (name, options, x), look in zip(points, looks([name for name, _, _ in points]), strict=True):
        if x is None:
            entries.append((math.inf, f"{method_label(name, options)}: no answer", {"linestyle": "none"}))
            continue
        same = [n for n, place in enumerate(places) if (np.abs(x - place) <= noise + ACCURACY * np.abs(place)).all()]
        if same and len(points) > _MOST_SEPARATE_MARKS:
            index = same[0]
        else:
            index = len(places)
            places.append(np.array(x, float))
            marks.append(look.point | {"markerfacecolor": "none", "markeredgewidth": 1.1})
        entries.append((index, method_label(name, options), marks[index] | {"markersize": 6}))
    for index, mark in enumerate(marks):  # open marks of growing size, so that near ones all stay visible
        mark["markersize"] = 5 + index * min(3.0, 9 / len(marks))
    legend = [(label, mark) for _, label, mark in sorted(entries, key=lambda entry: entry[0])]
    return np.array(places).reshape(-1, len(units)), marks, legend


def _answered(points: Sequence[Point]) -> list[tuple[str, Sequence[float]]]:
    return [(method_label(name, options), x) for name, options, x in points if x is not None]


def _table_height(points: Sequence[Point]) -> float:
    return 1.0 + row_height([label for label, _ in _answered(points)])


def _draw_table(panel: Axes, instance: Instance, points: Sequence[Point]) -> None:
    labels, answers = zip(*_answered(points), strict=True)
    curves = _least_satisfied(objective_curves(instance, np.array(answers, float)), _MOST_OBJECTIVES)
    memberships = np.array([curve.memberships for curve in curves]).T
    edges = (np.arange(count + 1) - 0.5 for count in (len(curves), len(labels)))
    panel.pcolormesh(*edges, memberships, cmap="Blues", vmin=0, vmax=1.6, edgecolors="white", linewidth=1)
    for (row, column), value in np.ndenumerate(memberships):
        panel.text(column, row, ABSENT if np.isnan(value) else f"{value:.2f}", ha="center", va="center")
    names = [wrapped(curve.label, 24) for curve in curves]
    is_crowded = max(map(len, names)) > (7 if len(curves) < 8 else 4)
    slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
    panel.set_xticks(range(len(curves)), names, **slant)
    name_rows(panel, labels)
    panel.tick_params(length=0)
    panel.grid(False)
    panel.spines[:].set_visible(False)
    is_cut = len(curves) < len(instance.goals)
    panel.set_title(f"Memberships of the {len(curves)} least satisfied objectives" if is_cut else "Memberships")


def _draw_curve(panel: Axes, curve: Curve, marks: list[Mark]) -> None:
    shown = np.concatenate([curve.knots, curve.values[np.isfinite(curve.values)]])
    size = float(np.abs(shown).max()) or 1.0
    margin = 0.15 * (np.ptp(shown) if np.ptp(shown) > MOVE_TOL * size else size)
    low = shown.min() - margin
    high = shown.max() + margin
    panel.plot(
        [low, *curve.knots, high], [curve.heights[0], *curve.heights, curve.heights[-1]], color=_INK, linewidth=1
    )
    for value, membership, mark in zip(curve.values, curve.memberships, marks, strict=True):
        panel.plot(value, membership, **mark, clip_on=False)
    panel.set(
        xlim=(low, high),
        ylim=(-0.15, 1.15),
        yticks=[0, 0.5, 1],
        title=wrapped(curve.title, 36),
        xlabel=wrapped(curve.label),
    )
    panel.locator_params(axis="x", nbins=4)


def _draw_region(panel: Axes, instance: Instance, answers: Floats, marks: list[Mark], scale: float) -> None:
    problem = instance.problem
    landmarks = np.vstack([instance.feasible_point, instance.payoff, answers])
    found = region(problem, landmarks[np.isfinite(landmarks).all(axis=1)])
    title = "The feasible set"
    if found.is_cut:
        title += ", which goes on beyond the frame"
    panel.fill(*found.corners.T, facecolor=_FILL, edgecolor=_INK, linewidth=1.2)
    if len(found.corners) and (np.ptp(found.corners, axis=0) < 1e-3 * np.ptp(found.frame, axis=0)).all():
        panel.plot(*found.corners[0], marker=".", color=_INK)
        title += ", a single point"
    for column, decision, (below, above) in zip(
        problem.decision_variables, instance.decision, scale * instance.tolerances, strict=True
    ):
        rule = panel.axhline if column else panel.axvline
        for value, dashes in ((decision, "--"), (decision - below, ":"), (decision + above, ":")):
            rule(value, color=GUIDE, linestyle=dashes, linewidth=0.9)
    if problem.hierarchy.depth > 2:
        title += "\nDashed: the upper levels' decisions. Dotted: their tolerances"
    elif len(instance.decision):
        title += "\nDashed: the leader's decision. Dotted: its tolerances"
    for x, mark in zip(answers, marks, strict=True):
        panel.plot(*x, **mark, clip_on=False)
    panel.set(xlim=found.frame[:, 0], ylim=found.frame[:, 1], title=title)
    panel.set(xlabel=wrapped(problem.variables[0], 80), ylabel=wrapped(problem.variables[1], 40))
