"""The river basin of docs/guides/tables-to-recommendation.md, built by position from plain arrays."""

import csv

import numpy as np

from fgpbench import DecisionMaker, Objective, Problem
from tests.support import ROOT

TABLES = ROOT / "docs" / "guides" / "basin"
M3 = 1.0
MILLION_M3 = 1e6
GRAINS = ("wheat", "rice", "maize", "barley")


def basin(water_unit=M3, weighting="unit-free"):
    """4 allotments of water, in `water_unit`, then 48 areas. The leader has 3 objectives, and each region 2."""
    regions = _rows("regions.csv")
    crops = _rows("crops.csv")
    allotments = np.eye(len(regions), len(regions) + len(crops))

    def on_areas(values):
        return np.concatenate([np.zeros(len(regions)), values])

    profit, water, labour, nitrogen = (
        on_areas(_column(crops, key)) for key in ("profit", "water", "labour", "nitrogen")
    )
    water /= water_unit
    supply = _column(regions, "water") / water_unit
    allotted = allotments.sum(axis=0)
    planted = 1 - allotted

    rows = {
        "total_water": (allotted, -np.inf, 0.85 * supply.sum()),
        "grain": (on_areas([crop["crop"] in GRAINS for crop in crops]), 14_000, np.inf),
    }
    followers = []
    for region, allotment in zip(regions, allotments, strict=True):
        name = region["region"]
        own = on_areas([crop["region"] == name for crop in crops])
        rows[f"land[{name}]"] = (own, 0.6 * float(region["land"]), float(region["land"]))
        rows[f"labour[{name}]"] = (own * labour, -np.inf, float(region["labour"]))
        rows[f"water[{name}]"] = (own * water - allotment, -np.inf, 0)
        objectives = [
            Objective(f"profit[{name}]", own * profit, sense="maximize"),
            _ratio(f"profit_per_water[{name}]", own * profit, own * water, "maximize"),
        ]
        followers.append(DecisionMaker(np.flatnonzero(own).tolist(), objectives, name))
    objectives = [
        _ratio("profit_per_water", profit, allotted, "maximize"),
        _ratio("nitrogen_per_ha", nitrogen, planted, "minimize"),
        Objective("labour", labour, sense="maximize"),
    ]

    matrix, row_lower, row_upper = zip(*rows.values(), strict=True)
    return Problem(
        name="basin",
        variables=[
            *(f"allot[{region['region']}]" for region in regions),
            *(f"area[{crop['region']},{crop['crop']}]" for crop in crops),
        ],
        constraints=list(rows),
        matrix=np.array(matrix),
        row_lower=row_lower,
        row_upper=row_upper,
        lower=[*(0.3 * supply), *_column(crops, "min_ha")],
        upper=[*supply, *_column(crops, "max_ha")],
        leader=DecisionMaker(range(len(regions)), objectives, "authority"),
        followers=followers,
        weighting=weighting,
    )


def _ratio(name, numerator, denominator, sense):
    return Objective(name, numerator, denominator=denominator, denominator_constant=0, sense=sense)


def _rows(name):
    with (TABLES / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _column(rows, key):
    return np.array([float(row[key]) for row in rows])
