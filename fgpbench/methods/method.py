"""The one contract of every method, the project's or a user's."""

import pickle
import warnings
from collections.abc import Callable, Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeVar

from fgpbench.algorithms.goal_sweep import optimal_set, sweep_goal_model
from fgpbench.algorithms.scenario_loop import one_by_one
from fgpbench.algorithms.stages import last_stage_lp
from fgpbench.algorithms.time_limit import time_limited
from fgpbench.errors import FgpbenchError, InputError, unknown
from fgpbench.lp.program import LinearProgram, NamedModel
from fgpbench.methods.goal_model import GoalModel, goal_program_of
from fgpbench.model.instance import Instance
from fgpbench.model.options import Options
from fgpbench.model.points import Points, Proposal
from fgpbench.model.problem import Problem
from fgpbench.model.scenarios import DECISION_WEIGHT, LIMIT_SCALE, TOLERANCE, WEIGHTS, Scenario, Scenarios
from fgpbench.model.status import SolveBudget
from fgpbench.procedure.goal_program import GoalProgram, full_lp_names
from fgpbench.procedure.prepare import in_floats, with_exact_instance_fallback
from fgpbench.tracebacks import call_user_code

EVERY_AXIS = (WEIGHTS, TOLERANCE.name, DECISION_WEIGHT.name)
_DEFAULT_AXES = (WEIGHTS, TOLERANCE.name)

Need = Literal["payoff", "scip"]  # the payoff points; the extra `exact`
Feature = Literal["levels", "ranks", "weighting", "export", "sensitivity"]  # "levels": more than two
Imposed = Literal["limits", "windows"]
LIMITS_AND_WINDOWS: tuple[Imposed, ...] = ("limits", "windows")

T = TypeVar("T")
Declared = tuple[T, ...] | Callable[[Any], tuple[T, ...]]  # for any options, or as a function of them


@dataclass(frozen=True, kw_only=True)
class Method:
    """A way to propose a compromise. Give it a `solve` or a `goal_model`.

    Attributes:
        summary: One line, for `fgpbench list` and for reports.
        solve: A function of an `Instance`, a `Scenario` and an instance of `options`, which returns a `Proposal`.
            It gets fresh copies of all three. An exception or a malformed result makes that row an `error`.
        goal_model: A function of an `Instance` and an instance of `options`, which returns a `GoalModel`. Such a
            method is as fast as `fgp`, and gets every axis, ties and `export`.
        uses: The axes that the answer depends on, of "weights", "tolerance" and "decision_weight". It is run once
            for each combination of their values, and for each limit scale, which is only another instance to it.
            The default is the first two, or all three with a `goal_model`.
        options: A subclass of `Options`, with one field for each option.
        needs_payoff: Whether it reads `Instance.payoff`, which is otherwise found only if a default needs it.
        name: Its name in results, where it is passed as an object. One from a file or an entry point takes that name.

    The other fields serve the built-in methods, and may change.

    Examples:
        >>> import fgpbench
        >>> problem = fgpbench.load_problem("export-profit")
        >>> def any_solution(instance, scenario, options):
        ...     return fgpbench.Proposal("feasible", x=instance.feasible_point)
        >>> fgpbench.solve(problem, fgpbench.Method(solve=any_solution)).method
        'any_solution'
    """

    summary: str = ""
    solve: Callable[[Instance, Scenario, Any], Proposal] | None = None
    goal_model: Callable[[Instance, Any], GoalModel] | None = None
    uses: tuple[str, ...] = _DEFAULT_AXES
    options: type[Options] = Options
    needs_payoff: bool = False
    name: str | None = None

    # In place of `solve`: a function of a whole batch, which can keep a model alive; or a model for the fast path.
    solve_batch: Callable[[Instance, Scenarios, Any, SolveBudget], Points] | None = None
    goal_program: Callable[[Instance, Any], GoalProgram] | None = None

    # An LP whose optimum is z, and the polyhedron of a tied answer's optima. A goal model gives both by itself.
    export_lp: Callable[[Instance, Scenario, Any], NamedModel] | None = None
    optimal_face: Callable[[Instance, Scenario, Any, SolveBudget], LinearProgram] | None = None

    # `Variant` reads these under a method's options, and refuses what cannot be done.
    needs: Declared[Need] = ()
    supports: tuple[Feature, ...] = ("levels", "weighting")  # an `export_lp` and a `goal_program` add their features
    imposes: Declared[Imposed] | None = None  # what can make its model infeasible. None if that is not known
    check: Callable[[Problem, Any], object] | None = None  # raises if the options do not fit the problem
    expand: Callable[[Sequence[Problem], Any], list[dict[str, Any]]] | None = None  # options that stand for several

    def __post_init__(self) -> None:
        for field in ("solve", "goal_model"):
            if not (getattr(self, field) is None or callable(getattr(self, field))):
                raise InputError(f"Method: `{field}` must be a function, not a {type(getattr(self, field)).__name__}")
        if self.uses is not _DEFAULT_AXES:
            object.__setattr__(self, "uses", _axes_named(self.uses))
        if self.goal_model is not None:
            if self.solve is not None:
                raise InputError("a Method takes a `solve` or a `goal_model`, not both. Remove one")
            object.__setattr__(self, "goal_program", partial(_users_goal_program, self.goal_model))
            object.__setattr__(self, "needs_payoff", True)  # for the typical denominators
            if self.uses is _DEFAULT_AXES:
                object.__setattr__(self, "uses", EVERY_AXIS)
        if (build := self.goal_program) is None:
            return

        def export_lp(instance: Instance, scenario: Scenario, options: Any) -> NamedModel:
            model, budget = build(instance, options), SolveBudget()

            def last_stage(prepared: Instance) -> LinearProgram:
                return last_stage_lp(model if prepared is instance else build(prepared, options), scenario, budget)

            is_one_lp = model.stages is None
            program = (
                last_stage(instance) if is_one_lp else with_exact_instance_fallback(instance, budget, last_stage).result
            )
            return NamedModel(program.in_floats(), *full_lp_names(model))

        def optimal_face(instance: Instance, scenario: Scenario, options: Any, budget: SolveBudget) -> LinearProgram:
            return optimal_set(last_stage_lp(build(instance, options), scenario, budget), budget)

        object.__setattr__(self, "export_lp", export_lp)
        object.__setattr__(self, "optimal_face", optimal_face)

    @property
    def features(self) -> set[Feature]:
        is_one_lp = self.goal_program and "ranks" not in self.supports
        implied: dict[Feature, object] = {"export": self.export_lp, "sensitivity": is_one_lp}
        return {*self.supports, *filter(implied.get, implied)}

    @property
    def axes(self) -> tuple[str, ...]:
        """Every axis that it is swept over: those that it uses, and the limit scale."""
        return tuple(dict.fromkeys([*self.uses, LIMIT_SCALE.name]))

    def propose(self, instance: Instance, scenarios: Scenarios, options: Any, budget: SolveBudget) -> Points:
        """One answer for each scenario, by whichever of its three forms the method has. Not public."""
        if (build := self.goal_program) is not None:
            limited_build = time_limited(lambda prepared: build(prepared, options), budget.time_limit)
            return sweep_goal_model(instance, limited_build, scenarios, budget)
        if self.solve_batch is not None:
            return self.solve_batch(instance, scenarios, options, budget)
        if (solve := self.solve) is None:
            raise FgpbenchError("the method has neither a `solve` nor a `goal_model`")
        # Copies for each scenario, so that a method which writes into its arguments cannot change another row.
        pickled = pickle.dumps(instance)

        def on_copies(scenario: Scenario) -> Proposal:
            return call_user_code(solve, pickle.loads(pickled), deepcopy(scenario), deepcopy(options))

        return one_by_one(instance, scenarios, budget, time_limited(on_copies, budget.time_limit))

    @property
    def is_built_in(self) -> bool:
        return self.solve is None and self.goal_model is None


def _axes_named(uses: str | Iterable[str]) -> tuple[str, ...]:
    """A typo here would silently leave the method unswept. A lone name and an experiment's plurals are understood."""
    known = (*EVERY_AXIS, LIMIT_SCALE.name)
    spellings = {spelling: axis for axis in known for spelling in (axis, f"{axis}s")}
    names = [uses] if isinstance(uses, str) else list(uses)
    for name in names:
        if name not in spellings:
            warnings.warn(f"Method: uses: {unknown('axis', str(name), EVERY_AXIS)}", stacklevel=4)
    return tuple(spellings.get(name, name) for name in names)


def _users_goal_program(state: Callable[[Instance, Any], GoalModel], prepared: Instance, options: Any) -> GoalProgram:
    model = call_user_code(state, deepcopy(in_floats(prepared)), deepcopy(options))
    if not isinstance(model, GoalModel):
        raise FgpbenchError(f"the method's `goal_model` must return a GoalModel, not a {type(model).__name__}")
    return goal_program_of(model, prepared)
