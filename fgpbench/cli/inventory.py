"""`list`."""

from collections.abc import Callable, Iterator
from typing import Any

from fgpbench.cli.display import print_table
from fgpbench.errors import FgpbenchError
from fgpbench.model.options import value_text
from fgpbench.plugins.catalog import catalog, catalog_problem
from fgpbench.plugins.families import family, family_names
from fgpbench.solving.variants import POLISH_HELP, WEIGHTING_HELP, method_named, method_names


def show() -> None:
    everywhere = [
        ["any method", ""],
        ["  polish = false", POLISH_HELP],
        ["  weighting", WEIGHTING_HELP],
        ["  label", "the name under which its answers are shown"],
    ]
    print_table(["Methods", "and their options"], [*_entries(method_names(), method_named), *everywhere], left=2)
    print()
    print_table(["Families", "and their options"], _entries(family_names(), family), left=2)
    print()
    problems = {name: catalog_problem(name) for name in catalog()}
    sizes = (
        [name, len(p.variables), len(p.constraints), len(p.objectives), p.hierarchy.depth, p.follower_count]
        for name, p in problems.items()
    )
    print_table(["Catalogue", "variables", "constraints", "objectives", "levels", "followers"], sizes)


def _entries(names: list[str], load: Callable[[str], Any]) -> Iterator[list[str]]:
    for name in names:
        try:
            entry = load(name)
        except FgpbenchError as error:  # a broken plug-in must not hide the rest
            yield [name, str(error)]
            continue
        yield [name, entry.summary]
        for key, field in entry.options.model_fields.items():
            default = " (required)" if field.is_required() else f" = {value_text(field.default)}"
            yield [f"  {key}" if field.default is None else f"  {key}{default}", field.description or ""]
