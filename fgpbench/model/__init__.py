"""Frozen, typed data: problems, prepared instances, scenarios and points."""
