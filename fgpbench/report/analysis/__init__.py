"""Stored rows to numbers."""
