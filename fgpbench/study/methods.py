"""The `methods` of an experiment, as variants."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from fgpbench.errors import InputError, located, unknown
from fgpbench.formats.text import as_list
from fgpbench.methods.method import Method
from fgpbench.model.options import options_text
from fgpbench.model.problem import Problem
from fgpbench.plugins.own_file import names_python_file
from fgpbench.solving.variants import LABEL, Variant, checked_label, method_names, option_grid, option_names
from fgpbench.study.values import beside

Key = tuple[str, str]  # as in `Variant.key`


class Listed(NamedTuple):
    """A variant, with the entry that first lists it."""

    where: str
    variant: Variant


def read_methods(entries: Any, folder: Path, key: str = "methods") -> list[Listed]:
    methods: dict[Key, Listed] = {}
    for number, entry in enumerate(as_list(entries), 1):
        with located(where := f"{key}, entry {number}"):
            for variant in _entry_variants(entry, folder):
                if methods.setdefault(variant.key, Listed(where, variant)).variant is not variant:
                    advice = "Remove one, or give each a name of its own" if variant.code else "Remove one"
                    raise InputError(f"{variant.full_name} is listed twice. {advice}")
    if not methods:
        raise InputError(f"{key}: the list is empty. Name at least one")
    return list(methods.values())


def expanded(listed: Listed, problems: Sequence[Problem]) -> list[Listed]:
    """The variants that it stands for on these problems, labelled as those of a grid are."""
    with located(listed.where):
        variants = listed.variant.expanded(problems)
    return [Listed(listed.where, variant) for variant in _labelled(variants, listed.variant.given_label)]


def merged(known: dict[Key, Listed], added: Iterable[Listed]) -> list[Listed]:
    """Add to the experiment's variants. Rows must tell methods apart by name, and readers by label."""
    keys = []
    methods = {variant.name: variant.method for _, variant in known.values()}
    for listed in added:
        variant = listed.variant
        if methods.setdefault(variant.name, variant.method) is not variant.method:
            raise InputError(f"two different methods are called {variant.name!r}. Give each a name of its own")
        if variant.given_label not in (None, known.setdefault(variant.key, listed).variant.given_label):
            raise InputError(f"{variant.full_name} has another label where it is first listed. Give it one, there")
        keys.append(variant.key)
    labels: dict[str, Variant] = {}
    for _, variant in known.values():
        if (other := labels.setdefault(variant.label, variant)) is not variant:
            both = f"{other.full_name} and {variant.full_name}"
            raise InputError(f"label: {both} would both be shown as {variant.label!r}. Give each a label of its own")
    return [known[key] for key in dict.fromkeys(keys)]


def variants_named(variants: list[Variant], given: Any) -> list[Variant]:
    """For `redo`. A label gives the variants that it was given to, and a method's name, file or object gives all."""
    if isinstance(given, Method):
        found = [variant for variant in variants if variant.method is given]
        given = given.name or "Method"
    elif names_python_file(given):
        found = [variant for variant in variants if variant.code and variant.name == Path(given).stem]
    elif isinstance(given, str):
        found = [variant for variant in variants if given in (variant.name, variant.full_name, variant.label)]
        found = found or [variant for variant in variants if (variant.given_label or "").startswith(f"{given} (")]
    else:
        raise InputError(f"redo: give a method's name, or a list of names, not {type(given).__name__}")
    if not found:
        valid = dict.fromkeys(text for variant in variants for text in (variant.name, variant.label))
        with located("redo"):
            raise unknown("method of this experiment", os.fspath(given), valid)
    return found


def _entry_variants(entry: Any, folder: Path) -> list[Variant]:
    settings = dict(entry) if isinstance(entry, Mapping) else {"name": entry}
    plain = Variant.of(_pop_method(settings, folder))
    labels = None if LABEL in option_names(plain.method) else settings.pop(LABEL, None)
    variants = [plain.with_settings(point) for point in option_grid(plain.method.options, settings)]
    return _labelled(variants, labels)


def _labelled(variants: list[Variant], labels: Any) -> list[Variant]:
    if labels is None:
        return variants
    texts = _labels(labels, variants)
    return [replace(variant, given_label=text) for variant, text in zip(variants, texts, strict=True)]


def _pop_method(settings: dict[str, Any], folder: Path) -> Any:
    """Beside a `name`, the key `file` is one of that method's options."""
    if "name" not in settings and "file" in settings:
        file = settings.pop("file")
        if not isinstance(file, str | os.PathLike):
            raise InputError('file: give a Python file in quotes, such as "mine.py"')
        return beside(folder, file)
    method = settings.pop("name", None)
    if not isinstance(method, str | os.PathLike | Method):
        raise InputError(
            'give a name, or a table such as { name = "compensatory", gamma = 0.2 } or { file = "mine.py" }'
        )
    if names_python_file(settings.get("file")) and isinstance(method, str) and method not in method_names():
        raise InputError(f'a method from a file is named after it. Write label = "{method}" in place of name')
    return beside(folder, method) if names_python_file(method) and not isinstance(method, Method) else method


def _labels(given: Any, variants: list[Variant]) -> list[str]:
    """One label for a grid is followed by the options that vary in it."""
    if isinstance(given, list):
        if len(given) != len(variants):
            raise InputError(f"label: the options make {len(variants)} methods. Give one label, or one for each")
        return [checked_label(label) for label in given]
    label = checked_label(given)
    first = variants[0].settings
    varied = [key for key in first if any(variant.settings[key] != first[key] for variant in variants)]
    if not varied:
        return [label] * len(variants)
    return [f"{label} ({options_text({key: variant.settings[key] for key in varied})})" for variant in variants]
