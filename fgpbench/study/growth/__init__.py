"""Sets an experiment against what its folder holds: what is kept, what moves, and what is done again."""
