"""Parquet for large blocks of rows, written straight from their columns.

In a long sweep, many rows share a solution or a weight vector. Parquet can store those once, with a code for each
row. But Arrow's writer takes numbers only in full, and working through them took longer than solving the LPs.
Small blocks, and all reading, are left to Arrow. The format is that of github.com/apache/parquet-format.
"""
