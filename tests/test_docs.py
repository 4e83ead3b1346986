"""Runs the examples in the manual."""

import doctest
import inspect
import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import fields

import pytest

import fgpbench
from fgpbench.solving.variants import method_named, method_names, option_names
from fgpbench.store.columns import INSTANCES, RUNS
from fgpbench.study.experiment import load_experiment
from tests.support import ROOT, cli, command, install_manual_plugin, written

GUIDES = ROOT / "docs" / "guides"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_FILE_NAME = re.compile(r"# ([\w-]+\.(?:py|toml))\n")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def commands(page):
    return commands_in("".join(blocks(page, "sh")))


def commands_in(block):
    return [shlex.split(line, comments=True)[1:] for line in block.splitlines() if line.startswith("fgpbench ")]


def run_script(source, folder):
    script = written(folder / "example.py", source)
    done = subprocess.run([sys.executable, script], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_guide_command(line, folder):
    """One that is meant to fail ends in `# status 1`, and may show a traceback into the guide's own code."""
    [arguments] = commands_in(line)
    if not line.endswith("# status 1"):
        done = cli(*arguments, cwd=folder)
    else:
        done = subprocess.run(command(*arguments), cwd=folder, capture_output=True, text=True)
        assert done.returncode == 1, done.stderr
    return done.stdout + done.stderr


def apply_diff(block, folder):
    """A file's name, a line to remove and the line to put in its place."""
    name, old, new = re.fullmatch(r"--- (.*)\n-(.*\n)\+(.*\n)", block).groups()
    text = (folder / name).read_text(encoding="utf-8")
    assert text.count(old) == 1
    written(folder / name, text.replace(old, new))


@pytest.mark.parametrize("guide", sorted(GUIDES.glob("*.md")), ids=lambda page: page.name)
def test_a_guide_runs_from_top_to_bottom(guide, tmp_path):
    """It starts beside the guides' data. A block that opens with `# name.py` or `# name.toml` is saved as that file.

    Python blocks with no other step between them are one script. What a `text` block quotes must have been printed.
    """
    shutil.copytree(GUIDES, tmp_path, ignore=shutil.ignore_patterns("*.md"), dirs_exist_ok=True)
    steps = []
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```$", guide.read_text(encoding="utf-8")):
        if _FILE_NAME.match(block):
            steps.append(["file", block])
        elif language == "python" and steps and steps[-1][0] == "python":
            steps[-1][1] += block
        elif language in ("python", "sh", "diff"):
            steps.append([language, block])

    printed = ""
    for kind, block in steps:
        if kind == "file":
            written(tmp_path / _FILE_NAME.match(block)[1], block)
        elif kind == "diff":
            apply_diff(block, tmp_path)
        elif kind == "python":
            printed += run_script(block, tmp_path)
        else:
            printed += "".join(run_guide_command(line, tmp_path) for line in block.splitlines() if commands_in(line))
    assert steps
    quoted = {line for block in blocks(guide, "text") for line in block.splitlines()}
    assert quoted - {"..."} <= {line.rstrip() for line in printed.splitlines()} | {""}


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if page.parent != GUIDES and (commands(page) or blocks(page, "python"))],
    ids=lambda page: page.name,
)
def test_commands_and_then_python_run(page, tmp_path):
    shutil.copytree(ROOT / "experiments", tmp_path / "experiments")
    has_plugin = any(block.startswith("# pyproject.toml") for block in blocks(page, "toml"))
    env = install_manual_plugin(tmp_path / "site", page.name) if has_plugin else {}
    for block in blocks(page, "toml") + blocks(page, "python"):
        if file := _FILE_NAME.match(block):
            written(tmp_path / file[1], block)
    printed = "".join(cli(*arguments, cwd=tmp_path, env=env).stdout for arguments in commands(page))
    if page.name in ("paper-example.md", "sensitivity.md"):
        quoted = {line for block in blocks(page, "text") for line in block.splitlines()}
        assert quoted - {"..."} <= {line.rstrip() for line in printed.splitlines()}
    run_script("\n".join(blocks(page, "python")), tmp_path)


def test_problems_and_experiments_load(tmp_path):
    texts = [text for page in PAGES if page.parent != GUIDES for text in blocks(page, "toml")]
    problems = [text for text in texts if "[leader]" in text]
    experiments = [
        text for text in texts if "[[instances]]" in text and not re.search("file|knapsack|weighted-sum", text)
    ]
    assert problems
    assert experiments
    for text in problems:
        assert fgpbench.solve(fgpbench.load_problem(written(tmp_path / "problem.toml", text))).status == "optimal"
    for text in experiments:
        assert load_experiment(written(tmp_path / "study.toml", text)).rows


@each_page
def test_links_lead_somewhere(page):
    text = re.sub(r'<img src="(.*?)"', r"](\1)", page.read_text(encoding="utf-8"))
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text)
    for target, anchor in links:
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles]


@pytest.mark.parametrize(
    ("page", "names"), [("python-api", fgpbench.__all__), ("results", RUNS.names + INSTANCES.names)]
)
def test_every_public_name_is_documented(page, names):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    assert [name for name in names if not re.search(rf"`{name}\b", text)] == []


def test_every_key_of_an_answer_is_documented():
    text = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    assert [field.name for field in fields(fgpbench.Answer) if f"`{field.name}`" not in text] == []


def test_every_method_and_option_is_documented():
    text = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("methods.md", "stackelberg.md"))
    for name in method_names():
        assert f"| [`{name}`](" in text
        assert [option for option in option_names(method_named(name)) if f"`{option}`" not in text] == []


def test_the_citation_has_this_version():
    assert f"\nversion: {fgpbench.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")
    assert f"version {fgpbench.__version__}." in (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_table_on_units_is_what_fgp_answers(tmp_path):
    [plant] = blocks(ROOT / "README.md", "toml")
    text = (ROOT / "docs" / "mathematics.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| `(labour.*)` \| \((.*)\) \| \((.*)\) \|$", text)
    assert len(rows) == 2
    for jobs, *points in rows:
        restated = plant.replace('maximize = "labour"', f'maximize = "{jobs}"')
        problem = fgpbench.load_problem(written(tmp_path / "plant.toml", restated))
        for weighting, point in zip(("paper", "unit-free"), points, strict=True):
            expected = [float(value) for value in point.split(",")]
            assert fgpbench.solve(problem.with_weighting(weighting)).x == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("path", sorted((ROOT / "experiments").glob("*.toml")), ids=lambda path: path.name)
def test_shipped_experiments_run_in_small(path, tmp_path):
    assert load_experiment(path).rows >= 1000
    text = re.sub(r"(?m)^count = \d+|(?<=, )count = \d+(?= })(?<!= 10)", "count = 1", path.read_text(encoding="utf-8"))
    small = re.sub(r"(?m)^(conflict = \[[^,]*).*", r"\1]", text)
    small = re.sub(r"\btime_limit = \d+", "time_limit = 0.1", small)
    summary = fgpbench.run(written(tmp_path / path.name, small), tmp_path / "out", jobs=1)
    assert summary.rows < 2000
    assert not any(method.statuses["error"] for method in summary.methods)


def test_the_files_that_the_architecture_names_exist():
    text = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    names = re.findall(r"`([\w/]+\.py)`", text)
    assert len(names) > 30
    assert [name for name in names if not ((ROOT / "fgpbench" / name).exists() or (ROOT / name).exists())] == []


@pytest.mark.parametrize("name", fgpbench.__all__)
def test_help_names_every_argument_of_a_public_name(name):
    public = getattr(fgpbench, name)
    text = public.__doc__
    assert text and not text.startswith(f"{name}(")  # which a dataclass writes for itself
    if inspect.isfunction(public):
        assert "Returns:" in text and "Raises:" in text
        assert [argument for argument in inspect.signature(public).parameters if f"{argument}:" not in text] == []


@pytest.mark.parametrize("name", [name for name in fgpbench.__all__ if not name.endswith("Error")])
def test_the_example_of_a_public_name_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(fgpbench, name).__doc__, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
