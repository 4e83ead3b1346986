"""`generate` and `init`."""

from importlib.resources import files
from pathlib import Path

from fgpbench.cli import arguments
from fgpbench.cli.display import say, say_notes
from fgpbench.cli.shell import shell_word
from fgpbench.errors import InputError

_STARTERS = ("problem.toml", "experiment.toml")


def generate(name: str, options: list[str], seed: int, out: Path) -> None:
    from fgpbench.formats.problem_writer import write_problem
    from fgpbench.plugins import families

    settings = arguments.settings(options)
    for key in settings.keys() & {"seed", "family"}:
        raise InputError(f"--option {key}: it is no option. Write `fgpbench generate FAMILY --seed N`")
    problem = families.generate(name, seed, **settings)
    write_problem(problem, out)
    say_notes(problem.notes)
    say(f"Wrote {out}, with content hash {problem.content_hash()}")


def init(folder: Path) -> None:
    for name in _STARTERS:
        if (folder / name).exists():
            raise InputError(f"{folder / name} exists already. Give another folder, as in `fgpbench init study`")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in _STARTERS:
            (folder / name).write_bytes(files("fgpbench.cli").joinpath(f"starter-{name}").read_bytes())
    except OSError as error:
        raise InputError(f"{folder}: cannot write there ({error.strerror}). Give another folder") from None
    problem, experiment = (shell_word(folder / name) for name in _STARTERS)
    print(f"Wrote {problem} and {experiment}. Next:\n  fgpbench solve {problem}\n  fgpbench run {experiment}")
