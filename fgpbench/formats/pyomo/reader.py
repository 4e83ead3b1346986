"""The public functions. This module loads without Pyomo, so that it can say what to install."""

from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any, Literal

from fgpbench.errors import InputError
from fgpbench.formats.assemble import assemble
from fgpbench.model.problem import Problem
from fgpbench.model.problem.arguments import wrong_type
from fgpbench.model.problem.definition import DecisionRule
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
    decisions: DecisionRule = "independent",
    relax_integers: bool = False,
) -> Problem:
    """Make a problem of a linear Pyomo model, whose objectives may be ratios. It needs the extra `pyomo`.

    The constraints are the model's active ones and its bounds. Parameters and fixed variables count with their present
    values. Names are Pyomo's own, such as area[North,wheat]. The model is not changed.

    Args:
        model: A `ConcreteModel`, an instance of an `AbstractModel`, or a block.
        leader: A `DecisionMaker`, a dict of its arguments, or the pair (controls, objectives). Controls are Vars,
            their members or slices, blocks, names or patterns; one decision maker may give None, and take the rest.
            Objectives are Pyomo's, active or not, or their names, or `fgpbench.Objective`s, whose numerator and
            denominator may then be Pyomo expressions, and which may state a goal, a limit and a rank.
        followers: The same, for each follower. One below level 2 states its `level`.
        name: The problem's name in results. The default is the model's.
        decision: As for `Problem`, by Var, name or pattern, or as a `ComponentMap`. So are the next two.
        tolerance: How far any variable above the last level may move.
        window: The range of any of them, in place of its tolerance.
        weighting: As for `Problem`.
        limits: As for `Problem`.
        decisions: As for `Problem`.
        relax_integers: Whether to treat integer variables as continuous, with a note.

    Returns:
        The problem, with its variables in the order of `controls`, the leader's first.

    Raises:
        InputError: Pyomo is not installed; the model has an integer variable, a nonlinear term or a kind of constraint
            that is not linear, which the message names; or the problem is not valid.

    Example:
        >>> import fgpbench, pyomo.environ as pyo
        >>> m = pyo.ConcreteModel()
        >>> m.x = pyo.Var(["steel", "labour"], bounds=(0, 40))
        >>> m.margin = pyo.Objective(expr=5 * m.x["steel"] / (m.x["labour"] + 10), sense=pyo.maximize)
        >>> m.jobs = pyo.Objective(expr=m.x["labour"], sense=pyo.maximize)
        >>> fgpbench.from_pyomo(m, leader=("x[steel]", m.margin), followers=[(None, m.jobs)]).variables
        ('x[steel]', 'x[labour]')
    """
    _require_pyomo("from_pyomo")
    from fgpbench.formats.pyomo.conversion import describe

    goals = {"decision": decision, "tolerance": tolerance, "window": window}
    arguments = {"name": name, "weighting": weighting, "limits": limits, "decisions": decisions, **goals}
    return assemble(describe(model, leader, followers, arguments, relax_integers))


def write_to_pyomo(answer: Any, model: Any) -> None:
    """Set the variables of a Pyomo model to an answer's solution, whatever their indices are.

    Args:
        answer: The `Answer` to a problem that `from_pyomo` made of this model, or of a copy of it.
        model: The model. Variables that the problem does not have keep their values.

    Returns:
        None. The model is changed in place.

    Raises:
        InputError: The answer has no solution, or one of its variables is missing from the model or is now fixed.
            The model is then left as it was.

    Example:
        >>> import fgpbench, pyomo.environ as pyo
        >>> m = pyo.ConcreteModel()
        >>> m.steel = pyo.Var(bounds=(0, 40))
        >>> m.profit = pyo.Objective(expr=5 * m.steel, sense=pyo.maximize)
        >>> answer = fgpbench.solve(fgpbench.from_pyomo(m, leader=(m.steel, m.profit), limits="range"))
        >>> fgpbench.write_to_pyomo(answer, m)
        >>> pyo.value(m.profit)
        200.0
    """
    _require_pyomo("write_to_pyomo")
    from fgpbench.formats.pyomo.components import set_values

    if not hasattr(answer, "x_by_name"):
        raise wrong_type("answer", "an Answer, as fgpbench.solve returns", answer)
    if answer.x_by_name is None:
        raise InputError(f"answer: it has no solution to write, as its status is {answer.status}")
    set_values(model, answer.x_by_name)


def _require_pyomo(function: str) -> None:
    if find_spec("pyomo") is None:
        raise InputError(f'{function} needs Pyomo. Install it with: pip install "fgpbench[pyomo]"')
