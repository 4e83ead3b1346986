"""Stackelberg equilibria in exact fractions, by trying every vertex. It shares no code with the package.

A follower with a ratio changes its reply where the ratio is level along one of its edges. That is a plane, which
need not be a side of G, so those planes make vertices too.
"""

from itertools import combinations

from tests.by_vertices import Truth, at, combined, corners, exact, meeting_point


class Equilibria:
    def __init__(self, problem, priorities, limit_scale=1):
        self.truth = truth = Truth(problem)
        self.priorities = [exact(priority) / exact(limit_scale) for priority in priorities]
        self.followers = [
            (
                [j for j in range(truth.size) if problem.variable_levels[j] == level],
                self._cost([k for k, own in enumerate(problem.objective_levels) if own == level]),
            )
            for level in range(1, problem.follower_count + 1)
        ]

    def _cost(self, objectives):
        """The numerator and the denominator of what a follower minimises."""
        truth = self.truth
        if len(objectives) == 1:
            [k] = objectives
            return combined((truth.signs[k], truth.tops[k])), truth.bottoms[k]
        mean = [sum(values) / len(values) for values in zip(*truth.payoff, strict=True)]
        one = [0] * truth.size + [1]
        terms = [
            (self.priorities[k] / at(truth.bottoms[k], mean), truth.shortfalls[k])
            for k in objectives
            if k in truth.spans
        ]
        return combined((0, one), *terms), one

    def _level_planes(self, own, top, bottom):
        sides = [[*(form[j] for j in own), 0] for form in self.truth.region]
        units = [[*(exact(i == j) for i in own), -1] for j in own]
        edges = {meeting_point([*some, unit]) for some in combinations(sides, len(own) - 1) for unit in units}
        for edge in edges - {None}:
            rise, run = (sum(form[j] * step for j, step in zip(own, edge, strict=True)) for form in (top, bottom))
            plane = combined((rise, bottom), (-run, top))
            if run and (lead := next((a for a in plane[:-1] if a), None)):
                yield tuple(a / lead for a in plane)

    def greatest_gain(self, x, slack=0):
        """The most by which any follower could lower its cost on its own. `slack` widens G, for a rounded x."""
        gains = [0]
        for own, (top, bottom) in self.followers:
            held = [0 if j in own else value for j, value in enumerate(x)]
            top_here, bottom_here, *sides = (
                [*(form[j] for j in own), at(form, held)] for form in (top, bottom, *self.truth.region)
            )
            sides = [[*side[:-1], side[-1] + slack] for side in sides]
            gains += [at(top, x) / at(bottom, x) - at(top_here, y) / at(bottom_here, y) for y in corners(sides)]
        return max(gains)

    def leader_cost(self, x):
        memberships = self.truth.memberships(x)
        return sum(self.priorities[k] * (1 - memberships[k]) for k in self.truth.leaders)

    def best_vertex(self):
        """The optimum, unless the leader's cost is a sum of several ratios."""
        planes = {plane for own, cost in self.followers for plane in self._level_planes(own, *cost)}
        points = sorted(corners(self.truth.region, [list(plane) for plane in planes]), key=self.leader_cost)
        return next(x for x in points if not self.greatest_gain(x))
