"""Imports Matplotlib whatever MPLBACKEND says. A notebook passes on one that this environment may lack."""

import os
import sys
from contextlib import suppress


def import_matplotlib() -> None:
    """Our figures need no back end. One that is installed still applies to the user's own."""
    if "matplotlib" in sys.modules or not os.environ.get("MPLBACKEND"):
        return
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend
