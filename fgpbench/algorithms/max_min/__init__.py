"""Max-min on ratios: its search, the LP and the arithmetic of its steps, and the plain case that methods share."""
