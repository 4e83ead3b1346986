"""The entries of an experiment: its methods, and the settings of a problem's parameters."""
