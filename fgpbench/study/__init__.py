"""Experiment files, plans of chunks, workers and the Parquet store."""
