"""The named numbers of a problem file."""

from dataclasses import dataclass, field


@dataclass(slots=True)
class Parameters:
    """The value in force of each parameter, and which of them the file has used so far."""

    values: dict[str, float] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)

    def use(self, name: str) -> float:
        self.used.add(name)
        return self.values[name]
