"""`sensitivity`, from its flags to its outputs."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fgpbench.cli import arguments
from fgpbench.cli.display import apart_from_json, say, say_notes
from fgpbench.cli.request import Request
from fgpbench.cli.sensitivity.terminal import print_curves, print_ranges
from fgpbench.cli.solving.actions import quick_start
from fgpbench.errors import located
from fgpbench.model.sensitivity import Sensitivity
from fgpbench.report.publish import check_replaceable, check_writable
from fgpbench.solving import single
from fgpbench.solving.sensitivity.study import check_method, sensitivity_of
from fgpbench.solving.variants import variants_sharing


def sensitivity(
    request: Request, *, method: str, options: list[str], curves: bool, as_json: bool, report: Path | None
) -> int:
    """Gives the exit status."""
    with apart_from_json(as_json):
        (variant,) = variants_sharing([method], arguments.settings(options))
    check_method(variant)
    problem, scenario = request.load()
    if report is not None:
        check_replaceable(report)
        check_writable(report)
    with quick_start(problem), apart_from_json(as_json):
        with located(request.title):
            instance = single.prepared(problem, [variant])
        result = sensitivity_of(instance, variant, scenario, with_curves=curves or report is not None)

    if as_json:
        for line in _json_lines(result, with_curves=curves):
            print(json.dumps(line, allow_nan=False))
    else:
        print_ranges(result)
        if curves:
            print_curves(result)
    say_notes(result.notes)
    if result.message:
        say(f"{result.method}: {result.status}: {result.message}")
    if report is not None:
        from fgpbench.report.sensitivity.build import write_sensitivity

        name = variant.weighting or problem.weighting
        weighting = [f'the weighting "{name}"'] if "weighting" in variant.method.features else []
        page = write_sensitivity(result, [*weighting, *request.parameters], report)
        say(f"Wrote {page}, with tables/ and figures/ beside it")
    return 0 if result.present else 1


def _json_lines(result: Sensitivity, *, with_curves: bool) -> Iterator[dict[str, Any]]:
    """Each line stands alone, with the names that go with its lists."""
    shared = {
        name: getattr(result, name)
        for name in ("instance", "method", "status", "message", "variables", "objective_names", "least_scales")
    }
    for axis, pieces in result.pieces.items():
        yield {"axis": axis, "value": result.settings[axis], "pieces": list(map(vars, pieces)), **shared}
    for axis, points in result.curves.items() if with_curves else ():
        yield {"axis": axis, "value": result.settings[axis], "points": list(map(vars, points)), **shared}
