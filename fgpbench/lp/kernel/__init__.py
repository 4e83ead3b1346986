"""Compiled LP code."""
