"""`solve`, `score` and `export`: their work, and what they print."""
