"""Notes on instances. Thousands of generated ones often have the same to say, in other numbers."""

import re
from collections import defaultdict

_MOST_ALIKE = 3
_MOST_KINDS = 20
_OPENING_WORDS = 4


class InstanceNotes:
    """Notes are of one kind if they open with the same words, those with digits aside."""

    def __init__(self) -> None:
        self._first: dict[tuple[str, ...], list[tuple[str, str]]] = defaultdict(list)
        self._counts: dict[tuple[str, ...], int] = defaultdict(int)

    def add(self, instance: str, note: str, joint: str = ": ") -> None:
        words = [word for word in note.split() if not re.search(r"\d", word)]
        kind = (joint, *words[:_OPENING_WORDS])
        self._counts[kind] += 1
        # The first by name, so that the workers' pace decides nothing.
        self._first[kind] = sorted([*self._first[kind], (instance, f"{instance}{joint}{note}")])[:_MOST_ALIKE]

    def lines(self, where: str = "") -> list[str]:
        """`where` says where the rest can be read."""
        kinds = sorted(self._counts, key=lambda kind: (kind[0] == ": ", -self._counts[kind], kind))
        lines = []
        for kind in kinds[:_MOST_KINDS]:
            texts = [text for _, text in self._first[kind]]
            if self._counts[kind] > _MOST_ALIKE:
                texts = [f"{texts[0]} (and {self._counts[kind] - 1:,} more like it{where})"]
            lines += texts
        if rest := sum(self._counts[kind] for kind in kinds[_MOST_KINDS:]):
            lines.append(f"there are {rest:,} more notes{where}")
        return lines
