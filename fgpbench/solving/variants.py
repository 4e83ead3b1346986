"""Methods, by name, file or object, with their options checked."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, cast, get_args, get_origin

from fgpbench.errors import InputError, listing, located, unknown
from fgpbench.lp.bilinear import require_scip
from fgpbench.methods.method import Feature, Imposed, Method, Need
from fgpbench.model.options import Options, options_text
from fgpbench.model.problem import Problem
from fgpbench.model.weighting import Weighting, checked_weighting
from fgpbench.plugins import registry
from fgpbench.plugins.registry import OwnCode

GivenMethod = str | os.PathLike[str] | Method  # a name, a Python file or an object

METHOD_GROUP = "fgpbench.methods"
LABEL = "label"
_LARGEST_GRID = 1_000_000
POLISH_HELP = "move the answer to a Pareto optimal solution that is no worse in any membership"
WEIGHTING_HELP = "paper or unit-free, in place of the problem's own, for a method that has weights"
_REFUSALS = {
    "levels": "it solves problems of at most two levels, and this one has more. Choose {}",
    "export": "it does not solve one LP, so there is none to export. Choose {}",
    "sensitivity": "it does not solve one goal model, so it has no exact ranges. Choose {} or a method of your own "
    "with a `goal_model`; or run a sweep of its weights",
}


def method_names() -> list[str]:
    return list(registry.registered(METHOD_GROUP))


def method_named(name: str) -> Method:
    return registry.load(METHOD_GROUP, "method", name, Method)


@dataclass(frozen=True)
class Variant:
    """A method with the options that the user set. It travels to workers by name, or with the user's code."""

    name: str
    settings: Mapping[str, Any]
    code: OwnCode | None = None  # None for an installed method
    given_label: str | None = None  # it is only shown: rows are known by `key`

    @classmethod
    def of(cls, method: GivenMethod) -> "Variant":
        """With no option set. This executes a Python file."""
        function = getattr(method, "solve", None) or getattr(method, "goal_model", None)
        code = registry.own_code(METHOD_GROUP, "method", method, Method, registry.name_of_function(function, "method"))
        variant = cls(code.name if code else str(method), {}, code)
        options: object = variant.method.options
        if not (isinstance(options, type) and issubclass(options, Options)):
            raise InputError(f"method {variant.name}: its options must be a subclass of fgpbench.Options")
        return variant

    @classmethod
    def checked(cls, method: GivenMethod, settings: Mapping[str, Any]) -> "Variant":
        """`settings` may hold a `label` beside the options."""
        return cls.of(method).with_settings(settings)

    def with_settings(self, settings: Mapping[str, Any]) -> "Variant":
        settings = dict(settings)
        valid = option_names(self.method)
        with located(f"method {self.name}"):
            label = checked_label(settings.pop(LABEL)) if LABEL in settings and LABEL not in valid else None
            for key in settings:
                if key not in valid:
                    raise unknown("option", str(key), dict.fromkeys([*valid, LABEL]))
            if not isinstance(settings.get("polish", False), bool):
                raise InputError(f"polish: give true or false, not {settings['polish']!r}")
            variant = replace(self, settings=settings, given_label=label)
            if variant.weighting is not None:
                checked_weighting(variant.weighting)
            options = variant.options
            if "scip" in variant.needs:
                require_scip()
        return replace(variant, settings={key: getattr(options, key, value) for key, value in settings.items()})

    def __reduce__(self) -> tuple[type["Variant"], tuple[Any, ...]]:
        return Variant, (self.name, self.settings, self.code, self.given_label)

    @cached_property
    def method(self) -> Method:
        return cast(Method, self.code.load()) if self.code else method_named(self.name)

    @property
    def digest(self) -> str | None:
        """Of a user's code, by which a run tells that it has changed."""
        return self.code.digest if self.code else registry.installed_digest(METHOD_GROUP, self.name)

    @property
    def polish(self) -> bool:
        return bool(self.settings.get("polish", False))

    @property
    def shares_models(self) -> bool:
        """Whether it may use the models on ratios that are built once for an instance."""
        return self.polish or self.method.goal_program is None

    @property
    def weighting(self) -> Weighting | None:
        """None leaves it to the problem. A user's method may have an option of this name, which is then its own."""
        return None if "weighting" in self.method.options.model_fields else self.settings.get("weighting")

    @property
    def needs(self) -> Collection[Need]:
        needs = self.method.needs
        return needs(self.options) if callable(needs) else needs

    @property
    def imposes(self) -> Collection[Imposed] | None:
        imposes = self.method.imposes
        return imposes(self.options) if callable(imposes) else imposes

    def require(self, feature: Feature) -> None:
        """Refuse a method that lacks the feature, and name those that have it."""
        if feature not in self.method.features:
            choices = listing(name for name in method_names() if feature in method_named(name).features)
            raise InputError(f"method {self.name}: {_REFUSALS[feature].format(choices)}")

    def check(self, problem: Problem) -> None:
        """Refuse a problem that the method cannot take, or that its options do not fit."""
        if problem.hierarchy.depth > 2:
            self.require("levels")
        if self.method.check is not None:
            with located(f"method {self.name}"):
                self.method.check(problem, self.options)

    def expanded(self, problems: Sequence[Problem]) -> list["Variant"]:
        """Those that it stands for on these problems: itself, unless an option such as order = "all" means several."""
        if self.method.expand is None:
            return [self]
        with located(f"method {self.name}"):
            changes = self.method.expand(problems, self.options)
        return [self.with_settings({**self.settings, **each}) if each else self for each in changes]

    @property
    def needs_payoff(self) -> bool:
        """Unit-free weights measure each denominator at the payoff points."""
        return self.method.needs_payoff or "payoff" in self.needs or self.weighting == "unit-free"

    @cached_property
    def options(self) -> Options:
        shared = _shared_options(self.method)
        return self.method.options.read({key: value for key, value in self.settings.items() if key not in shared})

    @cached_property
    def text(self) -> str:
        return options_text(self.settings)

    @property
    def key(self) -> tuple[str, str]:
        """As in the columns `method` and `options`."""
        return self.name, self.text

    @property
    def full_name(self) -> str:
        return f"{self.name} ({self.text})" if self.settings else self.name

    @property
    def label(self) -> str:
        """What to call it in front of the user."""
        return self.given_label or self.full_name


def checked_label(label: object) -> str:
    if not isinstance(label, str) or not label.strip() or len(label.splitlines()) > 1:
        raise InputError(f"label: give one line of text in quotes, not {label!r}")
    return label.strip()


def option_names(method: Method) -> list[str]:
    return [*method.options.model_fields, *_shared_options(method)]


def _shared_options(method: Method) -> list[str]:
    """The options that fgpbench itself applies, around the method."""
    has_weights = "weights" in method.uses and "weighting" in method.features
    return ["polish", "weighting"] if has_weights and "weighting" not in method.options.model_fields else ["polish"]


def option_grid(schema: type[Options], settings: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Every combination of the options given as lists. An option that is itself a list takes a list of those."""
    axes = []
    for key, value in settings.items():
        annotation = schema.model_fields[key].annotation if key in schema.model_fields else None
        if isinstance(value, list) and not value:
            raise InputError(f"{key}: the list is empty. Give at least one value")
        is_axis = _depth_of_value(value) > _depth_of_type(annotation)
        axes.append(value if is_axis else [value])
    if (size := prod(map(len, axes))) > _LARGEST_GRID:
        raise InputError(f"the lists make {size:,} combinations, and the limit is {_LARGEST_GRID:,}. Shorten them")
    return [dict(zip(settings, values, strict=True)) for values in product(*axes)]


def _depth_of_type(annotation: Any) -> int:
    """How deeply its lists are nested."""
    return (get_origin(annotation) in (tuple, list)) + max(map(_depth_of_type, get_args(annotation)), default=0)


def _depth_of_value(value: Any) -> int:
    return 1 + min(map(_depth_of_value, value), default=0) if isinstance(value, list) else 0


def variants_sharing(methods: Sequence[GivenMethod], settings: Mapping[str, Any]) -> list[Variant]:
    """Several methods under one set of options: each takes those that it has. One given twice counts once."""
    plain: dict[str, Variant] = {}
    for variant in map(Variant.of, methods):
        if plain.setdefault(variant.name, variant).method is not variant.method:
            raise InputError(f"two different methods are called {variant.name!r}. Give each a name of its own")
    if len(plain) == 1:
        return [variant.with_settings(settings) for variant in plain.values()]
    known = {name: option_names(variant.method) for name, variant in plain.items()}
    valid = list(dict.fromkeys(key for keys in known.values() for key in keys))
    for key in settings:
        if key == LABEL and key not in valid:
            raise InputError("label: it names one method. Give one method, or label each in an experiment file")
        if key not in valid:
            with located(f"method {', '.join(known)}"):
                raise unknown("option", key, valid)
    return [
        plain[name].with_settings({key: settings[key] for key in keys if key in settings})
        for name, keys in known.items()
    ]
