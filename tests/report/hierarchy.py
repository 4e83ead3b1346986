"""A problem of three levels with three ranks, whose orders can be worked out on paper."""

# Each objective is a variable, with a goal of its upper bound and a limit of 0. They use the budget in turn.
CHAIN = """
name = "chain"
constraints = ["budget: a + b + c <= 10", "a <= 8", "b <= 6", "c <= 4"]

[leader]
controls = ["a"]
objectives = [{ name = "income", maximize = "a", limit = 0 }]

[[follower]]
name = "region"
controls = ["b"]
objectives = [{ name = "jobs", maximize = "b", limit = 0 }]

[[follower]]
name = "plant"
level = 3
objectives = [{ name = "output", maximize = "c", limit = 0 }]
"""
GOALS = {"income": 8, "jobs": 6, "output": 4}


def memberships_in(order):
    left, found = 10, {}
    for name in order:
        taken = min(left, GOALS[name])
        found[name], left = taken / GOALS[name], left - taken
    return [found[name] for name in GOALS]
