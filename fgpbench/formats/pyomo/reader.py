"""The public door, which opens without Pyomo so that it can say what to install."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any, Literal

from fgpbench.errors import InputError
from fgpbench.model.problem import Problem
from fgpbench.model.weighting import Weighting


def from_pyomo(
    model: Any,
    leader: Any,
    followers: Sequence[Any] = (),
    *,
    name: str | None = None,
    decision: Any = None,
    tolerance: Any = None,
    window: Any = None,
    weighting: Weighting | None = None,
    limits: Literal["payoff", "range"] = "payoff",
    relax_integers: bool = False,
) -> Problem:
    """Make a problem of a linear Pyomo model, whose objectives may be ratios. It needs the extra `pyomo`.

    G is the model's active constraints and its bounds. Parameters and fixed variables count with their present
    values. Names are Pyomo's own, such as area[North,wheat]. The model is not changed.

    Example:
        from_pyomo(m, leader=DecisionMaker([m.steel], [m.margin]), followers=[DecisionMaker([m.labour], [m.hours])])

    Args:
        model: A `ConcreteModel`, an instance of an `AbstractModel`, or a block.
        leader: A `DecisionMaker`, a dict of its arguments, or the pair (controls, objectives). Controls are Vars,
            their members or slices, blocks, names or patterns; one decision maker may give None, and take the rest.
            Objectives are Pyomo's, active or not, or their names, or `fgpbench.Objective`s, whose numerator and
            denominator may then be Pyomo expressions.
        followers: The same, for each follower.
        name: The problem's name in results. The default is the model's.
        decision: As for `Problem`, by Var, name or pattern, or as a `ComponentMap`. So are the next two.
        tolerance: How far each of the leader's variables may move.
        window: The range of any of them, in place of its tolerance.
        weighting: As for `Problem`.
        limits: As for `Problem`.
        relax_integers: Whether to treat integer variables as continuous, with a note.

    Returns:
        The problem, with its variables in the order of `controls`, the leader's first.

    Raises:
        InputError: Pyomo is not installed; the model has an integer variable, a nonlinear term or a kind of constraint
            that is not linear, which the message names; or the problem is not valid.
    """
    if find_spec("pyomo") is None:
        raise InputError('from_pyomo needs Pyomo. Install it with: pip install "fgpbench[pyomo]"')
    from fgpbench.formats.pyomo.conversion import convert

    return convert(
        model,
        leader,
        followers,
        name=name,
        decision_goals={"decision": decision, "tolerance": tolerance, "window": window},
        rules={"weighting": weighting, "limits": limits},
        relax_integers=relax_integers,
    )
