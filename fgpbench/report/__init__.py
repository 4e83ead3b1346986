"""Stored results to statistics, figures and pages."""
