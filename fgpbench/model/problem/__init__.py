"""A multilevel multiobjective linear fractional program, checked as it is built."""

from fgpbench.model.problem.definition import ExactProblem, Problem
from fgpbench.model.problem.levels import DecisionMaker, owner_name
from fgpbench.model.problem.objectives import Objective

level_name = owner_name

__all__ = ["DecisionMaker", "ExactProblem", "Objective", "Problem", "level_name", "owner_name"]
