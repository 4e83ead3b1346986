"""The data that `render/explorer.js` works on."""

from base64 import b64encode
from dataclasses import asdict
from typing import Any

import numpy as np

from fgpbench.model.scenarios import AXES, WEIGHTS
from fgpbench.report.document import Explorer, Section
from fgpbench.report.one_problem.commands import AXIS_FLAGS
from fgpbench.report.one_problem.compromises import UNLISTED
from fgpbench.report.one_problem.study import Study
from fgpbench.thresholds import ACCURACY, PRINT_TOL


def build_section(study: Study) -> Section:
    return Section("Explorer", [Explorer(_data(study))])


def _data(study: Study) -> dict[str, Any]:
    subject = study.subject
    compromises = study.compromises
    configurations = compromises.configurations
    methods = study.aggregates.plan.methods
    # Every method, at every setting, shares the design's few vectors.
    vectors, vector_of_configuration = np.unique(
        np.nan_to_num(configurations.weights, nan=1), axis=0, return_inverse=True
    )
    axes = [
        {"noun": axis.noun, "flag": flag, "usual": axis.default, "isSwept": axis in study.aggregates.swept}
        for axis, flag in zip(AXES, AXIS_FLAGS, strict=True)
    ]
    return {
        "accuracy": ACCURACY,
        "negligible": PRINT_TOL,
        "unlisted": UNLISTED,
        "hasDecision": study.has_decision,
        "objectives": subject.objectives,
        "owners": subject.owners,
        "levels": [np.flatnonzero(subject.levels == level).tolist() for level in subject.shown_levels],
        "variables": subject.variable_labels if len(study.points) else [],
        "methods": [method.label for method in methods],
        "takesWeights": [WEIGHTS in method.uses for method in methods],
        "parameters": list(subject.parameters),
        "axes": axes,
        "csvHeadings": study.csv_headings,
        "commands": asdict(study.commands),
        "floats": _packed(
            "<f8",
            parameters=np.transpose(list(subject.parameters.values())),
            goals=subject.goals,
            limits=subject.limits,
            objectives=compromises.first.objectives,
            memberships=compromises.first.memberships,
            decisions=configurations.decisions,
            points=study.points,
            vectors=vectors,
            axes=configurations.axes,
        ),
        "integers": _packed(
            "<i4",
            starts=compromises.starts,
            settings=compromises.first.settings,
            dominatedBy=compromises.dominated_by,
            isInefficient=compromises.is_inefficient,
            pointPlaces=study.point_places,
            methods=configurations.methods,
            counts=configurations.counts,
            vectors=vector_of_configuration,
            isTied=configurations.is_tied,
            isProved=configurations.is_proved,
        ),
    }


def _packed(kind: str, **arrays: Any) -> dict[str, str]:
    """Row by row, in Base64: it keeps every digit in half the room of JSON's numbers."""
    return {name: b64encode(np.asarray(array).astype(kind).tobytes()).decode() for name, array in arrays.items()}
