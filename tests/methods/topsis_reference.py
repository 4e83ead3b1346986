"""TOPSIS as it is defined, by SLSQP from many starts. It shares no code with the method."""

import numpy as np
from scipy.optimize import minimize

from tests import reference

_STARTS = 3


def topsis(given, weights, scale, norm, corner_count=12):
    """z, and the function of x that it maximises."""
    varying = given.limits != given.goals
    v = (np.asarray(weights) / np.sum(weights))[varying]
    model = reference.Model(given.problem)
    a, b = model.inequalities()
    decided, (below, above) = given.problem.decision_variables, scale * given.tolerances.T
    within, rng = reference.goal_program(given, 1.0, scale)[0], np.random.default_rng(1)
    corners = np.array([within.minimise(rng.normal(size=within.size), {})[1] for _ in range(corner_count)])
    rivals = np.vstack([corners, rng.dirichlet(np.full(corner_count, 2 / corner_count), 300) @ corners])

    def distances(x):
        """d+ and -d-."""
        m = reference.unclipped(given, x)[..., varying]
        return np.stack([np.linalg.norm(v * (1 - m).clip(0), norm, -1), -np.linalg.norm(v * m.clip(0), norm, -1)], -1)

    def least(value, start, bounds):
        """Minimise t over (x, shortfalls, t). `bounds(t)` are on d+, on -d- and on the share of each tolerance."""

        def slacks(y):
            """One row for each row of y."""
            x, shortfalls, t = y[:, : len(start)], y[:, len(start) : -1], y[:, -1:]
            m, move = reference.unclipped(given, x)[:, varying], x[:, decided] - given.decision
            near, far, share = bounds(t)
            sizes = {1: shortfalls @ v[:, None], 2: np.linalg.norm(v * shortfalls, axis=1)[:, None]}
            goals = [
                m,
                shortfalls,
                shortfalls + m - 1,
                near - sizes.get(norm, v * shortfalls),
                far - distances(x)[:, 1:],
            ]
            return np.hstack([b - x @ a.T, share * above - move, share * below + move, *goals])

        y = np.concatenate([start, (1 - reference.unclipped(given, start)[varying]).clip(0), [value(start)]])
        steps = np.eye(len(y))
        inside = {
            "type": "ineq",
            "fun": lambda y: slacks(y[None])[0],
            "jac": lambda y: (slacks(y + 1e-6 * steps) - slacks(y - 1e-6 * steps)).T / 2e-6,
        }
        options = {"ftol": 1e-13, "maxiter": 40}
        y = minimize(lambda y: y[-1], y, jac=lambda y: steps[-1], method="SLSQP", constraints=inside, options=options).x
        return y[: len(start)] if slacks(y[None]).min() > -1e-10 else start

    def best_of(value, pool):
        return pool[np.argsort(value(pool), kind="stable")[:_STARTS]]

    def end(own):
        """The optimum of one distance. Among alternative optima, the best in the other."""

        def on(side, held):
            return lambda t: (t, held, 1) if side == 0 else (held, t, 1)

        def value(x, side=own):
            return distances(x)[..., side]

        pool = np.vstack([best_of(value, rivals), rivals[:_STARTS]])
        found = np.array([least(value, x, on(own, 1e3)) for x in pool])
        best = value(found).min()
        tied = np.unique(found[value(found) <= best + 1e-9], axis=0)
        found = np.array([least(lambda x: value(x, 1 - own), x, on(1 - own, best + 1e-11)) for x in tied])
        return found[value(found, 1 - own).argmin()]

    ends = np.array([end(0), end(1)])
    best = np.diag(distances(ends))
    widths = np.diag(distances(ends[::-1])) - best
    widths = np.where(widths > 1e-7, widths, 0)

    def membership(x):
        excess = distances(x) - best
        own = np.where(widths > 0, 1 - excess / np.where(widths > 0, widths, 1), excess < 1e-7)
        return np.concatenate([own.clip(0, 1), reference.decision_memberships(given, x, scale)], -1).min(-1)

    def shortfall(x):
        return 1 - membership(x)

    pool = np.vstack([ends, best_of(shortfall, rivals)])
    found = [least(shortfall, x, lambda t: (*(best + 1e-11 + widths * t).T[:, :, None], t)) for x in pool]
    return membership(np.vstack([pool, found])).max(), membership
