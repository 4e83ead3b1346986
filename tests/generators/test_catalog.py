"""The problems of the catalogue that have ranks or more than two levels."""

import pytest
from typer.testing import CliRunner

from fgpbench import load_problem, solve
from fgpbench.cli.main import app


def test_ignizios_example_gives_its_published_answer():
    problem = load_problem("ignizio-3-1")
    assert solve(problem, "fgp-lexicographic").x == pytest.approx([4, 0])
    assert solve(problem, "fgp-lexicographic", weights=[100, 1000, 7]).achievement == pytest.approx([0, 600, 7])


def test_list_shows_the_number_of_levels():
    lines = CliRunner().invoke(app, ["list"]).stdout.partition("Catalogue")[2].splitlines()
    column = lines[0].split().index("levels") + 1
    levels = {cells[0]: cells[column] for cells in map(str.split, lines[2:])}
    assert [levels[name] for name in ("ignizio-3-1", "two-followers", "three-levels")] == ["1", "2", "3"]
