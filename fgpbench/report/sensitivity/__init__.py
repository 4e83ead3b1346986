"""The report of `sensitivity`."""
