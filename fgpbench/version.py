"""The version, at the ground, so that any layer can record it."""

__version__ = "0.4.0"
