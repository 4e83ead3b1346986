"""Steps 1 to 8 of the paper, and the assembly of goal models."""
