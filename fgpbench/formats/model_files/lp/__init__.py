"""The LP format of CPLEX, and its dialects."""
