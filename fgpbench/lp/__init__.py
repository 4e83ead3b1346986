"""Sparse linear programs and their re-optimisation. The only door to the solvers."""
