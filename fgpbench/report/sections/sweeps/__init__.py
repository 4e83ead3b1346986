"""Sections on what a run sweeps: weights, axes and parameters."""
