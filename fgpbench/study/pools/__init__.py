"""The workers that run tasks: local processes, or those of a Dask cluster."""
