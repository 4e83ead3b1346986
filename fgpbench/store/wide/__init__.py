"""Stored rows as one flat table, with a column for each name."""
