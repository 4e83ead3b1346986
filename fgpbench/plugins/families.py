"""From a family's name, its options and a seed to a problem."""

from copy import copy
from pathlib import Path
from typing import Any

from fgpbench.errors import FgpbenchError, InputError, RunError, located
from fgpbench.model.family import Family
from fgpbench.model.options import Options, options_text
from fgpbench.model.problem import Problem
from fgpbench.model.stream import RandomStream
from fgpbench.plugins import registry

GROUP = "fgpbench.generators"

# These stand beside the options, in `generate` or in an experiment file.
_RESERVED_KEYS = ("family", "seed", "generator", "count", "catalog", "extra_methods")


def family_names() -> list[str]:
    """The names of the installed families, ours and users' own."""
    return sorted(registry.registered(GROUP))


def family(name: str) -> Family:
    """The family registered under `name`."""
    found = registry.load(GROUP, "family", name, Family)
    options: object = found.options
    if not (isinstance(options, type) and issubclass(options, Options)):
        raise InputError(f"family {name}: its options must be a subclass of fgpbench.Options")
    for key in _RESERVED_KEYS:
        if key in options.model_fields:
            raise InputError(f"family {name}: fgpbench itself uses the name {key!r}. Rename that option")
    return found


def generate(family: str, seed: int = 0, **options: Any) -> Problem:
    """One instance of a family. The same family, seed and options give the same problem on any machine.

    Args:
        family: "sparse", "dense", "production", "transport", "from-file", or the name of an installed `Family`.
        seed: A whole number from 0 to 2^63 - 1.
        **options: The family's options, such as `variables=100`. `fgpbench list` shows them, with their defaults.

    Returns:
        The problem, with a name such as `sparse(variables=100,seed=3)`.

    Raises:
        InputError: The family is unknown or cannot be loaded, or the seed or an option is refused.
        RunError: The family's own code failed, or returned no `Problem`.
    """
    return _instance(family, RandomStream(seed), options)


def _instance(name: str, stream: RandomStream, given: dict[str, Any]) -> Problem:
    recipe = family(name)
    try:
        with located(f"family {name}"):
            options = recipe.options.read(given)
            built: object = recipe.build(options, stream)
    except FgpbenchError:
        raise
    except Exception as error:
        raise RunError(f"family {name} failed with seed {stream.seed}: {type(error).__name__}: {error}") from error
    if not isinstance(built, Problem):
        raise RunError(f"family {name} returned {type(built).__name__}. Its build function must return a Problem")
    problem = copy(built)  # a family may hand out one object twice
    problem.name = instance_name(name, options, stream.seed)
    return problem


def instance_name(name: str, options: Options, seed: int) -> str:
    """Such as `sparse(variables=200,seed=3)`. A file's folder is left out, as it differs between machines."""
    stated = {key: value for key, value in options if key in options.model_fields_set and value is not None}
    portable = {key: value.name if isinstance(value, Path) else value for key, value in stated.items()}
    settings = f"{options_text(portable)},seed={seed}" if portable else f"seed={seed}"
    return f"{name}({settings})"
