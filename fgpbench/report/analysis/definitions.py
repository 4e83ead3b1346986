"""All that a report knows of the built-in methods by name. Manifests hold none of it, and it cannot import them."""

from pathlib import PureWindowsPath
from typing import NamedTuple

from fgpbench.model.scenarios import WEIGHTS
from fgpbench.model.weighting import PAPER
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.metrics import LEAST, MAX_MIN, SHORTFALL, Metric
from fgpbench.report.analysis.plan import Plan, ReportedMethod

FGP = "fgp"
INTERACTIVE = "shih-interactive"
NO_COOPERATION = "stackelberg"
EXACT = "fgp-exact"
APPROXIMATE = (FGP, "fgp-taylor", "fgp-local")  # with EXACT, the methods that have a weighting


class Definition(NamedTuple):
    summary: str  # with the method's options in braces
    criterion: str
    optimises: Metric | None = None  # the criterion, where it can be scored at every method's solution


_LEAST_SHORTFALL = "The least weighted shortfall"
DEFINITIONS = {
    FGP: Definition("Fuzzy goal programming in one LP", f"{_LEAST_SHORTFALL}, linearised"),
    "fgp-published": Definition(
        "The model as Abo-Sinna and Baky (2010) print it, which charges for beating a goal and not for missing it",
        "The least weighted excess over the goals",
    ),
    "fgp-taylor": Definition("FGP on first-order expansions of the ratios", f"{_LEAST_SHORTFALL}, linearised"),
    "fgp-local": Definition("FGP on the true ratios, by a local search", f"{_LEAST_SHORTFALL}, locally"),
    EXACT: Definition("FGP on the true ratios, solved globally", _LEAST_SHORTFALL, SHORTFALL),
    "fgp-minmax": Definition(
        "FGP on the largest shortfall, which is max-min at equal priorities",
        "The smallest largest weighted shortfall",
        MAX_MIN,
    ),
    "shih": Definition(
        "Max-min, which raises the least satisfied goal as far as it will go", "Max-min of all memberships", MAX_MIN
    ),
    INTERACTIVE: Definition(
        "Max-min, repeated with tighter limits until the leader has a membership of {demand}",
        "Max-min, on the leader's last limits",
    ),
    "compensatory": Definition("A blend of the least membership, weighted {gamma}, and the mean", "The highest blend"),
    "sakawa": Definition(
        "Max-min for the followers, kept in a set ratio to the leader's satisfaction, with no decision goals",
        "The followers' highest satisfaction, at the leader's last demand",
    ),
    NO_COOPERATION: Definition(
        "No cooperation: the leader moves first, and each follower replies in its own interest",
        "The leader's least shortfall, given the followers' replies",
    ),
}
_OWN = Definition("A method of your own", "Its own z")


class _Options(dict[str, str]):
    def __missing__(self, key: str) -> str:
        return key


def definition_of(method: ReportedMethod) -> Definition:
    return DEFINITIONS.get(method.name, _OWN)


def weightings_of(method: ReportedMethod, plan: Plan) -> set[str]:
    own = method.stated_options.get("weighting")
    return {own} if own else {setting.weighting for setting in plan.settings}


def description(method: ReportedMethod, plan: Plan) -> str:
    """One line on what the method is, with the options that change its nature."""
    settings = method.entry.settings
    numbers = {key: f"{value:g}" for key, value in settings.items() if isinstance(value, int | float)}
    text = definition_of(method).summary.format_map(_Options(numbers))
    if method.entry.file:
        text += f", from {PureWindowsPath(method.entry.file).name}"
    if method.name in (EXACT, *APPROXIMATE):
        weighting, *others = weightings_of(method, plan)
        weights = "the weights of Abo-Sinna and Baky (2010)" if weighting == PAPER else "weights that are free of units"
        text += ", with each problem's own weighting" if others else f", with {weights}"
    if settings.get("hard_limits") is False:
        text += ", and allowing objectives to be worse than their limits"
    if settings.get("polish"):
        text += ", then improved wherever no goal loses"
    return text + "."


def aims_at(aggregates: Aggregates, method: ReportedMethod, score: Metric) -> bool:
    """Whether the score is the method's own criterion, but for the decision goals."""
    has_equal_priorities = WEIGHTS not in method.uses or aggregates.is_at_equal_priorities
    return score == LEAST and definition_of(method).optimises == MAX_MIN and has_equal_priorities
