"""A multilevel multiobjective linear fractional program, checked as it is built."""

from fgpbench.model.problem.definition import ExactProblem, Problem
from fgpbench.model.problem.levels import DecisionMaker, owner_name
from fgpbench.model.problem.objectives import Objective

__all__ = ["DecisionMaker", "ExactProblem", "Objective", "Problem", "owner_name"]
