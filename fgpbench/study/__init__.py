"""Reads an experiment, and runs it on workers."""
