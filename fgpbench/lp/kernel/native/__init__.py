"""From a kernel's Python to machine code that stands alone, so that a run loads it without importing Numba."""
