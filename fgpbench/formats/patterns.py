"""Names and patterns such as `x*`, as `controls`, `bounds`, `decision`, `tolerance` and `window` take them."""

import re
from bisect import bisect_left
from collections.abc import Container, Iterable, Mapping
from fnmatch import translate
from functools import cached_property
from typing import NamedTuple, TypeVar

from fgpbench.algebra.tokens import SPACES, is_bare, is_quoted, name_of, without_gaps
from fgpbench.errors import InputError, listing, unknown

MAX_PATTERN_TRIALS = 10_000_000

_TRIMMED_TEXT = re.compile(rf"[{SPACES}]*+(.*[^{SPACES}])?", re.DOTALL)
_WILDCARD = re.compile(r"[*?]")
_LIST_ENTRY = re.compile(rf"(?:\[[^\[\]]*+\]|[^,;{SPACES}])++")  # an index keeps its commas and spaces
_Value = TypeVar("_Value")


class Selector(NamedTuple):
    text: str
    is_pattern: bool


def selectors(typed: str, known: Container[str]) -> list[Selector]:
    """What one string selects. A variable's own name, and anything in backquotes, is never a pattern."""
    trimmed = _TRIMMED_TEXT.match(typed)
    text = trimmed[1] if trimmed and trimmed[1] else ""
    if is_quoted(text):
        return [Selector(name_of(text), is_pattern=False)]
    if text in known:
        return [Selector(text, is_pattern=False)]
    if not text:
        raise InputError("a name is empty. Fill it in, or remove it")
    whole = Selector(text, is_pattern=bool(_WILDCARD.search(text)))
    parts = _LIST_ENTRY.findall(text)  # one name, or several as in "x1, x2"
    if text.strip(",;") != text or not all(is_bare(_WILDCARD.sub("x", part)) for part in parts):
        return [whole]
    listed = [_bare_selector(part) for part in parts]
    if "[" in text and not any(is_pattern or name in known for name, is_pattern in listed):
        return [whole]  # a variable that no expression uses keeps its spelling
    return listed


def _bare_selector(part: str) -> Selector:
    is_pattern = bool(_WILDCARD.search(part))
    # Names in backquotes may have gaps in their indices, so a pattern keeps its own until it is matched.
    return Selector(part if is_pattern and "[" in part else name_of(part), is_pattern)


class NameIndex:
    """Matches a pattern against only the names that share its start or its end, so that many patterns stay cheap."""

    def __init__(self, names: Iterable[str]) -> None:
        self.indices = {name: index for index, name in enumerate(names)}
        self._trials = 0

    @cached_property
    def _forwards(self) -> list[str]:
        return sorted(self.indices)

    @cached_property
    def _backwards(self) -> list[str]:
        return sorted(name[::-1] for name in self.indices)

    def matches(self, pattern: str) -> list[str]:
        """The names that fit, in their own order. Only * and ? are special, so `x[*]` fits `x[1]`."""
        fixed = _WILDCARD.split(pattern)
        starting = _span(self._forwards, fixed[0])
        ending = _span(self._backwards, fixed[-1][::-1])
        self._trials += min(len(starting), len(ending))
        if self._trials > MAX_PATTERN_TRIALS:
            raise InputError(
                f"the patterns need more than {MAX_PATTERN_TRIALS:,} comparisons with names. "
                "Use fewer, or start each with fixed letters"
            )
        if len(starting) <= len(ending):
            found = [self._forwards[index] for index in starting]
        else:
            found = [self._backwards[index][::-1] for index in ending]
        if pattern not in (f"{fixed[0]}*", f"*{fixed[-1]}"):  # for these two, all that were found fit
            expression = re.compile(translate(pattern.replace("[", "[[]")))
            found = list(filter(expression.match, found))
        if not found and without_gaps(pattern) != pattern:
            return self.matches(without_gaps(pattern))
        if not found:
            raise InputError(f"the pattern {pattern[:100]!r} fits no name. Choose from: {listing(self.indices)}")
        return sorted(found, key=self.indices.__getitem__)

    def selected(self, typed: str) -> list[str]:
        """The variables that one string selects."""
        return [name for selector in selectors(typed, self.indices) for name in self._fitting(selector, "variable")]

    def spread(self, table: Mapping[str, _Value], kind: str) -> dict[str, _Value]:
        """A value for each name that a key selects. A name beats a pattern, and a longer pattern beats a shorter."""
        chosen: dict[str, tuple[float, str, _Value]] = {}
        ranked = [(_rank(selector), selector, key) for key in table for selector in selectors(key, self.indices)]
        for rank, selector, key in sorted(ranked, key=lambda entry: -entry[0]):
            for name in self._fitting(selector, kind):
                best_rank, best_key, value = chosen.setdefault(name, (rank, key, table[key]))
                if best_rank == rank and value != table[key]:
                    raise InputError(f"{best_key!r} and {key!r} give {name} different values. Keep one, or name it")
        return {name: value for name, (_, _, value) in chosen.items()}

    def named_in_full(self, keys: Iterable[str]) -> set[str]:
        """The names that these keys select by no pattern."""
        return {name for key in keys for name, is_pattern in selectors(key, self.indices) if not is_pattern}

    def _fitting(self, selector: Selector, kind: str) -> list[str]:
        if selector.is_pattern:
            return self.matches(selector.text)
        if selector.text not in self.indices:
            raise unknown(kind, selector.text, self.indices)
        return [selector.text]


def _rank(selector: Selector) -> float:
    return len(selector.text) - selector.text.count("*") if selector.is_pattern else float("inf")


def _span(ordered: list[str], start: str) -> range:
    """The indices of the sorted names that begin with `start`."""
    first = bisect_left(ordered, start)
    end = bisect_left(ordered, True, first, key=lambda name: not name.startswith(start))
    return range(first, end)
