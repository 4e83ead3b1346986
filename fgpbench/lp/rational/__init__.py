"""The simplex method in exact arithmetic, for what floats do not certify."""
