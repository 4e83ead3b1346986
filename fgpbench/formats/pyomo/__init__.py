"""A Pyomo model to a Problem. Only `reader.py` may be imported where Pyomo is not installed."""
