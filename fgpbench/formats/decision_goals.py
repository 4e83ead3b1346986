"""The keys `decision`, `tolerance` and `window` of a problem file, each over its decision maker's own variables."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

from fgpbench.algebra.vocabulary import Parameters
from fgpbench.errors import InputError, located
from fgpbench.formats import problem_tables as tables
from fgpbench.formats.patterns import NameIndex
from fgpbench.model.problem import DecisionMaker

_ENTRIES = ("decision", "tolerance", "window")


def decision_goals(
    stated: Sequence[tables.DecisionMakerTable], makers: Sequence[DecisionMaker], parameters: Parameters
) -> dict[str, dict[str, Any]]:
    """The arguments of `Problem`. `makers` holds what was made of each table, with its name and its level."""
    arguments: dict[str, dict[str, Any]] = {entry: {} for entry in _ENTRIES}
    for owner, (table, maker) in enumerate(zip(stated, makers, strict=True)):
        if all(getattr(table, entry) is None for entry in _ENTRIES):
            continue
        with located(maker.name) if owner else nullcontext():
            if owner:  # `Problem` refuses those of a leader with no follower
                _refuse_at_last_level(table, maker, makers)
            own = _own_goals(table, maker, makers, parameters)
        for entry in _ENTRIES:
            arguments[entry].update(own[entry])
    return arguments


def _refuse_at_last_level(
    table: tables.DecisionMakerTable, maker: DecisionMaker, makers: Sequence[DecisionMaker]
) -> None:
    last = max(other.level or 0 for other in makers)
    for entry in _ENTRIES:
        if maker.level == last and getattr(table, entry) is not None:
            raise InputError(
                f"{entry}: this follower is at level {last}, the last level, which has no decision goals. Remove the "
                f"key, move it to a decision maker above, or give another follower level = {last + 1}"
            )


def _own_goals(
    table: tables.DecisionMakerTable, maker: DecisionMaker, makers: Sequence[DecisionMaker], parameters: Parameters
) -> dict[str, dict[str, Any]]:
    own = NameIndex(maker.controls)

    def spread(entry: str) -> tuple[dict[str, tuple[float, ...]], set[str]]:
        by_pattern = tables.by_variable(entry, getattr(table, entry), parameters)
        with located(entry):
            named = own.named_in_full(by_pattern)
        for name in sorted(named - own.indices.keys()):
            _refuse_if_anothers(entry, name, maker, makers)
        with located(entry):
            return own.spread(by_pattern, f"variable of {maker.name}"), named

    decision, _ = spread("decision")
    tolerance, named_in_tolerance = spread("tolerance")
    window, named_in_window = spread("window")
    # A name beats a pattern, and of two patterns the window wins. Problem refuses a variable that both name.
    for name in tolerance.keys() & window.keys():
        if name not in named_in_tolerance:
            del tolerance[name]
        elif name not in named_in_window:
            del window[name]
    return {"decision": {name: value for name, (value,) in decision.items()}, "tolerance": tolerance, "window": window}


def _refuse_if_anothers(entry: str, variable: str, maker: DecisionMaker, makers: Sequence[DecisionMaker]) -> None:
    last = max(other.level or 0 for other in makers)
    for owner in makers:
        if variable in owner.controls:
            advice = "The last level has no decision goals: remove it" if owner.level == last else "Move it there"
            raise InputError(f"{entry} of {variable}: it belongs to {owner.name}, not to {maker.name}. {advice}")
