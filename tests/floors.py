"""Prints pip requirements that hold each of the users' dependencies at its floor. `make test-floors` runs it."""

import sys
import tomllib
from pathlib import Path

USERS_EXTRAS = ("exact", "cluster")


def main() -> None:
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [requirement for extra in USERS_EXTRAS for requirement in project["optional-dependencies"][extra]]
    for requirement in project["dependencies"] + extras:
        if ">=" not in requirement:
            sys.exit(f"pyproject.toml: {requirement} has no floor. Add one, as in numpy>=2.0")
        print(requirement.replace(">=", "==", 1))


if __name__ == "__main__":
    main()
