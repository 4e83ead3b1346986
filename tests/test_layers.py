"""The import rules of docs/architecture.md, and the contents of the package."""

import ast
import shutil
import subprocess
import sys
import tomllib
import zipfile
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "fgpbench"
# From the ground up. Each folder or module may import only from the ranks below its own.
LAYERS = [
    ["errors", "thresholds", "tracebacks", "version"],
    ["algebra"],
    ["model"],
    ["lp", "store"],
    ["formats", "procedure"],
    ["algorithms", "scoring", "plugins"],
    ["methods"],
    ["solving"],
    ["study", "report"],
    ["cli"],
    ["__init__", "__main__"],
]
RANKS = {name: rank for rank, names in enumerate(LAYERS) for name in names}
SOLVER_LIBRARIES = {"highspy", "pyscipopt", "numba", "llvmlite"}
# `Problem.save` hands over to the writer. It imports that inside the method, so the model still loads on its own.
UPWARD_CALLS = ["model/problem/definition.py imports fgpbench.formats.problem_writer.write_problem"]


def top_level(package):
    """Its folders and modules, each with all the source files in it."""
    parts = {}
    for path in package.rglob("*.py"):
        parts.setdefault(path.relative_to(package).parts[0].removesuffix(".py"), []).append(path)
    return parts


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{'.' * node.level}{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((prefix + alias.name).split(".") for alias in node.names)


def may_import(layer, library, other=None, *_):
    if library == "fgpbench" and layer == "report" and other in RANKS:  # so it cannot solve
        return other in ("report", "store") or RANKS[other] <= RANKS["model"]
    if library == "fgpbench":
        return other == layer or other not in RANKS or RANKS[other] < RANKS[layer]
    is_relative = library == ""  # it would pass unseen
    return not (is_relative or library == "fgpbench_generators" or (library in SOLVER_LIBRARIES and layer != "lp"))


def breaches(package):
    for layer, paths in top_level(package).items():
        if layer not in RANKS:
            yield f"{layer} has no rank"
            continue
        for path in paths:
            forbidden = (".".join(name) for name in imported_by(path) if not may_import(layer, *name))
            yield from (f"{path.relative_to(package).as_posix()} imports {name}" for name in forbidden)


def test_every_layer_has_a_rank_and_imports_only_from_below():
    assert top_level(PACKAGE).keys() == RANKS.keys()
    assert list(breaches(PACKAGE)) == UPWARD_CALLS


def run_time_imports(tree):
    """Those inside functions too, but not those that only a type checker reads."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.ImportFrom):
            yield from (name for alias in node.names for name in (node.module, f"{node.module}.{alias.name}"))
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            yield from run_time_imports(node)


def import_order(package):
    """Raises CycleError if there is none."""
    paths = {".".join(path.relative_to(package.parent).with_suffix("").parts): path for path in package.rglob("*.py")}
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    graph = {}
    for name, path in paths.items():
        imported = set(run_time_imports(ast.parse(path.read_text(encoding="utf-8")))) & paths.keys()
        graph[name] = {other for other in imported if not f"{name}.".startswith(f"{other}.")}
    return list(TopologicalSorter(graph).static_order())


def test_no_modules_import_each_other(tmp_path):
    order = import_order(PACKAGE)
    assert order.index("fgpbench.lp.highs") < order.index("fgpbench.lp.first_order")
    (tmp_path / "a.py").write_text(f"def f():\n    from {tmp_path.name} import b")
    (tmp_path / "b.py").write_text(f"import {tmp_path.name}.a")
    with pytest.raises(CycleError):
        import_order(tmp_path)


def test_the_model_loads_without_the_layers_above_it_or_pandas():
    script = "import sys, fgpbench.model.problem; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    layers = {name.split(".")[1] for name in loaded if name.startswith("fgpbench.")}
    assert max(RANKS[layer] for layer in layers) == RANKS["model"]
    assert "pandas" not in loaded


@pytest.mark.parametrize(
    ("file", "source", "breach"),
    [
        ("lp/deep/er.py", "def f():\n    from fgpbench.cli import main", "lp/deep/er.py imports fgpbench.cli.main"),
        ("model/a.py", "import highspy", "model/a.py imports highspy"),
        ("model/a.py", "from ..cli import main", "model/a.py imports ..cli.main"),
        ("report/a.py", "import fgpbench.lp", "report/a.py imports fgpbench.lp"),
        ("novel/a.py", "", "novel has no rank"),
    ],
)
def test_a_breach_is_found(file, source, breach, tmp_path):
    (tmp_path / file).parent.mkdir(parents=True)
    (tmp_path / file).write_text(source)
    assert list(breaches(tmp_path)) == [breach]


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
