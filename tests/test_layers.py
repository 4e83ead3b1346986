"""The import rules of docs/architecture.md, and the contents of the package."""

import ast
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest

from tests.support import ROOT

RANKS = {"errors": 0, "model": 1, "lp": 2, "formats": 3, "procedure": 4, "methods": 5, "scoring": 5}
RANKS |= {"study": 6, "report": 7, "cli": 8}


def imports(layer):
    for path in (ROOT / "fgpbench" / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((prefix + alias.name).split(".") for alias in node.names)


@pytest.mark.parametrize("layer", sorted(RANKS.keys() - {"errors"}))
def test_a_layer_imports_only_from_below(layer):
    found = list(imports(layer))
    ours = {parts[1] for parts in found if parts[0] == "fgpbench" and len(parts) > 1 and parts[1] in RANKS} - {layer}
    assert ours
    assert all(RANKS[other] < RANKS[layer] for other in ours), ours
    forbidden = {"fgpbench_generators"} | (set() if layer == "lp" else {"highspy", "pyscipopt", "numba"})
    assert not forbidden & {parts[0] for parts in found}


def test_every_source_file_goes_into_the_wheel(tmp_path):
    """An editable install would hide one that does not."""
    folders = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]["package-dir"]
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    expected = set()
    for package, folder in folders.items():
        copy = shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        expected |= {f"{package}/{path.relative_to(copy).as_posix()}" for path in copy.rglob("*") if path.is_file()}

    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True)
    (wheel,) = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected
