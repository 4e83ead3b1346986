"""A user's method, its helper and a family, as texts."""

from tests.support import written

METHOD = """import fgpbench
from helper import level


class Settings(fgpbench.Options):
    shift: float = 0.0


def solve(instance, scenario, options):
    return fgpbench.Proposal("feasible", instance.feasible_point, level(scenario) + options.shift)


METHOD = fgpbench.Method(solve=solve, uses=("tolerance",), options=Settings)
"""
HELPER = "def level(scenario):\n    return 10 * scenario.tolerance\n"
FAMILY = """import fgpbench


class Size(fgpbench.Options):
    variables: int = 4


def build(options, stream):
    return fgpbench.generate("dense", int(stream.integers(0, 1000)), variables=options.variables)


FAMILY = fgpbench.Family("dense again", build, Size)
"""
STUDY = """
methods = ["shih", { file = "mine.py", shift = [0, 1] }]
instances = [{ catalog = "two-followers" }, { generator = "kin.py", variables = 5, count = 2 }]
sweep.tolerances = [1, 2]
"""
# The same, as objects of a module that only this script can import.
SCRIPT = """
import sys, fgpbench, kin, mine
methods = [{"name": mine.METHOD, "shift": [0, 1]}]
experiment = {"methods": methods, "instances": [kin.FAMILY], "sweep": {"tolerances": [1, 2]}}
summary = fgpbench.run(experiment, "objects", jobs=2, scheduler=sys.argv[1] if sys.argv[1:] else None)
print(summary.new_rows, sorted(fgpbench.load_results("objects")["z"].to_pylist()))
"""


def write_study(folder):
    for name, text in {"mine.py": METHOD, "helper.py": HELPER, "kin.py": FAMILY, "script.py": SCRIPT}.items():
        written(folder / name, text)
    return written(folder / "study.toml", STUDY)
