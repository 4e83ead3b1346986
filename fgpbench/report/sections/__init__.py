"""One file for each section of the report of a run."""
