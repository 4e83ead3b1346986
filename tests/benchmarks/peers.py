"""The `fgp` sweep, and one of `shih`, in other tools, each as its documentation recommends for repeated solves.

Those for `fgp` take the compact model (x, D-, eL, eR), built here with scipy.sparse.
Each returns the function to time, which gives z for each scenario in grid order. Building the model is not counted.
"""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse
from scipy.optimize import linprog


@dataclass
class Compact:
    matrix: sparse.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    spans: np.ndarray
    widths: np.ndarray  # the tolerances below, and then those above
    shortfalls: np.ndarray  # columns
    moves: np.ndarray

    def changes(self, scenarios):
        """For each scenario, the costs of D- and e, and the upper bounds of e."""
        by_scale = [(1 / (scale * self.widths) ** 2, scale * self.widths) for scale in scenarios.scales]
        return [
            (np.concatenate([weights, cost]), reach)
            for weights in scenarios.weights / self.spans
            for cost, reach in by_scale
        ]

    @property
    def priced(self):
        return np.concatenate([self.shortfalls, self.moves]).astype(np.int32)


def compact(instance):
    problem, goals, spans = instance.problem, instance.goals, instance.spans
    n, k, leader = len(problem.variables), len(goals), len(instance.decision)
    slopes = (problem.numerators - goals[:, None] * problem.denominators) / spans[:, None]
    constants = (problem.numerator_constants - goals * problem.denominator_constants) / spans
    one, pick = sparse.eye_array(k), sparse.eye_array(n, format="csr")[problem.decision_variables]
    blocks = [
        [problem.matrix, None, None, None],
        [sparse.csr_array(slopes), -one, None, None],
        [sparse.csr_array(-problem.denominators), one, None, None],
        [pick, None, sparse.eye_array(leader), -sparse.eye_array(leader)],
    ]
    return Compact(
        sparse.block_array(blocks, format="csr"),
        np.concatenate([problem.row_lower, np.full(2 * k, -np.inf), instance.decision]),
        np.concatenate([problem.row_upper, -constants, problem.denominator_constants, instance.decision]),
        np.concatenate([problem.lower, np.zeros(k + 2 * leader)]),
        np.concatenate([problem.upper, np.full(k + 2 * leader, np.inf)]),
        np.abs(spans),
        instance.tolerances.T.ravel(),
        np.arange(n, n + k),
        np.arange(n + k, n + k + 2 * leader, dtype=np.int32),
    )


def warm_loop(model, scenarios, cold=False):
    """One highspy model with default options and one thread, whose costs and bounds change."""
    highs, (rows, columns) = highspy.Highs(), model.matrix.shape
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    bounds = model.lower, model.upper, model.row_lower, model.row_upper
    matrix = model.matrix.indptr, model.matrix.indices, model.matrix.data
    highs.passModel(
        columns, rows, model.matrix.nnz, 2, 1, 0, np.zeros(columns), *bounds, *matrix, np.zeros(columns, "i4")
    )
    changes, priced, moves, zeros = model.changes(scenarios), model.priced, model.moves, np.zeros(len(model.moves))

    def sweep():
        values = []
        for cost, reach in changes:
            if cold:
                highs.clearSolver()
            highs.changeColsCost(len(priced), priced, cost)
            highs.changeColsBounds(len(moves), moves, zeros, reach)
            highs.run()
            _ = highs.getSolution().col_value
            values.append(highs.getObjectiveValue())
        return values

    return sweep


def _glpk_model(model):
    """Scaled, and silent."""
    import swiglpk as glp

    def kind(low, high):
        if np.isinf(low):
            return glp.GLP_FR if np.isinf(high) else glp.GLP_UP
        return glp.GLP_LO if np.isinf(high) else glp.GLP_FX if low == high else glp.GLP_DB

    glp.glp_term_out(glp.GLP_OFF)
    lp = glp.glp_create_prob()
    rows, columns = model.matrix.shape
    glp.glp_add_rows(lp, rows)
    glp.glp_add_cols(lp, columns)
    for row, (low, high) in enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True), 1):
        glp.glp_set_row_bnds(lp, row, kind(low, high), low, high)
    for column, (low, high) in enumerate(zip(model.lower.tolist(), model.upper.tolist(), strict=True), 1):
        glp.glp_set_col_bnds(lp, column, kind(low, high), low, high)
    entries = model.matrix.tocoo()
    arrays = glp.intArray(entries.nnz + 1), glp.intArray(entries.nnz + 1), glp.doubleArray(entries.nnz + 1)
    for array, values in zip(arrays, (entries.row + 1, entries.col + 1, entries.data), strict=True):
        for place, value in enumerate(values.tolist(), 1):
            array[place] = value
    glp.glp_load_matrix(lp, entries.nnz, *arrays)
    glp.glp_scale_prob(lp, glp.GLP_SF_AUTO)
    parameters = glp.glp_smcp()
    glp.glp_init_smcp(parameters)
    parameters.msg_lev = glp.GLP_MSG_OFF
    return glp, lp, parameters


def glpk_loop(model, scenarios):
    """One GLPK model, whose costs and bounds change. Only what differs from the scenario before is sent."""
    glp, lp, parameters = _glpk_model(model)
    shortfalls = (model.shortfalls + 1).tolist()
    moves = (model.moves + 1).tolist()
    vectors = (scenarios.weights / model.spans).tolist()
    by_scale = [(((s * model.widths) ** -2).tolist(), (s * model.widths).tolist()) for s in scenarios.scales]

    def sweep():
        values = []
        for weights in vectors:
            for column, weight in zip(shortfalls, weights, strict=True):
                glp.glp_set_obj_coef(lp, column, weight)
            for costs, reaches in by_scale:
                for column, cost, reach in zip(moves, costs, reaches, strict=True):
                    glp.glp_set_obj_coef(lp, column, cost)
                    glp.glp_set_col_bnds(lp, column, glp.GLP_DB, 0.0, reach)
                glp.glp_simplex(lp, parameters)
                _ = glp.get_col_primals(lp)
                values.append(glp.glp_get_obj_val(lp))
        return values

    return sweep


def glpk_stages(model, weights, ranks):
    """Lexicographic FGP without limits, with the moves last. One row holds each rank's optimum, and is then freed."""
    count, row_count = len(model.spans), model.matrix.shape[0]
    limit_rows = row_count - len(model.moves) // 2 - count + np.arange(count)
    kept = np.setdiff1d(np.arange(row_count), limit_rows)
    model = replace(model, matrix=model.matrix[kept], row_lower=model.row_lower[kept], row_upper=model.row_upper[kept])
    glp, lp, parameters = _glpk_model(model)
    stages = []
    for rank in np.unique(ranks):
        columns = (model.shortfalls[ranks == rank] + 1).tolist()
        index, value = glp.intArray(len(columns) + 1), glp.doubleArray(len(columns) + 1)
        for place, column in enumerate(columns, 1):
            index[place] = column
        stages.append(
            (glp.glp_add_rows(lp, 1), columns, index, value, (weights / model.spans)[:, ranks == rank].tolist())
        )
    moves = list(zip((model.moves + 1).tolist(), (model.widths**-2).tolist(), strict=True))

    def optimum(costs):
        for column, cost in costs:
            glp.glp_set_obj_coef(lp, column, cost)
        glp.glp_simplex(lp, parameters)
        z = glp.glp_get_obj_val(lp)
        for column, _ in costs:
            glp.glp_set_obj_coef(lp, column, 0.0)
        return z

    def sweep():
        values = []
        for vector in range(len(weights)):
            achievement = []
            for row, columns, index, value, costs in stages:
                achievement.append(z := optimum(list(zip(columns, costs[vector], strict=True))))
                for place, cost in enumerate(costs[vector], 1):
                    value[place] = cost
                glp.glp_set_mat_row(lp, row, len(columns), index, value)
                glp.glp_set_row_bnds(lp, row, glp.GLP_UP, 0.0, z * (1 + 1e-10))
            values.append([*achievement, optimum(moves)])
            _ = glp.get_col_primals(lp)
            for row, *_ in stages:
                glp.glp_set_row_bnds(lp, row, glp.GLP_FR, 0.0, 0.0)
        return values

    return sweep


def dinkelbach_loop(instance, scales):
    """Max-min on one highspy model. Each scale starts from the point and the basis of the one before."""
    problem = instance.problem
    n, count, leader = len(problem.variables), len(instance.goals), len(instance.decision)
    slopes = (problem.numerators - instance.goals[:, None] * problem.denominators) / instance.spans[:, None]
    constants = (problem.numerator_constants - instance.goals * problem.denominator_constants) / instance.spans
    one, pick = sparse.eye_array(count), sparse.eye_array(n, format="csr")[problem.decision_variables]
    below, above = instance.tolerances.T
    # The columns are x, S, D, t, and s t. The last rows are the targets, and the one that ties s t to t.
    blocks = [
        [problem.matrix, None, None, None, None],
        [sparse.csr_array(slopes), -one, None, None, None],
        [sparse.csr_array(problem.denominators), None, -one, None, None],
        [pick, None, None, None, -above[:, None]],
        [-pick, None, None, None, -below[:, None]],
        [None, one, -one, -np.ones((count, 1)), None],
        [None, None, None, -np.ones((1, 1)), np.ones((1, 1))],
    ]
    matrix = sparse.block_array(blocks, format="csr")
    sides = np.concatenate([-constants, -problem.denominator_constants])
    row_lower = np.concatenate([problem.row_lower, sides, np.full(2 * leader + count + 1, -np.inf)])
    row_upper = np.concatenate([problem.row_upper, sides, instance.decision, -instance.decision, np.zeros(count + 1)])
    lower = np.concatenate([problem.lower, np.full(2 * count, -np.inf), [0, 0]])
    upper = np.concatenate([problem.upper, np.full(2 * count, np.inf), [1, np.inf]])
    rows, columns = matrix.shape
    t = columns - 2
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    arrays = np.eye(columns)[t], lower, upper, row_lower, row_upper, matrix.indptr, matrix.indices, matrix.data
    highs.passModel(columns, rows, matrix.nnz, 2, 1, 0, *arrays, np.zeros(columns, "i4"))
    targets = np.arange(rows - 1 - count, rows - 1, dtype=np.int32)

    def sweep():
        values = []
        theta, sizes = 1.0, np.ones(count)
        for scale in scales:
            highs.changeCoeff(rows - 1, t, -scale)
            while True:
                for k, row in enumerate(targets.tolist()):
                    highs.changeCoeff(row, n + count + k, -theta)
                    highs.changeCoeff(row, t, -sizes[k])
                highs.changeRowsBounds(count, targets, row_lower[targets], -theta * sizes)
                highs.run()
                solution = np.array(highs.getSolution().col_value)
                has_converged = abs(theta - solution[t]) <= 1e-8
                sizes = solution[n + count : t]
                change = solution[problem.decision_variables] - instance.decision
                largest_move = np.maximum(-change / below, change / above).max() / scale
                theta = max((solution[n : n + count] / sizes).max(), largest_move)
                if has_converged:
                    break
            values.append(1 - theta)
        return values

    return sweep


def cold_highs(model, scenarios):
    return warm_loop(model, scenarios, cold=True)


def _split_rows(model):
    """A x <= b and A x = b. The benchmark's rows have no other form."""
    equal = model.row_lower == model.row_upper
    assert np.isinf(model.row_lower[~equal]).all()
    return model.matrix[~equal], model.row_upper[~equal], model.matrix[equal], model.row_upper[equal]


def scipy_linprog(model, scenarios):
    """Sparse matrices built once. linprog has no warm start."""
    rows, changes, priced = _split_rows(model), model.changes(scenarios), model.priced
    cost, bounds = np.zeros(len(model.lower)), np.column_stack([model.lower, model.upper])

    def sweep():
        values = []
        for cost[priced], bounds[model.moves, 1] in changes:
            values.append(linprog(cost, *rows, bounds=bounds, method="highs-ds").fun)
        return values

    return sweep


def pyomo_appsi(model, scenarios):
    """The persistent interface with mutable parameters, and every search for other changes turned off."""
    import pyomo.environ as pyo
    from pyomo.contrib.appsi.solvers import Highs

    changes, priced, moves = model.changes(scenarios), model.priced.tolist(), model.moves.tolist()
    m = pyo.ConcreteModel()
    m.cost = pyo.Param(priced, mutable=True, initialize=1.0)
    m.reach = pyo.Param(moves, mutable=True, initialize=1.0)
    m.v = pyo.Var(range(len(model.lower)), bounds=lambda m, j: (model.lower[j], m.reach[j] if j in moves else None))
    m.rows = pyo.ConstraintList()
    for row, (low, high) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        entries = slice(*model.matrix.indptr[row : row + 2])
        terms = zip(model.matrix.data[entries].tolist(), model.matrix.indices[entries].tolist(), strict=True)
        if entries.stop > entries.start:
            total = pyo.quicksum(value * m.v[j] for value, j in terms)
            m.rows.add(total == high if low == high else total <= high)
    m.z = pyo.Objective(expr=pyo.quicksum(m.cost[j] * m.v[j] for j in priced))
    solver = Highs()
    solver.highs_options = {"threads": 1, "output_flag": False}
    solver.config.load_solution = False
    for name in ("constraints", "vars", "params"):
        setattr(solver.update_config, f"check_for_new_or_removed_{name}", False)
    for name in ("constraints", "vars", "named_expressions", "objective"):
        setattr(solver.update_config, f"update_{name}", False)
    solver.update_config.check_for_new_objective = False
    solver.set_instance(m)
    parameters = [*m.cost.values(), *m.reach.values()]

    def sweep():
        values = []
        for cost, reach in changes:
            for parameter, value in zip(parameters, [*cost.tolist(), *reach.tolist()], strict=True):
                parameter.value = value
            values.append(solver.solve(m).best_feasible_objective)
            solver.get_primals()
        return values

    return sweep


def cvxpy_parameters(model, scenarios):
    """A DPP problem, compiled before the timing starts, with warm starts."""
    import cvxpy as cp

    changes, (left, right, equal_left, equal_right) = model.changes(scenarios), _split_rows(model)
    v = cp.Variable(len(model.lower), bounds=[model.lower, model.upper])
    cost, reach = cp.Parameter(len(model.priced)), cp.Parameter(len(model.moves))
    rows = [left @ v <= right, equal_left @ v == equal_right, v[model.moves] <= reach]
    problem = cp.Problem(cp.Minimize(cost @ v[model.priced]), rows)

    def sweep(count=None):
        values = []
        for cost.value, reach.value in changes[:count]:
            values.append(problem.solve(solver=cp.HIGHS, warm_start=True, enforce_dpp=True, threads=1))
        return values

    sweep(1)
    return sweep
