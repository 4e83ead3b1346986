"""What each built-in method is and what it optimises, in a reader's words. A report cannot import the methods."""

from dataclasses import dataclass
from pathlib import PureWindowsPath

from fgpbench.model.weighting import PAPER
from fgpbench.report.analysis.aggregates import Aggregates
from fgpbench.report.analysis.metrics import LEAST, MAX_MIN, SHORTFALL, Metric
from fgpbench.report.analysis.plan import Plan, ReportedMethod


@dataclass(frozen=True, kw_only=True)
class Definition:
    summary: str  # with the method's options in braces
    criterion: str
    optimises: Metric | None = None  # the criterion, where it can be scored at every method's point
    has_weighting: bool = False


_LINEARISED = "The least weighted shortfall, linearised"
DEFINITIONS = {
    "fgp": Definition(summary="Fuzzy goal programming in one LP", criterion=_LINEARISED, has_weighting=True),
    "fgp-published": Definition(
        summary="The paper's model as printed, which charges for beating a goal and not for missing it",
        criterion="The least weighted excess over the goals",
    ),
    "fgp-taylor": Definition(
        summary="Goal programming on first-order expansions of the ratios", criterion=_LINEARISED, has_weighting=True
    ),
    "fgp-local": Definition(
        summary="Goal programming on the true ratios, by a local search",
        criterion="The least weighted shortfall, locally",
        has_weighting=True,
    ),
    "fgp-exact": Definition(
        summary="Goal programming on the true ratios, solved globally",
        criterion="The least weighted shortfall",
        optimises=SHORTFALL,
        has_weighting=True,
    ),
    "fgp-minmax": Definition(
        summary="Goal programming on the largest weighted shortfall, which is max-min at equal priorities",
        criterion="The smallest largest weighted shortfall",
        optimises=MAX_MIN,
    ),
    "shih": Definition(
        summary="Max-min, which raises the least satisfied goal as far as it will go",
        criterion="The highest least of all memberships",
        optimises=MAX_MIN,
    ),
    "shih-interactive": Definition(
        summary="Max-min, repeated with tighter limits until the leader has a membership of {demand}",
        criterion="Max-min, on the leader's last limits",
    ),
    "compensatory": Definition(
        summary="A blend of the least membership, with weight {gamma}, and the mean", criterion="The highest blend"
    ),
    "sakawa": Definition(
        summary="Max-min for the followers, kept in a set ratio to the leader's satisfaction, with no decision goals",
        criterion="The followers' highest satisfaction, at the leader's last demand",
    ),
    "stackelberg": Definition(
        summary="No cooperation: the leader moves first, and each follower replies in its own interest",
        criterion="The leader's least shortfall, given the followers' replies",
    ),
}
_OWN = Definition(summary="A method of your own", criterion="Its own z")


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
    definition = definition_of(method)
    settings = method.entry.settings
    numbers = {key: f"{value:g}" for key, value in settings.items() if isinstance(value, int | float)}
    text = definition.summary.format_map(_Options(numbers))
    if method.entry.file:
        text += f", from {PureWindowsPath(method.entry.file).name}"
    if definition.has_weighting:
        weightings = weightings_of(method, plan)
        if len(weightings) > 1:
            text += ", with each problem's own weighting"
        else:
            text += ", with the paper's weights" if PAPER in weightings else ", with weights that are free of units"
    if settings.get("hard_limits") is False:
        text += ", and free to pass the limits"
    if settings.get("polish"):
        text += ", then improved wherever no goal loses"
    return text + "."


def aims_at(aggregates: Aggregates, method: ReportedMethod, score: Metric) -> bool:
    """Whether the score is the method's own criterion, but for the decision goals."""
    has_equal_priorities = method.name == "shih" or aggregates.is_at_equal_priorities
    return score == LEAST and definition_of(method).optimises == MAX_MIN and has_equal_priorities
