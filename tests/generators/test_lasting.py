"""Published studies name their instances by family, options and seed, so these hashes must never change."""

import os
import subprocess
import sys

import numpy as np
import pytest

from fgpbench import generate, load_instances, run

VARIED = {"followers": 2, "conflict": 0.3, "linear_share": 0.4, "denominator_variation": 0.7, "tolerance": 2}
PINNED = [
    ("sparse", 0, {}, "bcaf16a532cdf994"),
    ("sparse", 1, {"variables": 10_000, "tolerance": 1}, "cfaad4d1e68d771b"),
    ("sparse", 2**63 - 1, {"variables": 200, "density": 0.9, **VARIED}, "48468255feb167ef"),
    ("sparse", 0, {"levels": 2}, "bcaf16a532cdf994"),
    ("sparse", 5, {"levels": 3, **VARIED, "followers": 3}, "33b7fd3651fdec8a"),
    ("dense", 0, {}, "67f10fbca0f0561a"),
    ("dense", 2, {"variables": 150, **VARIED}, "e8617a68838f8bb4"),
    ("production", 0, {}, "b3b3ed9bf9659e9f"),
    ("production", 3, {"variables": 150, **VARIED}, "9590d897db955a4a"),
    ("transport", 0, {}, "3ba148540418857a"),
    ("transport", 4, {"variables": 150, "depots": 7, **VARIED}, "aa6c018f08359731"),
]


@pytest.mark.parametrize(("name", "seed", "options", "expected"), PINNED)
def test_pinned_hashes(name, seed, options, expected):
    assert generate(name, seed, **options).content_hash()[:16] == expected


@pytest.mark.parametrize(("region", "expected"), [("packing", "5601e22d9731c5d4"), ("covering", "305b673565a39add")])
def test_pinned_hashes_from_files(region, expected, region_files):
    assert generate("from-file", 5, file=region_files[region], **VARIED).content_hash()[:16] == expected


def test_an_experiment_keeps_its_seeds_names_and_options(tmp_path):
    """The first three are as recorded before the option `levels` existed. Stating its default changes no seed."""
    entry = {"generator": "sparse", "variables": 8}
    instances = [entry | {"followers": [0, 1, 2]}, entry | {"levels": [2, 3]}]
    run({"methods": ["fgp"], "instances": instances}, tmp_path, jobs=1)
    found = {each["instance"]: each for each in load_instances(tmp_path).to_pylist()}
    for followers, seed, expected in [
        (0, 280086585, "e7df6dbc3bb4f316"),
        (1, 47030093, "13736200d775378d"),
        (2, 106301964, "feefcf4f9821f8cb"),
    ]:
        record = found[f"sparse(followers={followers},variables=8,seed={seed})"]
        assert record["parameters"] == f'{{"variables": 8, "followers": {followers}}}'
        assert record["content_hash"].startswith(expected)
    assert found["sparse(levels=2,variables=8,seed=47030093)"]["content_hash"].startswith("13736200d775378d")


def test_a_process_without_vector_instructions_gets_the_same_instances():
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    script = f"import fgpbench\nfor n, s, o, _ in {PINNED}: print(fgpbench.generate(n, s, **o).content_hash()[:16])"
    environment = os.environ | {"NPY_DISABLE_CPU_FEATURES": " ".join(found), "PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.split() == [expected for *_, expected in PINNED]


def test_an_instance_depends_on_its_seed_and_not_on_what_came_before(make):
    hashes = [make(seed).content_hash() for seed in (1, 2, np.int64(1))]
    assert hashes[0] == hashes[2] != hashes[1]
