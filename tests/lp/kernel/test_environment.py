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
