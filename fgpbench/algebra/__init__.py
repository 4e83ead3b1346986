"""Typed algebra to terms."""
