"""Words of a command that the user is told to type."""

import shlex
import subprocess
import sys
from pathlib import Path


def shell_word(path: Path) -> str:
    """As the user's shell wants it. cmd.exe would take single quotes for a part of the name."""
    text = f"./{path}" if str(path).startswith("-") else str(path)  # or else it would be read as an option
    return subprocess.list2cmdline([text]) if sys.platform == "win32" else shlex.quote(text)
