import pytest

import fgpbench
from tests.generators.checks import SIZED_FAMILIES
from tests.generators.regions import REGIONS, write_lp


@pytest.fixture(scope="session")
def region_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("regions")
    return {name: write_lp(folder, name) for name in REGIONS}


@pytest.fixture(params=[*SIZED_FAMILIES, "from-file"])
def make(request, region_files):
    """`generate` for each family in turn, with the file that `from-file` needs."""
    needed = {"file": region_files["packing"]} if request.param == "from-file" else {}
    return lambda seed=0, **options: fgpbench.generate(request.param, seed, **needed, **options)
