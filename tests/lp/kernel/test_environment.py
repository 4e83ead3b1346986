"""Awkward installs and callers."""

import re
import shutil
import subprocess
import sys

import pytest

import fgpbench
from fgpbench.lp.kernel import cache
from fgpbench.lp.kernel_solver import KernelSolver
from fgpbench.lp.program import LinearProgram
from tests.support import ROOT, written

KERNEL = """
import logging, numba, numpy as np
from fgpbench.lp.kernel import cache
from fgpbench.lp.kernel.compiled import kernel

cache.fill = lambda: True  # this kernel is not the package's
logging.basicConfig(level="INFO", format="%(message).9s")

@kernel
def item(values, position):
    return values[position]

with numba.core.event.install_recorder("numba:compile") as compiling:
    print(item(np.arange(43), 42), "compiled" if compiling.buffer else "loaded")
"""
OUT_OF_BOUNDS = KERNEL + "try:\n    item(np.arange(9)[:3], 3)\nexcept IndexError:\n    print('out of bounds')"


def python(script, monkeypatch, *, warning="", **environment):
    for name, value in environment.items():
        monkeypatch.setenv(name, str(value))
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert warning in done.stderr if warning else not done.stderr
    return done.stdout


@pytest.fixture
def script(tmp_path, monkeypatch):
    """One whose kernel is in the cache. Numba's bounds check is off."""
    path = written(tmp_path / "script.py", OUT_OF_BOUNDS)
    assert python(path, monkeypatch, NUMBA_CACHE_DIR=tmp_path / "cache", warning="Compiling") == "42 compiled\n"
    return path


def test_a_damaged_cache_is_replaced(script, tmp_path, monkeypatch):
    for path in tmp_path.rglob("*.nb[ic]"):
        path.write_bytes(path.read_bytes()[:40])
    assert python(script, monkeypatch, warning="Compiling") == "42 compiled\n"
    assert python(script, monkeypatch) == "42 loaded\n"


def test_numbas_settings_do_what_it_documents(script, monkeypatch):
    assert python(script, monkeypatch, NUMBA_BOUNDSCHECK=1, warning="Compiling") == "42 compiled\nout of bounds\n"
    assert python(script, monkeypatch, NUMBA_BOUNDSCHECK=0, NUMBA_DISABLE_JIT=1) == "42 loaded\nout of bounds\n"


def test_without_jit_the_kernel_runs_as_python_and_nothing_is_cached(tmp_path, monkeypatch):
    source = """
import fgpbench
row = fgpbench.sweep(fgpbench.generate("sparse", variables=6), tolerances=[1, 2]).to_pylist()[1]
print(row["engine"], round(row["z"], 9))
"""
    script = written(tmp_path / "script.py", source)
    expected = fgpbench.solve(fgpbench.generate("sparse", variables=6), tolerance=2).z
    printed = python(script, monkeypatch, NUMBA_DISABLE_JIT=1, NUMBA_CACHE_DIR=tmp_path / "cache")
    assert printed == f"kernel {round(expected, 9)}\n" and not (tmp_path / "cache").exists()


def test_a_cache_that_cannot_be_written(tmp_path, monkeypatch):
    """A plain file stands where a folder would go, which stops even root."""
    script, blocked = written(tmp_path / "script.py", KERNEL), written(tmp_path / "blocked", "")
    assert python(script, monkeypatch, NUMBA_CACHE_DIR=blocked / "cache", warning="No folder") == "42 compiled\n"


def test_the_first_compilation_leaves_nothing_for_later_commands(tmp_path, monkeypatch):
    """Compiling all kernels anew would take a minute, so this looks at the cache that the other tests use."""
    source = """
import numba, fgpbench
from fgpbench.solving.warm_up import call_usual_kernels

call_usual_kernels()
with numba.core.event.install_recorder("numba:compiler_lock") as loading:
    problem = fgpbench.generate("dense", variables=8)
    methods = ["fgp", "fgp-published", "fgp-taylor", "fgp-local", "fgp-minmax", "shih-interactive", "sakawa"]
    fgpbench.sweep(problem, methods, tolerances=[1e-3, 1], polish=True, audit=True)
    fgpbench.solve(problem, "compensatory")
print(len(loading.buffer))
"""
    assert python(written(tmp_path / "script.py", source), monkeypatch) == "0\n"


def test_kernels_keep_no_reference_to_an_array_and_drop_none():
    solver = KernelSolver(LinearProgram.region(fgpbench.load_problem("export-profit")))
    solver.solve()
    before = [sys.getrefcount(array) for array in solver.basis]
    for _ in range(100):
        solver.solve()
    assert [sys.getrefcount(array) for array in solver.basis] == before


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
print(ours.HighsSolver(LinearProgram.over(scipy.sparse.csr_array(np.ones((2, 2))), *sides)).solve().name)
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("threads", 3)
highs.maximize(highs.addVariable(0, 7))
print(highs.getObjectiveValue())
"""
    assert python(written(tmp_path / "script.py", script), monkeypatch) == "INFEASIBLE\n7.0\n"


def test_a_change_in_any_file_of_compiled_code_gives_another_cache(tmp_path):
    package = shutil.copytree(ROOT / "fgpbench", tmp_path / "fgpbench", ignore=shutil.ignore_patterns("__pycache__"))
    before = cache.checksum(package)
    for path in package.rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        if re.search("(?m)^ *@(inner|kernel)", source) or path.name == "thresholds.py":
            path.write_text(source + "\n", encoding="utf-8")
            before, earlier = cache.checksum(package), before
            assert before != earlier, path
