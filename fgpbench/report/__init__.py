"""Stored results to statistics, figures and pages."""

import os
import sys
from contextlib import suppress

# A notebook passes on a Matplotlib back end that this environment may lack, and importing Matplotlib would then fail.
# Our figures need none. One that is installed still applies to the user's own.
if "matplotlib" not in sys.modules and os.environ.get("MPLBACKEND"):
    _backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
