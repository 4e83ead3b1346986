"""The tables, models and figures of one solved problem, as a paper prints them."""
