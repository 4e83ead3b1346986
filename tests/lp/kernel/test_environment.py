"""Awkward installs and callers."""

import subprocess
import sys

import pytest

from tests.support import written

KERNEL = """
from fgpbench.lp.kernel.compiled import has_compiled, kernel

@kernel
def double(value):
    return 2 * value

print(double(21), "compiled" if has_compiled() else "loaded")
"""


def python(script, monkeypatch, *, warning="", **environment):
    for name, value in environment.items():
        monkeypatch.setenv(name, str(value))
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert warning in done.stderr if warning else not done.stderr
    return done.stdout


@pytest.mark.parametrize("damage", [lambda code: code[:400], lambda code: code[:-1] + b"!", lambda code: b""])
def test_a_damaged_cache_is_replaced(damage, tmp_path, monkeypatch):
    script, cache = written(tmp_path / "script.py", KERNEL), tmp_path / "cache"
    python(script, monkeypatch, NUMBA_CACHE_DIR=cache)
    (path,) = cache.rglob("*.kernel")
    path.write_bytes(damage(path.read_bytes()))
    assert [python(script, monkeypatch) for _ in range(2)] == ["42 compiled\n", "42 loaded\n"]


def test_another_processor_does_not_load_this_ones_code(tmp_path, monkeypatch):
    script = written(tmp_path / "script.py", KERNEL)
    python(script, monkeypatch, NUMBA_CACHE_DIR=tmp_path / "cache")
    assert python(script, monkeypatch, NUMBA_CPU_NAME="generic") == "42 compiled\n"
    assert len(list(tmp_path.rglob("*.kernel"))) == 2


@pytest.mark.parametrize(("users_folder", "second_time"), [("cache", "loaded"), ("blocked/cache", "compiled")])
def test_an_install_that_cannot_be_written(users_folder, second_time, tmp_path, monkeypatch):
    """A plain file stands where a folder would go, which stops even root."""
    blocked = written(tmp_path / "blocked", "")
    places = f"""
import pathlib, platformdirs
from fgpbench.lp.kernel.native import cache

cache._BESIDE_THE_KERNELS = pathlib.Path({str(blocked / "__pycache__")!r})
platformdirs.user_cache_path = lambda *_, **__: pathlib.Path({str(tmp_path / users_folder)!r})
"""
    script = written(tmp_path / "script.py", places + KERNEL)
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    assert [python(script, monkeypatch) for _ in range(2)] == ["42 compiled\n", f"42 {second_time}\n"]


def test_code_that_may_raise_is_left_to_numba(tmp_path, monkeypatch):
    script = """
import numpy as np
from fgpbench.lp.kernel.compiled import kernel

@kernel
def item(values, position):
    return values[position]

print(item(np.arange(3), 2))
try:
    item(np.arange(3), 3)
except IndexError:
    print("out of bounds")
"""
    settings = {"NUMBA_CACHE_DIR": tmp_path / "cache", "NUMBA_BOUNDSCHECK": 1, "warning": "cannot be cached"}
    assert python(written(tmp_path / "script.py", script), monkeypatch, **settings) == "2\nout of bounds\n"
    assert not list(tmp_path.rglob("*.kernel"))


def test_the_caller_has_used_highs_with_other_threads(tmp_path, monkeypatch):
    script = """
import highspy, fgpbench

def own_model():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 3)
    highs.maximize(highs.addVariable(0, 7))
    return highs.getObjectiveValue()

print(own_model(), round(fgpbench.solve(fgpbench.load_problem("abo-sinna-baky-2010")).z, 9), own_model())
"""
    assert python(written(tmp_path / "script.py", script), monkeypatch) == "7.0 6.375 7.0\n"


def test_the_caller_uses_highs_with_other_threads_after_a_proof_of_infeasibility(tmp_path, monkeypatch):
    """Where presolve has found a model infeasible, HiGHS runs again to give the ray."""
    script = """
import highspy, numpy as np, scipy.sparse
from fgpbench.lp import highs as ours
from fgpbench.lp.program import LinearProgram

ours._OPTIONS["presolve"] = "on"
sides = np.array([3.0, -np.inf]), np.array([np.inf, 1.0]), np.zeros(2), np.full(2, np.inf)
print(ours.Solver(LinearProgram.over(scipy.sparse.csr_array(np.ones((2, 2))), *sides)).solve().name)
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("threads", 3)
highs.maximize(highs.addVariable(0, 7))
print(highs.getObjectiveValue())
"""
    assert python(written(tmp_path / "script.py", script), monkeypatch) == "INFEASIBLE\n7.0\n"


def test_a_change_in_the_file_of_an_inner_function_reaches_the_cached_kernel(tmp_path, monkeypatch):
    callee = "from fgpbench.lp.kernel.compiled import inner\n\n@inner\ndef factor():\n    return 2\n"
    caller = "from callee import factor\n" + KERNEL.replace("2 * value", "factor() * value")
    script = written(tmp_path / "script.py", caller)
    written(tmp_path / "callee.py", callee)
    assert python(script, monkeypatch, NUMBA_CACHE_DIR=tmp_path / "cache") == "42 compiled\n"
    written(tmp_path / "callee.py", callee.replace("2", "10"))
    assert python(script, monkeypatch) == "210 compiled\n"


@pytest.mark.parametrize("last_tested", [(0, 0), (99, 0)])
def test_inner_functions_compile_with_the_short_cut_and_without(last_tested, tmp_path, monkeypatch):
    script = f"""
from fgpbench.lp.kernel.compiled import inner, kernel
from fgpbench.lp.kernel.native import pipelines

pipelines._LAST_TESTED = min({last_tested}, pipelines._LAST_TESTED)

@inner
def next_to(value):
    return value + 1

@inner
def twice_next_to(value):
    return 2 * next_to(value)

@kernel
def both(value):
    return next_to(value) + twice_next_to(value)

print(both(1), both(0.5))
"""
    assert python(written(tmp_path / "script.py", script), monkeypatch, NUMBA_CACHE_DIR=tmp_path) == "6 4.5\n"
