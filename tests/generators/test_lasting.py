"""Published studies name their instances by family, options and seed, so these hashes must never change."""

import os
import subprocess
import sys

import numpy as np
import pytest

from fgpbench import generate

VARIED = {"followers": 2, "conflict": 0.3, "linear_share": 0.4, "denominator_variation": 0.7, "tolerance": 2}
PINNED = [
    ("sparse", 0, {}, "bcaf16a532cdf994"),
    ("sparse", 1, {"variables": 10_000, "tolerance": 1}, "cfaad4d1e68d771b"),
    ("sparse", 2**63 - 1, {"variables": 200, "density": 0.9, **VARIED}, "48468255feb167ef"),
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


def test_a_process_without_vector_instructions_gets_the_same_instances():
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    script = f"import fgpbench\nfor n, s, o, _ in {PINNED}: print(fgpbench.generate(n, s, **o).content_hash()[:16])"
    environment = os.environ | {"NPY_DISABLE_CPU_FEATURES": " ".join(found), "PYTHONHASHSEED": "1"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.split() == [expected for *_, expected in PINNED]


def test_an_instance_depends_on_its_seed_and_not_on_what_came_before(make):
    hashes = [make(seed).content_hash() for seed in (1, 2, np.int64(1))]
    assert hashes[0] == hashes[2] != hashes[1]
