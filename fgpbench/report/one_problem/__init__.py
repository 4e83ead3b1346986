"""The report of a run whose instances are all settings of one problem."""
