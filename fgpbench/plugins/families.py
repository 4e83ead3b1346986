"""From a family, its options and a seed to a problem."""

import os
from copy import copy, deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, cast

from fgpbench.errors import FgpbenchError, InputError, RunError, located
from fgpbench.model.family import Family
from fgpbench.model.options import Options, options_text
from fgpbench.model.problem import Problem
from fgpbench.model.stream import RandomStream
from fgpbench.plugins import registry
from fgpbench.plugins.registry import OwnCode
from fgpbench.tracebacks import call_user_code, place_in_user_code

GROUP = "fgpbench.generators"

# These stand beside the options, in `generate` or in an experiment file.
_RESERVED_KEYS = ("family", "seed", "generator", "count", "catalog", "extra_methods")


def family_names() -> list[str]:
    """The names of the installed families, ours and users' own."""
    return sorted(registry.registered(GROUP))


def family(name: str) -> Family:
    """The family registered under `name`."""
    return Generator(name=name).family


@dataclass(frozen=True, kw_only=True)
class Generator:
    """A family with its name, in a form that travels to workers."""

    name: str
    code: OwnCode | None = None  # None for an installed family

    @classmethod
    def of(cls, given: str | os.PathLike[str] | Family) -> Self:
        """From what the user named. This executes a Python file."""
        unnamed = registry.name_of_function(getattr(given, "build", None), "family")
        code = registry.own_code(GROUP, "family", given, Family, unnamed)
        return cls(name=code.name if code else str(given), code=code)

    @property
    def family(self) -> Family:
        found = cast(Family, self.code.load()) if self.code else registry.load(GROUP, "family", self.name, Family)
        options: object = found.options
        if not (isinstance(options, type) and issubclass(options, Options)):
            raise InputError(f"family {self.name}: its options must be a subclass of fgpbench.Options")
        fields = options.model_fields
        for key in _RESERVED_KEYS:
            if key in fields:
                raise InputError(f"family {self.name}: fgpbench itself uses the name {key!r}. Rename that option")
        return found

    def problem(self, seed: int, given: dict[str, Any]) -> Problem:
        stream = RandomStream(seed)
        recipe = self.family
        try:
            with located(f"family {self.name}"):
                options = recipe.options.read(given)
                built: object = call_user_code(recipe.build, options, stream)
        except FgpbenchError:
            raise
        except Exception as error:
            place = place_in_user_code(error)
            cause = f"{type(error).__name__}: {error}" + (f" ({place})" if place else "")
            raise RunError(f"family {self.name} failed with seed {stream.seed}: {cause}") from error
        if not isinstance(built, Problem):
            kind = type(built).__name__
            raise RunError(f"family {self.name} returned {kind}. Its build function must return a Problem")
        # A user's family may hand out one object twice, and even write into its arrays in between.
        problem = copy(built) if registry.is_built_in(GROUP, self.name) else deepcopy(built)
        problem.name = instance_name(self.name, options, stream.seed)
        return problem


def generate(family: str | os.PathLike[str] | Family, seed: int = 0, **options: Any) -> Problem:
    """One instance of a family. The same family, seed and options give the same problem on any machine.

    Args:
        family: "sparse", "dense", "production", "transport", "from-file", or the name of an installed `Family`; a
            `Family` itself; or the path of a Python file that sets `FAMILY`, which is then executed.
        seed: A whole number from 0 to 2^63 - 1.
        **options: The family's options, such as `variables=100`. `fgpbench list` shows them, with their defaults.

    Returns:
        The problem, with a name such as `sparse(variables=100,seed=3)`.

    Raises:
        InputError: The family is unknown or cannot be loaded, or the seed or an option is refused.
        RunError: The family's own code failed, or returned no `Problem`.

    Example:
        >>> import fgpbench
        >>> problem = fgpbench.generate("transport", seed=7, variables=100)
        >>> problem.name, problem.matrix.shape
        ('transport(variables=100,seed=7)', (20, 100))
    """
    return Generator.of(family).problem(seed, options)


def instance_name(name: str, options: Options, seed: int) -> str:
    """Such as `sparse(variables=200,seed=3)`. A file's folder is left out, as it differs between machines."""
    stated = {key: value for key, value in options if key in options.model_fields_set and value is not None}
    portable = {key: value.name if isinstance(value, Path) else value for key, value in stated.items()}
    settings = f"{options_text(portable)},seed={seed}" if portable else f"seed={seed}"
    return f"{name}({settings})"
