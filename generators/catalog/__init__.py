"""Known problems, one problem file each."""

from pathlib import Path

FOLDER = Path(__file__).parent
