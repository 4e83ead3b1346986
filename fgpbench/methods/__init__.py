"""The contract of a method, and one file for each."""
