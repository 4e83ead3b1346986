"""Methods by name, with their options checked."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, get_args, get_origin

from fgpbench.errors import InputError, located, unknown
from fgpbench.methods.method import Method
from fgpbench.model.options import Options, options_text
from fgpbench.model.weighting import Weighting, checked_weighting
from fgpbench.plugins import registry

METHOD_GROUP = "fgpbench.methods"
_LARGEST_GRID = 1_000_000
POLISH_HELP = "move the answer to a point that is no worse in anything and cannot be bettered"
WEIGHTING_HELP = "paper or unit-free, in place of the problem's own, for a method that has weights"


def method_names() -> list[str]:
    return list(registry.registered(METHOD_GROUP))


def method_named(name: str) -> Method:
    return registry.load(METHOD_GROUP, "method", name, Method)


@dataclass(frozen=True)
class Variant:
    """A method with the options that the user set. It travels to workers by name, and finds the rest there, once."""

    name: str
    settings: Mapping[str, Any]

    @classmethod
    def checked(cls, name: str, settings: Mapping[str, Any]) -> "Variant":
        method = method_named(name)
        with located(f"method {name}"):
            for key in settings:
                if key not in option_names(method):
                    raise unknown("option", key, option_names(method))
            if not isinstance(settings.get("polish", False), bool):
                raise InputError(f"polish: give true or false, not {settings['polish']!r}")
            variant = cls(name, settings)
            if variant.weighting is not None:
                checked_weighting(variant.weighting)
            options = variant.options
        return cls(name, {key: getattr(options, key, value) for key, value in settings.items()})

    def __reduce__(self) -> tuple[type["Variant"], tuple[str, Mapping[str, Any]]]:
        return Variant, (self.name, self.settings)

    @cached_property
    def method(self) -> Method:
        return method_named(self.name)

    @property
    def polish(self) -> bool:
        return bool(self.settings.get("polish", False))

    @property
    def weighting(self) -> Weighting | None:
        """None leaves it to the problem. A user's method may have an option of this name, which is then its own."""
        return None if "weighting" in self.method.options.model_fields else self.settings.get("weighting")

    @property
    def needs_payoff(self) -> bool:
        """Unit-free weights measure each denominator at the payoff points."""
        return self.method.needs_payoff or self.weighting == "unit-free"

    @cached_property
    def options(self) -> Options:
        shared = _shared_options(self.method)
        return self.method.options.read({key: value for key, value in self.settings.items() if key not in shared})

    @property
    def text(self) -> str:
        return options_text(self.settings)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.text})" if self.settings else self.name


def option_names(method: Method) -> list[str]:
    return [*method.options.model_fields, *_shared_options(method)]


def _shared_options(method: Method) -> list[str]:
    """The options that fgpbench itself applies, around the method."""
    has_weights = "weights" in method.uses and method.takes_weighting
    return ["polish", "weighting"] if has_weights and "weighting" not in method.options.model_fields else ["polish"]


def option_grid(schema: type[Options], settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every combination of the options given as lists. An option that is itself a list takes a list of lists."""
    axes = []
    for key, value in settings.items():
        annotation = schema.model_fields[key].annotation if key in schema.model_fields else None
        takes_list = any(get_origin(kind) in (tuple, list) for kind in (annotation, *get_args(annotation)))
        if value == []:
            raise InputError(f"{key}: the list is empty. Give at least one value")
        is_axis = isinstance(value, list) and (not takes_list or all(isinstance(item, list) for item in value))
        axes.append(value if is_axis else [value])
    if (size := prod(map(len, axes))) > _LARGEST_GRID:
        raise InputError(f"the lists make {size:,} combinations, and the limit is {_LARGEST_GRID:,}. Shorten them")
    return [dict(zip(settings, values, strict=True)) for values in product(*axes)]


def variants_sharing(names: list[str], settings: Mapping[str, Any]) -> list[Variant]:
    """Several methods under one set of options: each takes those that it has."""
    known = {name: option_names(method_named(name)) for name in names}
    valid = list(dict.fromkeys(key for keys in known.values() for key in keys))
    for key in settings:
        if key not in valid:
            with located(f"method {', '.join(known)}"):
                raise unknown("option", key, valid)
    return [
        Variant.checked(name, {key: settings[key] for key in keys if key in settings}) for name, keys in known.items()
    ]
