"""One problem and its scenarios to rows, in memory: `solve`, `score` and `sweep`."""
