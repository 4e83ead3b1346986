"""Judges points on the original problem, with code that no method shares."""
