"""The ten steps of Abo-Sinna and Baky (2010, section 5), laid out once for the terminal and for a manuscript."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fgpbench.model.arrays import Floats, Indices
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import TOLERANCE
from fgpbench.model.weighting import PAPER, UNIT_FREE, Weighting
from fgpbench.report.document import Table
from fgpbench.report.manuscript.algebra import MEMBERSHIP, Deviation, Line, Model, Name, Part, Piece, Words, quotient
from fgpbench.report.manuscript.content import Preparation
from fgpbench.report.manuscript.tables import Columns, number, table_of, with_rows

SOURCE = "The steps and the numbers of the equations are those of Abo-Sinna and Baky (2010), doi:10.1155/2010/148975."
_TITLES = (
    "Step 1. The best and worst of each objective (2.5) on the feasible set (2.4)",
    "Step 2. The goals (3.1), their limits, and the weights (3.14)",
    "Step 3. The leader's membership functions (3.2), and their goal rows (3.11)",
    "Step 4. The leader's own model (4.2), with the cost on D-, and as printed",
    "Step 5. The solution of model (4.2), which is the leader's default decision",
    "Step 6. The leader's decision, and its tolerances tL and tR in (3.3)",
    "Step 7. The decision's triangular membership functions (3.3)",
    "Step 8. The followers' membership functions (3.2), and their goal rows (3.11)",
    "Step 9. The bilevel model (3.13), or another method's",
    "Step 10. The solution of (3.13), or another method's",
)
_MULTILEVEL_TITLES = (
    *_TITLES[:2],
    "Step 3. The upper levels' membership functions (3.2), and goal rows (3.11)",
    "Step 4. The own model (4.2) of each decision maker above the last level",
    "Step 5. The solutions of the models (4.2), which give the default decisions",
    "Step 6. The upper levels' decisions, and their tolerances tL and tR in (3.3)",
    "Step 7. The decisions' triangular membership functions (3.3)",
    "Step 8. The last level's membership functions (3.2), and goal rows (3.11)",
    "Step 9. The multilevel model (3.13), or another method's",
    _TITLES[9],
)
_DECISION_RULES = {
    "independent": "The decisions are independent: each model has only its decision maker's objectives.",
    "sequential": "The decisions are sequential: each model also has the objectives and the decision goals of the "
    "levels above.",
}
_MOST_COORDINATES = 4  # of a solution that is written in one cell
_WEIGHT_RULES = {
    PAPER: "Under the weighting (3.14), it is the priority divided by abs(limit - goal).",
    UNIT_FREE: "Under the unit-free weighting, it is the priority divided by the denominator at the mean payoff point.",
}

Step = Sequence[str | Table | Model]


def titles_of(problem: Problem) -> Sequence[str]:
    return _MULTILEVEL_TITLES if problem.hierarchy.depth > 2 else _TITLES


def first_steps(preparation: Preparation, objectives: Sequence[int], most_variables: int) -> list[Step]:
    """Steps 1 to 8. A table shows these objectives and so many variables, and holds the rest in its `whole`."""
    problem = preparation.instance.problem
    tolerances, windows = _decision(preparation, most_variables)
    remarks = ["Here every priority is 1, so that the decision is the same in all scenarios."]
    if problem.hierarchy.depth > 2:
        remarks.append(_DECISION_RULES[problem.decision_rule])
    return [
        [*_extremes(preparation, objectives, most_variables), _payoff(preparation, objectives)],
        [with_rows(_goals(preparation), objectives, "objectives")],
        [_memberships(preparation, is_upper=True)],
        [" ".join(remarks), *preparation.own_models],
        preparation.own_optima,
        [tolerances],
        [windows],
        [_memberships(preparation, is_upper=False)],
    ]


def _extremes(preparation: Preparation, objectives: Sequence[int], most_variables: int) -> Iterator[Table]:
    """Short solutions stand beside their values. Longer ones have tables of their own."""
    instance = preparation.instance
    problem = instance.problem
    ends = {"Best": instance.best_points, "Worst": instance.worst_points}
    columns: Columns = [
        ("Objective", problem.objectives),
        *_owners(problem, problem.objective_owners),
        ("Sense", ["minimize" if sign > 0 else "maximize" for sign in problem.signs]),
        ("Best", instance.best),
        ("Worst", instance.worst),
    ]
    hidden = [(f"{end} at: {name}", x) for end in ends for name, x in zip(problem.variables, ends[end].T, strict=True)]
    whole = table_of("extremes", "", columns + hidden)
    caption = "The best and the worst value of each objective on the feasible set"
    is_short = len(problem.variables) <= _MOST_COORDINATES
    if is_short:
        caption += f", each with a solution ({', '.join(problem.variables)}) that reaches it"
        columns += [(f"{end} at", list(map(_coordinates, points))) for end, points in ends.items()]
    yield with_rows(table_of("extremes", caption + ".", columns, whole), objectives, "objectives")

    for end, points in () if is_short else ends.items():
        names: Columns = [("Variable", problem.variables)]
        values = list(zip(problem.objectives, points, strict=True))
        name = f"{end.lower()}-points"
        caption = f"A solution at which each objective has its {end.lower()} value."
        table = table_of(name, caption, names + [values[k] for k in objectives], table_of(name, "", names + values))
        largest = np.argsort(-np.nan_to_num(np.abs(points[objectives])).max(axis=0), kind="stable")
        table = with_rows(table, sorted(largest[:most_variables]), "variables, the largest")
        yield replace(table, folded=f"The {end.lower()} solutions")


def _owners(problem: Problem, owners: Indices) -> Columns:
    """The names of some decision makers, and their levels if there are more than two."""
    hierarchy = problem.hierarchy
    names: Columns = [("Of", [hierarchy.names[owner] for owner in owners])]
    return [*names, ("Level", list(map(str, hierarchy.levels[owners])))] if hierarchy.depth > 2 else names


def _coordinates(x: Floats) -> str:
    if np.isnan(x).any():
        return "never reached"
    return f"({', '.join(number(value).replace(',', '') for value in x)})"


def _payoff(preparation: Preparation, objectives: Sequence[int]) -> Table:
    problem = preparation.instance.problem
    points = preparation.instance.payoff
    numerators = points @ problem.numerators.T + problem.numerator_constants
    ratios = numerators / (points @ problem.denominators.T + problem.denominator_constants)
    names: Columns = [("At the best of", problem.objectives)]
    values = list(zip(problem.objectives, ratios.T, strict=True))
    hidden = [(f"Point: {name}", x) for name, x in zip(problem.variables, points.T, strict=True)]
    caption = "The payoff table: the value of every objective where each one is best."
    whole = table_of("payoff", "", names + values + hidden)
    table = table_of("payoff", caption, names + [values[k] for k in objectives], whole)
    return with_rows(table, objectives, "objectives")


def _goals(preparation: Preparation) -> Table:
    instance = preparation.instance
    problem = instance.problem
    scale = preparation.scenario.limit_scale
    sentences = [
        "Goals, limits and weights. The priority is the scenario's own factor on an objective, and the weight is what "
        "fgp pays for a unit of the shortfall D-.",
        *(_WEIGHT_RULES[weighting] for weighting in preparation.shortfall_costs),
    ]
    columns: Columns = [("Objective", problem.objectives)]
    if preparation.has_ranks:
        columns.append(("Rank", list(map(str, instance.fuzzy_goals.rank[instance.fuzzy_goals.objectives]))))
        sentences.append("The rank is the pre-emptive priority level in fgp-lexicographic, where 1 comes first.")
    columns += [("Goal", instance.goals), ("Limit", instance.limits)]
    if scale != 1:
        columns.append(("Scaled limit", preparation.scaled_limits))
        sentences.append(
            f"The weights and steps 3, 8 and 9 use the scaled limit, goal + {scale:.7g} (limit - goal). "
            f"The {_decisions_noun(problem)} and the memberships of step 10 use the limit."
        )
    columns += [("Priority", preparation.scenario.weights), *_by_weighting(["Weight"], preparation.shortfall_costs)]
    for noun, stated in (("goal", problem.stated_goals), ("limit", problem.stated_limits)):
        columns.append((f"Source of {noun}", ["default" if np.isnan(value) else "stated" for value in stated]))
    return table_of("goals", " ".join(sentences), columns)


def _by_weighting(headings: Sequence[str], costs: Mapping[Weighting, Floats]) -> Columns:
    """A heading names the weighting only where there are two."""
    return [
        (heading if len(costs) == 1 else f"{heading}, {weighting}", values)
        for weighting, own in costs.items()
        for heading, values in zip(headings, np.atleast_2d(own.T), strict=True)
    ]


def _memberships(preparation: Preparation, *, is_upper: bool) -> Model | str:
    instance = preparation.instance
    hierarchy = instance.problem.hierarchy
    above_the_last = hierarchy.is_leaders_objective | (hierarchy.objective_levels < hierarchy.depth)
    lines = []
    for k in np.flatnonzero(above_the_last == is_upper).tolist():
        name = Name(instance.problem.objectives[k])
        opening: Piece = [Deviation(MEMBERSHIP, "", name), "="]
        if k in preparation.goal_rows:
            limit = float(preparation.scaled_limits[k])
            span = limit - float(instance.goals[k])
            # Over a positive number, as papers write it for either sense.
            above: list[Piece] = (
                [[limit], ["-", name]] if span > 0 else [[name], ["+" if limit < 0 else "-", abs(limit)]]
            )
            lines += [Line(pieces=[opening, *quotient(above, [[abs(span)]])]), preparation.goal_rows[k]]
        else:
            lines.append(Line(pieces=[opening, [1.0, ","], [Words("as it is constant. It has no row")]]))
    if not lines:
        return "There is no follower."
    caption = "Each membership is clipped to [0, 1]. D- is the shortfall from the goal, and D+ the excess over it."
    upper, lower = ("upper-levels", "last-level") if hierarchy.depth > 2 else ("leader", "followers")
    return Model(f"memberships-{upper if is_upper else lower}", caption, [Part(heading="", lines=lines)])


def _decisions_noun(problem: Problem) -> str:
    return "upper levels' decisions" if problem.hierarchy.depth > 2 else "leader's decision"


def _decision(preparation: Preparation, most: int) -> Sequence[Table | str]:
    """The tables of steps 6 and 7."""
    instance = preparation.instance
    problem = instance.problem
    scenario = preparation.scenario
    if not len(instance.decision):
        return ["None." if problem.follower_count else "With no follower, there are no decision goals."] * 2
    names = "Variable", [problem.variables[j] for j in problem.decision_variables]
    is_multilevel = problem.hierarchy.depth > 2
    below, above = scenario.tolerance * instance.tolerances.T
    decision = table_of(
        "decision",
        f"The {_decisions_noun(problem)}, and {'their' if is_multilevel else 'its'} tolerances at the {TOLERANCE.noun} "
        f"{scenario.tolerance:.7g}.",
        [
            names,
            *(_owners(problem, problem.hierarchy.decision_owners) if is_multilevel else []),
            ("Decision", instance.decision),
            ("Tolerance below", below),
            ("Tolerance above", above),
            (
                "Source of decision",
                list(map(_decision_source, instance.decision, problem.stated_decision, problem.stated_windows)),
            ),
            ("Source of tolerances", list(map(_tolerance_source, problem.stated_tolerances, problem.stated_windows))),
        ],
    )
    windows = table_of(
        "windows",
        "A membership is 1 at the decision, and 0 at the ends of its window. The costs are what fgp pays for a unit "
        f"move below (eL) or above (eR) the decision, at the decision weight {scenario.decision_weight:.7g}.",
        [
            names,
            ("Window from", instance.decision - below),
            ("Window to", instance.decision + above),
            *_by_weighting(["Cost below", "Cost above"], preparation.move_costs),
        ],
    )
    return [with_rows(table, range(min(len(below), most)), "variables") for table in (decision, windows)]


def _decision_source(value: float, stated: float, window: Floats) -> str:
    if value in window and value != stated:
        return "the end of its window"
    return "from model (4.2)" if np.isnan(stated) else "stated"


def _tolerance_source(stated: Floats, window: Floats) -> str:
    if np.isnan(window[0]):
        return "from the payoff table" if np.isnan(stated[0]) else "stated"
    return f"from the window [{window[0]:.7g}, {window[1]:.7g}]"
