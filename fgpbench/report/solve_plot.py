"""The answers to one problem, on its membership functions and, for two variables, on G."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fgpbench.errors import InputError
from fgpbench.model.arrays import Floats
from fgpbench.model.instance import Instance
from fgpbench.model.problem import level_name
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
    rendered,
    wrapped,
)
from fgpbench.thresholds import MOVE_TOL

_MOST_OBJECTIVES = 12
_MOST_DECISIONS = 6
_COLUMNS = 3
_INK = "#444444"
_FILL = "#e9edf1"

_log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class Curve:
    """A membership function, and where each answer lies on it."""

    title: str
    label: str
    knots: list[float]  # it is linear between these, and level outside them
    heights: list[float]
    values: Floats
    memberships: Floats


def plot_answers(
    instance: Instance, points: Sequence[tuple[str, str, list[float] | None]], scale: float, path: Path
) -> None:
    """Each point is (method, options, x), with None for a method that has no answer. `scale` is the tolerance scale."""
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: cannot tell the kind of picture. End the name with .png, .pdf or .svg")
    with house_style():
        figure = _figure(instance, points, scale)
        if note := add_fallback_fonts([figure]):
            _log.warning("note: %s", note)
        content = rendered(figure, [suffix])[suffix]
    try:
        path.write_bytes(content)
    except OSError as error:
        raise InputError(f"{path}: cannot write it ({error.strerror}). Give another file") from None


def objective_curves(instance: Instance, answers: Floats) -> list[Curve]:
    problem = instance.problem
    curves = []
    above = answers @ problem.numerators.T + problem.numerator_constants
    ratios = above / (answers @ problem.denominators.T + problem.denominator_constants)
    for k, (name, values) in enumerate(zip(problem.objectives, ratios.T, strict=True)):
        goal = instance.goals[k]
        limit = instance.limits[k]
        owner = level_name(problem.objective_levels[k])
        if goal == limit:
            curves.append(
                Curve(
                    title=f"Of {owner}, constant",
                    label=name,
                    knots=[goal],
                    heights=[1],
                    values=values,
                    memberships=np.ones(len(values)),
                )
            )
        else:
            title = f"Of {owner}, {'minimised' if limit > goal else 'maximised'}"
            memberships = np.clip((limit - values) / (limit - goal), 0, 1)
            heights = [1.0, 0.0] if limit > goal else [0.0, 1.0]
            curves.append(
                Curve(
                    title=title,
                    label=name,
                    knots=sorted([goal, limit]),
                    heights=heights,
                    values=values,
                    memberships=memberships,
                )
            )
    return curves


def decision_curves(instance: Instance, answers: Floats, scale: float) -> list[Curve]:
    problem = instance.problem
    curves = []
    for column, decision, (below, above) in zip(
        problem.decision_variables, instance.decision, scale * instance.tolerances, strict=True
    ):
        values = answers[:, column]
        knots = [decision - below, decision, decision + above]
        moves = np.abs(values - decision)
        widths = np.where(values < decision, below, above)
        forbidden = (moves > MOVE_TOL * (1 + abs(decision))).astype(float)
        used = np.divide(moves, widths, out=forbidden, where=widths > 0)
        curves.append(
            Curve(
                title="Decision goal",
                label=problem.variables[column],
                knots=knots,
                heights=[0, 1, 0],
                values=values,
                memberships=(1 - used).clip(0),
            )
        )
    return curves


def _least_satisfied(curves: list[Curve], most: int) -> list[Curve]:
    order = np.argsort([curve.memberships.min(initial=1.0) for curve in curves], kind="stable")
    return [curves[index] for index in sorted(order[:most])]


def _figure(instance: Instance, points: Sequence[tuple[str, str, list[float] | None]], scale: float) -> Figure:
    problem = instance.problem
    answers = np.array([x for _, _, x in points if x is not None], float).reshape(-1, len(problem.variables))
    marks: list[dict[str, Any]] = []
    legend: list[tuple[str, dict[str, Any]]] = []
    for (name, options, x), look in zip(points, looks([name for name, _, _ in points]), strict=True):
        if x is None:
            legend.append((f"{method_label(name, options)}: no answer", {"linestyle": "none"}))
        else:
            # Open marks of growing size, so that methods at one point all stay visible.
            size = 5 + len(marks) * min(3.0, 14 / len(answers))
            marks.append(look.point | {"markerfacecolor": "none", "markersize": size, "markeredgewidth": 1.1})
            legend.append((method_label(name, options), marks[-1] | {"markersize": 6}))

    objectives = objective_curves(instance, answers)
    decisions = decision_curves(instance, answers, scale)
    curves = _least_satisfied(objectives, _MOST_OBJECTIVES) + _least_satisfied(decisions, _MOST_DECISIONS)
    columns = min(len(curves), _COLUMNS)
    heights = [1.7] * -(-len(curves) // columns)
    if len(problem.variables) == 2:  # G is drawn above the curves
        heights.insert(0, 3.2)
    figure = Figure(figsize=(WIDTH, sum(heights) + 0.4), layout="constrained")
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    first = 0
    if len(problem.variables) == 2:
        _draw_region(figure.add_subplot(grid[0, :]), instance, answers, marks, scale)
        first = columns
    for index, curve in enumerate(curves, first):
        panel = figure.add_subplot(grid[divmod(index, columns)])
        _draw_curve(panel, curve, marks)
        panel.set_ylabel("" if index % columns else "Membership")
    title = wrapped(problem.name, 90)
    total = len(objectives) + len(decisions)
    if len(curves) < total:
        title += f"\n{len(curves)} of {total} memberships: the least satisfied"
    figure.suptitle(title)
    if legend:
        add_legend(figure, legend)
    return figure


def _draw_curve(panel: Axes, curve: Curve, marks: list[dict[str, Any]]) -> None:
    shown = np.concatenate([curve.knots, curve.values])
    size = max(float(np.abs(shown).max()), 1.0)
    margin = 0.15 * (np.ptp(shown) if np.ptp(shown) > MOVE_TOL * size else size)
    low = shown.min() - margin
    high = shown.max() + margin
    panel.plot(
        [low, *curve.knots, high], [curve.heights[0], *curve.heights, curve.heights[-1]], color=_INK, linewidth=1
    )
    for value, membership, mark in zip(curve.values, curve.memberships, marks, strict=True):
        panel.plot(value, membership, **mark, clip_on=False)
    panel.set(xlim=(low, high), ylim=(-0.15, 1.15), yticks=[0, 0.5, 1], title=curve.title, xlabel=wrapped(curve.label))
    panel.locator_params(axis="x", nbins=4)


def _draw_region(panel: Axes, instance: Instance, answers: Floats, marks: list[dict[str, Any]], scale: float) -> None:
    problem = instance.problem
    landmarks = np.vstack([instance.feasible_point, instance.payoff, answers])
    found = region(problem, landmarks[np.isfinite(landmarks).all(axis=1)])
    title = "The feasible set G"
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
    if len(instance.decision):
        title += "\nDashed: the leader's decision. Dotted: its tolerances"
    for x, mark in zip(answers, marks, strict=True):
        panel.plot(*x, **mark, clip_on=False)
    panel.set(xlim=found.frame[:, 0], ylim=found.frame[:, 1], title=title)
    panel.set(xlabel=wrapped(problem.variables[0], 80), ylabel=wrapped(problem.variables[1], 40))
