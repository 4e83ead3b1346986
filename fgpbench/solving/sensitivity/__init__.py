"""The ranges of each setting over which a compromise holds, and its curves against the two scales."""
