"""Seeded random problems with every awkward feature, and ways to restate a problem."""

import tempfile
from pathlib import Path

import numpy as np

from fgpbench import DecisionMaker, Objective, Problem, load_problem


def random_problem(seed, *, variables=None, followers=None, linear=False, stated=True, whole=False):
    """A small problem on a non-empty, bounded G, on which no denominator changes sign.

    `stated` lets the problem give some of its goals, limits, decisions and tolerances. These are not chosen to be
    attainable, so some models are infeasible. `whole` draws small integers, which makes ties and degeneracy common.
    """
    rng = np.random.default_rng(seed)
    count = variables or int(rng.integers(2, 8))
    followers = min(count - 1, int(rng.choice([0, 1, 1, 1, 2, 3]))) if followers is None else followers

    def draw(low, high, size=None):
        return rng.integers(low, high + 1, size).astype(float) if whole else rng.uniform(low, high, size)

    centre = draw(-2, 3, count)
    box = centre - draw(1, 3, count), centre + draw(1, 3, count)
    region = _region(rng, draw, centre, box)
    levels = rng.permutation(np.append(np.arange(followers + 1), rng.integers(0, followers + 1, count - followers - 1)))
    makers = []
    for level in range(followers + 1):
        names = [f"f{level}{k + 1}" for k in range(rng.integers(1, 3) + (followers == 0))]
        objectives = [_objective(rng, draw, name, centre, box, linear, stated) for name in names]
        makers.append(DecisionMaker(np.flatnonzero(levels == level).tolist(), objectives))

    decision, tolerance = {}, {}
    for j in np.flatnonzero((levels == 0) & bool(followers and stated)):
        if rng.random() < 0.3:
            decision[f"x{j + 1}"] = rng.choice([centre[j], centre[j] + draw(-1, 1), box[1][j] + 0.5])
        if rng.random() < 0.5:
            tolerance[f"x{j + 1}"] = draw(1, 5, 2) * (rng.random(2) < 0.8)
    limits = "range" if rng.random() < 0.3 else "payoff"
    return Problem(
        name=f"random-{seed}",
        leader=makers[0],
        followers=makers[1:],
        decision=decision,
        tolerance=tolerance,
        limits=limits,
        **region,
    )


def multilevel_problem(seed, levels, rule="independent", **options):
    """A `random_problem` whose followers are spread over the levels, with a window for some variable of the second."""
    rng = np.random.default_rng(seed)
    own_levels = [1, *rng.permutation([*range(2, levels + 1), *rng.integers(2, levels + 1, seed % 2)])]
    flat = random_problem(seed, variables=len(own_levels) + 2, followers=len(own_levels) - 1, **options)
    problem = changed(flat, owner_levels=own_levels, decision_rule=rule)
    windows = problem.stated_windows.copy()
    if levels > 2 and seed % 3 == 0:
        windows[np.flatnonzero(problem.variable_owners[problem.decision_variables])[0]] = -1, 2
    return changed(problem, stated_windows=windows)


def _region(rng, draw, centre, box):
    """Rows of every kind around `centre`. A variable without bounds of its own is kept in the box by a row."""
    count = len(centre)
    kinds = rng.choice(["<=", "<=", ">=", "range"], rng.integers(1, count + 2)).tolist()
    kinds += ["="] * int(rng.integers(0, max(1, min(3, count - 1))))
    matrix = draw(-3, 3, (len(kinds), count)) * (rng.random((len(kinds), count)) < 0.8)
    middle, kinds = matrix @ centre, np.array(kinds)
    below, above = draw(1, 4, (2, len(kinds))) * (kinds != "=")
    row_lower = np.where(kinds == "<=", -np.inf, middle - below)
    row_upper = np.where(kinds == ">=", np.inf, middle + above)
    open_below, open_above = rng.random((2, count)) < 0.3
    boxed = open_below | open_above
    return {
        "matrix": np.vstack([matrix, np.eye(count)[boxed]]),
        "row_lower": np.append(row_lower, box[0][boxed]),
        "row_upper": np.append(row_upper, box[1][boxed]),
        "lower": np.where(open_below, -np.inf, box[0]),
        "upper": np.where(open_above, np.inf, box[1]),
    }


def _objective(rng, draw, name, centre, box, linear, stated):
    count = len(centre)
    numerator, constant = draw(-3, 3, count), draw(-3, 3)
    denominator, offset = np.zeros(count), 1.0
    if not linear and rng.random() < 0.75:
        denominator = draw(-1, 1, count)
        offset = draw(1, 4) - np.minimum(denominator * box[0], denominator * box[1]).sum()
    sign = rng.choice([1, -1])
    goal = limit = None
    if stated and rng.random() < 0.3:
        at_centre = (numerator @ centre + constant) / (denominator @ centre + offset)
        reach = (1 + np.abs(numerator).sum()) / (denominator @ centre + offset)
        limit = at_centre + sign * reach * rng.uniform(0.05, 1)
        goal = at_centre - sign * reach * rng.uniform(0.05, 1) if rng.random() < 0.7 else None
    flip = -1 if rng.random() < 0.2 else 1
    sense = "minimize" if sign > 0 else "maximize"
    return Objective(name, flip * numerator, flip * constant, flip * denominator, flip * offset, sense, goal, limit)


def changed(problem, **arrays):
    """The problem with some of its attributes replaced, such as `signs` or `stated_goals`."""
    now = {name: arrays.pop(name, value) for name, value in {**vars(problem), "matrix": problem.matrix}.items()}
    assert not arrays, f"no such attribute: {list(arrays)}"

    def objective(k):
        goal, limit = (None if np.isnan(now[name][k]) else now[name][k] for name in ("stated_goals", "stated_limits"))
        ratio = [
            now[name][k] for name in ("numerators", "numerator_constants", "denominators", "denominator_constants")
        ]
        sense = "minimize" if now["signs"][k] > 0 else "maximize"
        return Objective(now["objectives"][k], *ratio, sense, goal, limit, now["stated_ranks"][k] or None)

    def per_variable(values):
        names = [now["variables"][j] for j in now["decision_variables"]]
        return {name: value for name, value in zip(names, values, strict=True) if not np.isnan(value).any()}

    leader, *followers = (
        DecisionMaker(
            np.flatnonzero(now["variable_levels"] == level).tolist(),
            [objective(k) for k in np.flatnonzero(now["objective_levels"] == level)],
            level=now["owner_levels"][level],
        )
        for level in range(now["follower_count"] + 1)
    )
    return Problem(
        **{name: now[name] for name in ("name", "variables", "matrix", "row_lower", "row_upper", "lower", "upper")},
        leader=leader,
        followers=followers,
        decision=per_variable(now["stated_decision"]),
        tolerance=per_variable(now["stated_tolerances"]),
        window=per_variable(now["stated_windows"]),
        weighting=now["stated_weighting"],
        limits=now["limit_rule"],
        decisions=now["decision_rule"],
    )


def with_rows_shuffled(problem, seed=0):
    order = np.random.default_rng(seed).permutation(len(problem.constraints))
    bounds = {"row_lower": problem.row_lower[order], "row_upper": problem.row_upper[order]}
    return changed(problem, matrix=problem.matrix[order], **bounds)


def with_rows_times(problem, factors):
    """The same G, with each row in other units."""
    factors = np.broadcast_to(factors, len(problem.constraints))
    bounds = {"row_lower": problem.row_lower * factors, "row_upper": problem.row_upper * factors}
    return changed(problem, matrix=problem.matrix.toarray() * factors[:, None], **bounds)


def with_objectives_times(problem, factors):
    """Each objective in other units. A negative factor turns minimising into maximising, and the reverse."""
    factors = np.broadcast_to(factors, len(problem.objectives))
    scaled = {
        name: getattr(problem, name) * factors for name in ("numerator_constants", "stated_goals", "stated_limits")
    }
    return changed(
        problem, numerators=problem.numerators * factors[:, None], signs=problem.signs * np.sign(factors), **scaled
    )


def with_variables_times(problem, factors):
    """The same problem, with each variable in other units: the new x is `factors` times the old."""
    decided = factors[problem.decision_variables]
    return changed(
        problem,
        matrix=problem.matrix.toarray() / factors,
        lower=problem.lower * factors,
        upper=problem.upper * factors,
        numerators=problem.numerators / factors,
        denominators=problem.denominators / factors,
        stated_decision=problem.stated_decision * decided,
        stated_tolerances=problem.stated_tolerances * decided[:, None],
        stated_windows=problem.stated_windows * decided[:, None],
    )


def with_ratios_times(problem, factors):
    """Both parts of each ratio multiplied by the same number."""
    return changed(
        problem,
        numerators=problem.numerators * factors[:, None],
        denominators=problem.denominators * factors[:, None],
        numerator_constants=problem.numerator_constants * factors,
        denominator_constants=problem.denominator_constants * factors,
    )


def typed_problem(text):
    """The problem in a file with this text."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "typed.toml"
        path.write_text(text, encoding="utf-8")
        return load_problem(path)


def two_level_problem(leader, follower, constraints=(), bounds="", settings="", top=""):
    """A leader with x and a follower with y. Objectives are the insides of TOML tables: 'minimize = "x", goal = 0'."""

    def tables(letter, objectives):
        listed = [objectives] if isinstance(objectives, str) else objectives
        return ", ".join(f'{{ name = "{letter}{k + 1}", {objective} }}' for k, objective in enumerate(listed))

    return typed_problem(
        f"{top}\nconstraints = {list(constraints)}\n[bounds]\n{bounds}\n"
        f'[leader]\ncontrols = ["x"]\nobjectives = [{tables("F", leader)}]\n{settings}\n'
        f'[follower]\ncontrols = ["y"]\nobjectives = [{tables("f", follower)}]\n'
    )


def boxed_ratios(seed, side):
    """Three ratios on x >= 0 and a box of this side, so that their denominators vary about as much."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 5))
    matrix = rng.integers(-2, 3, (rng.integers(0, 3), count))
    objectives = []
    for k in range(3):
        denominator = rng.integers(0, 3, count) * (rng.random() < 0.9)
        numerator, constants = rng.integers(-1, 4, count), (rng.integers(-2, 6), rng.integers(1, 4))
        objectives.append(Objective(f"f{k}", numerator, constants[0], denominator, constants[1], goal=-1, limit=4))
    return Problem(
        matrix=matrix,
        row_upper=np.abs(matrix).sum(axis=1),
        upper=side,
        leader=DecisionMaker([0], objectives[:1]),
        followers=[DecisionMaker(range(1, count), objectives[1:])],
        decision={"x1": 1},
        tolerance={"x1": 2},
    )


def unevenly_scaled(seed, variables=200):
    """Positive coefficients of three digits over eight decades, as in a case study that mixes its units."""
    rng = np.random.default_rng(seed)
    rows = variables // 2
    three_digits = np.vectorize(lambda value: float(f"{value:.3g}"))

    def coefficients(*shape):
        return three_digits(10 ** rng.uniform(-2, 6, shape))

    matrix = coefficients(rows, variables) * (rng.random((rows, variables)) < max(0.16, 2 / variables))
    matrix[0] = coefficients(variables)
    inside = 10 ** rng.uniform(1, 4, variables)
    is_demand = (rng.random(rows) < 0.2) & (np.arange(rows) > 0)
    ratio = {"denominator": coefficients(variables), "denominator_constant": 1e8}
    objectives = [
        Objective(f"f{k}", coefficients(variables), sense=("maximize", "minimize")[k % 2], **(ratio if k == 1 else {}))
        for k in range(4)
    ]
    leading = max(variables // 4, 1)
    return Problem(
        matrix=matrix,
        row_lower=np.where(is_demand, three_digits(0.6 * matrix @ inside), -np.inf),
        row_upper=np.where(is_demand, np.inf, three_digits(1.3 * matrix @ inside)),
        upper=three_digits(inside * rng.uniform(1.2, 4, variables)),
        leader=DecisionMaker(range(leading), objectives[:2]),
        followers=[DecisionMaker(range(leading, variables), objectives[2:])],
    )
