"""What a run has to tell at its end, in a few lines however large it was."""
