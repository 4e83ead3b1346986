"""Awkward installs and callers."""

import subprocess
import sys

import pytest

from tests.support import written

KERNEL = """
from fgpbench.lp.kernel.compiled import kernel

@kernel
def double(value):
    return 2 * value

print(double(21))
"""


def python(script, monkeypatch, **environment):
    for name, value in environment.items():
        monkeypatch.setenv(name, str(value))
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert not done.stderr
    return done.stdout


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_replaced(suffix, tmp_path, monkeypatch):
    script, cache = written(tmp_path / "script.py", KERNEL), tmp_path / "cache"
    python(script, monkeypatch, NUMBA_CACHE_DIR=cache)
    (path,) = cache.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:40])
    assert python(script, monkeypatch) == "42\n"
    assert "data loaded" in python(script, monkeypatch, NUMBA_DEBUG_CACHE=1)


def test_no_cache_folder_is_writable(tmp_path, monkeypatch):
    """A plain file stands where each folder would go, which stops even root."""
    script, blocked = written(tmp_path / "script.py", KERNEL), written(tmp_path / "__pycache__", "")
    places = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], blocked / "cache")
    assert python(script, monkeypatch, NUMBA_DEBUG_CACHE=1, **places) == "42\n"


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


def test_a_change_in_the_file_of_an_inner_function_reaches_the_cached_kernel(tmp_path, monkeypatch):
    callee = "from fgpbench.lp.kernel.compiled import inner\n\n@inner\ndef factor():\n    return 2\n"
    caller = "from callee import factor\n" + KERNEL.replace("2 * value", "factor() * value")
    script = written(tmp_path / "script.py", caller)
    written(tmp_path / "callee.py", callee)
    assert python(script, monkeypatch, NUMBA_CACHE_DIR=tmp_path / "cache") == "42\n"
    written(tmp_path / "callee.py", callee.replace("2", "10"))
    assert python(script, monkeypatch) == "210\n"


@pytest.mark.parametrize("last_tested", [(0, 0), (99, 0)])
def test_inner_functions_compile_with_the_short_cut_and_without(last_tested, tmp_path, monkeypatch):
    script = f"""
from fgpbench.lp.kernel import inner_pipeline
from fgpbench.lp.kernel.compiled import inner, kernel

inner_pipeline._LAST_TESTED = min({last_tested}, inner_pipeline._LAST_TESTED)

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
    assert python(written(tmp_path / "script.py", script), monkeypatch) == "6 4.5\n"
