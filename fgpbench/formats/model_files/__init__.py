"""Linear programs in MPS and LP files.

The readers are plain Python. HiGHS's own give no line numbers, follow the process's locale, open files by narrow paths,
and skip what they do not know once a name has a space.
"""
