"""The result folder: its schema, manifest and parts, and reading and writing them. Nothing here solves."""
