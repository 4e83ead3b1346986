"""All that a report knows of the built-in methods by name, beyond the manifest. It cannot import them."""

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
LEXICOGRAPHIC = "fgp-lexicographic"
APPROXIMATE = (FGP, "fgp-taylor", "fgp-local")  # with EXACT, the methods that have a weighting


class Definition(NamedTuple):
    criterion: str
    optimises: Metric | None = None  # the criterion, where it can be scored at every method's solution


_LEAST_SHORTFALL = "The least weighted shortfall"
DEFINITIONS = {
    FGP: Definition(f"{_LEAST_SHORTFALL}, linearised"),
    "fgp-published": Definition("The least weighted excess over the goals"),
    "fgp-taylor": Definition(f"{_LEAST_SHORTFALL}, linearised"),
    "fgp-local": Definition(f"{_LEAST_SHORTFALL}, locally"),
    EXACT: Definition(_LEAST_SHORTFALL, SHORTFALL),
    "fgp-minmax": Definition("The smallest largest weighted shortfall", MAX_MIN),
    LEXICOGRAPHIC: Definition(f"{_LEAST_SHORTFALL} of each stage in turn. Its z is the last stage's"),
    "shih": Definition("Max-min of all memberships", MAX_MIN),
    INTERACTIVE: Definition("Max-min, on the leader's last limits"),
    "compensatory": Definition("The highest blend"),
    "sakawa": Definition("The followers' highest satisfaction, at the leader's last demand"),
    "topsis": Definition("Max-min of the memberships of the distances to the two ideals, and of the decision goals"),
    NO_COOPERATION: Definition("The leader's least shortfall, given the followers' replies"),
}
_OWN = Definition("Its own z")

# For folders whose manifests have no summaries. No later method belongs here.
_OLD_SUMMARIES = {
    FGP: "Fuzzy goal programming in one LP",
    "fgp-published": "The model as Abo-Sinna and Baky (2010) print it, which charges for beating a goal and not for "
    "missing it",
    "fgp-taylor": "FGP on first-order expansions of the ratios",
    "fgp-local": "FGP on the true ratios, by a local search",
    EXACT: "FGP on the true ratios, solved globally",
    "fgp-minmax": "FGP on the largest shortfall, which is max-min at equal priorities",
    "shih": "Max-min, which raises the least satisfied goal as far as it will go",
    INTERACTIVE: "Max-min, repeated with tighter limits until a simulated leader accepts",
    "compensatory": "A blend of the least and the mean membership",
    "sakawa": "Max-min for the followers, kept in a set ratio to the leader's satisfaction, with no decision goals",
    NO_COOPERATION: "No cooperation: the leader moves first, and each follower replies in its own interest",
}
_DEFINING_OPTIONS = {
    INTERACTIVE: ("demand", ", which it does at a membership of {:g}"),
    "compensatory": ("gamma", ", with a weight of {:g} on the least"),
}


def definition_of(method: ReportedMethod) -> Definition:
    return DEFINITIONS.get(method.name, _OWN)


def weightings_of(method: ReportedMethod, plan: Plan) -> set[str]:
    own = method.stated_options.get("weighting")
    return {own} if own else {setting.weighting for setting in plan.settings}


def description(method: ReportedMethod, plan: Plan) -> str:
    """One line on what the method is, with the options that change its nature."""
    settings = method.entry.settings
    text = (method.entry.summary or _OLD_SUMMARIES.get(method.name, "A method of your own")).removesuffix(".")
    option, clause = _DEFINING_OPTIONS.get(method.name, ("", ""))
    if isinstance(settings.get(option), int | float):
        text += clause.format(settings[option])
    if method.entry.file:
        text += f", from {PureWindowsPath(method.entry.file).name}"
    if method.name in (EXACT, LEXICOGRAPHIC, *APPROXIMATE):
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
