"""The import rules of docs/architecture.md, and the contents of the package."""

import ast
import tomllib

import pytest

from tests.support import ROOT

RANKS = {"errors": 0, "model": 1, "lp": 2, "formats": 3, "procedure": 4, "methods": 5, "scoring": 5}
RANKS |= {"study": 6, "report": 7, "cli": 8}


def imports(layer):
    for path in (ROOT / "fgpbench" / layer).glob("*.py"):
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


def test_every_source_file_goes_into_the_wheel():
    """An editable install would hide one that does not."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    for package, folder in settings["package-dir"].items():
        for path in (ROOT / folder).rglob("*.*"):
            if "__pycache__" not in path.parts:
                assert ".".join([package, *path.relative_to(ROOT / folder).parent.parts]) in settings["packages"]
                assert any(map(path.match, ["*.py", *settings["package-data"]["*"]])), path
