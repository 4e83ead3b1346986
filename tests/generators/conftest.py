import pytest

import fgpbench
from tests.generators.checks import SIZED_FAMILIES
from tests.generators.regions import REGIONS, write_lp


@pytest.fixture(scope="session")
def region_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("regions")
    return {name: write_lp(folder, name) for name in REGIONS}


@pytest.fixture(scope="session")
def ring_file(tmp_path_factory):
    """Twenty variables, as in the other families by default, with a row for each three neighbours."""
    names = "abcdefghijklmnopqrst"
    rows = [f"r{i}: {names[i - 2]} + 2 {names[i - 1]} + {names[i]} <= {10 + i}" for i in range(20)]
    return write_lp(tmp_path_factory.mktemp("ring"), "ring", "\n".join(rows))


@pytest.fixture(params=[*SIZED_FAMILIES, "from-file"])
def make(request, ring_file):
    """`generate` for each family in turn, with the file that `from-file` needs."""
    needed = {"file": ring_file} if request.param == "from-file" else {}
    return lambda seed=0, **options: fgpbench.generate(request.param, seed, **needed, **options)
