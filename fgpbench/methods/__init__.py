"""One file a method: a prepared instance and scenarios in, points out."""
