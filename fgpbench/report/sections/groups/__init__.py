"""The section on how the answer changes with the family, the size and the options of the instances."""
