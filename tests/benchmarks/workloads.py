"""Whole experiments: max-min, audits, many small instances, one large, and long sweeps of one LP."""

from tests.benchmarks import recipe

STUDY = """
seed = 2010
methods = [
  "fgp", { name = "fgp", polish = true }, { name = "fgp", hard_limits = false }, "fgp-published", "fgp-taylor",
  "shih", { name = "shih", polish = true }, "shih-interactive", "compensatory", "sakawa",
]
[[instances]]
generator = ["sparse", "dense", "production", "transport"]
variables = [10, 30, 90]
conflict = [-0.8, 0, 0.8]
count = 5
[sweep]
weights = { design = "sobol", count = 8 }
tolerances = [0.5, 1, 2]
[output]
audit = true
"""

SHIH = """
methods = "shih"
[[instances]]
generator = "sparse"
variables = [20, 200]
count = 10
[sweep]
tolerances = { start = 0.25, stop = 4, count = 3000 }
"""

TINY = """
methods = ["fgp", "shih"]
[[instances]]
generator = "sparse"
variables = 6
count = 4000
[sweep]
weights = { design = "dirichlet", count = 10 }
"""


def large(variables):
    instances = f'[[instances]]\ngenerator = "sparse"\nvariables = {variables}\n'
    return instances + '[sweep]\nweights = { design = "dirichlet", count = 20 }\n'


EIGHT_SCENARIOS = '[[instances]]\ncatalog = "export-profit"\n[sweep]\nweights = { design = "dirichlet", count = 8 }\n'

WORKLOADS = {"study": STUDY, "shih": SHIH, "tiny": TINY, "large": large(10_000)}
for variables, scenarios in {20: 8_000_000, 200: 300_000, 2000: 10_000}.items():
    WORKLOADS[f"sweep-{variables}"] = recipe.experiment_text(recipe.generated(variables), scenarios)
