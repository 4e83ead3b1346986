"""The names of flat columns. Users name their variables as they like, so a name may be taken already."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

Kind = Literal["objective", "variable", "parameter", "membership", "weight", "score", "level", "stage"]

# In the order in which the kinds may claim a heading.
_PREFIXES: dict[Kind, str] = {
    "objective": "",
    "variable": "",
    "parameter": "",
    "membership": "mu_",
    "weight": "weight_",
    "score": "",
    "level": "mu_level_",
    "stage": "achievement_",
}


@dataclass(frozen=True)
class Headings:
    by_kind: dict[Kind, dict[str, str]]  # from a user's name to its column's
    notes: list[str]  # one for each column that could not have its usual heading

    @classmethod
    def chosen(cls, names: Mapping[Kind, Iterable[str]], fixed: Iterable[str]) -> "Headings":
        """A heading that is taken gives way to KIND_NAME, as in `variable_z`. The `fixed` ones never change."""
        taken = set(fixed)
        by_kind = {kind: {name: prefix + name for name in names.get(kind, ())} for kind, prefix in _PREFIXES.items()}
        clashes = []
        for kind, headings in by_kind.items():
            for name, heading in headings.items():
                if heading in taken:
                    clashes.append((kind, name))
                taken.add(heading)

        notes = []
        for kind, name in clashes:
            heading = f"{kind}_{name}"
            while heading in taken:
                heading += "_"
            taken.add(heading)
            notes.append(f"the {kind} {name!r} is in the column {heading!r}, since {by_kind[kind][name]!r} is taken")
            by_kind[kind][name] = heading
        return cls(by_kind, notes)
