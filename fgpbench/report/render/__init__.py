"""Sections to files."""
