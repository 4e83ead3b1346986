"""Methods, families and catalogue problems, by name."""
