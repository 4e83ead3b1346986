"""The first screen of a run's report."""
