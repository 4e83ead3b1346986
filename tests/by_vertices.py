"""The documented rules in exact fractions, for a few variables on a bounded G. It shares no code with the package.

Every model is convex and piecewise linear, or a ratio, so its optima are found by trying each point at which enough
of its planes meet. A form is a list of coefficients and then a constant.
"""

import math
from fractions import Fraction
from itertools import combinations


def exact(value):
    return Fraction(repr(float(value)))


def at(form, x):
    return sum(a * v for a, v in zip(form, x, strict=False)) + form[-1]


def combined(*terms):
    """The sum of (factor, form) pairs."""
    return [sum(factor * form[j] for factor, form in terms) for j in range(len(terms[0][1]))]


def meeting_point(planes):
    rows = [list(plane) for plane in planes]
    for j in range(len(rows)):
        pivot = next((i for i in range(j, len(rows)) if rows[i][j]), None)
        if pivot is None:
            return None
        rows[j], rows[pivot] = rows[pivot], rows[j]
        rows[j] = [a / rows[j][j] for a in rows[j]]
        rows = [row if i == j else combined((1, row), (-row[j], rows[j])) for i, row in enumerate(rows)]
    return tuple(-row[-1] for row in rows)


def corners(constraints, kinks=()):
    """The points with every constraint >= 0 at which constraints or kinks meet."""
    size = len(constraints[0]) - 1
    points = {meeting_point(planes) for planes in combinations([*constraints, *kinks], size)} - {None}
    return sorted(x for x in points if all(at(form, x) >= 0 for form in constraints))


class Truth:
    """A problem with no stated settings and positive denominators, prepared exactly."""

    def __init__(self, problem):
        self.size = len(problem.variables)
        self.region = self._region(problem)
        self.signs = [int(sign) for sign in problem.signs]
        self.tops = self._forms(problem.numerators, problem.numerator_constants)
        self.bottoms = self._forms(problem.denominators, problem.denominator_constants)
        self.decided = problem.decision_variables.tolist()
        self.leaders = [k for k, level in enumerate(problem.objective_levels) if level == 0]
        everyone = range(len(self.signs))
        vertices = corners(self.region)

        def ranking(x, k):
            return [self.signs[o] * self.value(o, x) for o in (k, *everyone)], self._last_rule(x)

        self.payoff = [min(vertices, key=lambda x, k=k: ranking(x, k)) for k in everyone]
        self.goals = [self.value(k, self.payoff[k]) for k in everyone]
        self.worst = [self._worst(k, vertices) for k in everyone]
        self.limits = [self._worst(k, self.payoff) for k in everyone]
        self.limits = [w if u == g else u for g, u, w in zip(self.goals, self.limits, self.worst, strict=True)]
        self.spans = {k: self.limits[k] - self.goals[k] for k in everyone if self.limits[k] != self.goals[k]}
        self.shortfalls = {
            k: combined((1 / span, self.tops[k]), (-self.goals[k] / span, self.bottoms[k]))
            for k, span in self.spans.items()
        }
        self.decision = self._decision()
        self.tolerances = [self._tolerance(j, centre) for j, centre in zip(self.decided, self.decision, strict=True)]

    def _unit(self, j, constant=0):
        return [Fraction(i == j) for i in range(self.size)] + [Fraction(constant)]

    def _region(self, problem):
        rows = [[*map(exact, row), 0] for row in problem.matrix.toarray()] + [self._unit(j) for j in range(self.size)]
        forms = []
        for row, low, high in zip(
            rows, [*problem.row_lower, *problem.lower], [*problem.row_upper, *problem.upper], strict=True
        ):
            forms += [[*row[:-1], -exact(low)]] if math.isfinite(low) else []
            forms += [[*(-a for a in row[:-1]), exact(high)]] if math.isfinite(high) else []
        return forms

    @staticmethod
    def _forms(coefficients, constants):
        return [[*map(exact, row), exact(constant)] for row, constant in zip(coefficients, constants, strict=True)]

    def _last_rule(self, x):
        return sum(x[j] * exact(1 / math.sqrt(place + math.pi)) for place, j in enumerate(self.decided))

    def _worst(self, k, points):
        return self.signs[k] * max(self.signs[k] * self.value(k, x) for x in points)

    def _at_least(self, k, level):
        return combined((1 - level, self.bottoms[k]), (-1, self.shortfalls[k]))

    def _weighted(self, x, priorities):
        return sum(priorities[k] * at(self.shortfalls[k], x) / abs(span) for k, span in self.spans.items())

    def _decision(self):
        """A default goal is a best value, so no shortfall is negative, and the costs have no kinks."""
        own = [k in self.leaders for k in range(len(self.signs))]
        points = corners(self.region + [self._at_least(k, 0) for k in self.spans if own[k]])
        others = [not is_own for is_own in own]
        best = min(points, key=lambda x: (self._weighted(x, own), self._weighted(x, others), self._last_rule(x)))
        return [best[j] for j in self.decided]

    def _tolerance(self, j, centre):
        farthest = max(abs(x[j] - centre) for x in self.payoff)
        return farthest if farthest >= (1 + abs(centre)) / 10**7 else 0

    def value(self, k, x):
        return at(self.tops[k], x) / at(self.bottoms[k], x)

    def memberships(self, x):
        return [
            1 - (self.value(k, x) - goal) / self.spans[k] if k in self.spans else 1 for k, goal in enumerate(self.goals)
        ]

    def level_set(self, level, scale):
        """The constraints that every membership is at least `level`."""
        forms = self.region + [self._at_least(k, level) for k in self.spans]
        for j, centre, width in zip(self.decided, self.decision, self.tolerances, strict=True):
            reach = (1 - level) * exact(scale) * width
            forms += [self._unit(j, reach - centre), combined((-1, self._unit(j, -reach - centre)))]
        return forms

    def fgp(self, priorities, scale):
        """z, and the corners of the set of optima. None if the model is infeasible."""
        moves = list(zip(self.decided, self.decision, self.tolerances, strict=True))
        points = corners(self.level_set(0, scale), [self._unit(j, -centre) for j, centre, _ in moves])
        costs = {
            x: self._weighted(x, [*map(exact, priorities)])
            + sum(abs(x[j] - centre) / (exact(scale) * width) ** 2 for j, centre, width in moves if width)
            for x in points
        }
        least = min(costs.values(), default=None)
        return None if least is None else (least, [x for x in points if costs[x] == least])

    def reaches(self, level, scale):
        """Whether max-min is at least `level`."""
        return level <= 1 and bool(corners(self.level_set(max(exact(level), 0), scale)))
