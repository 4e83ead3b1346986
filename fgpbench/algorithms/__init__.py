"""What methods share: the fast path, max-min, sums of ratios and polish."""
