"""Dicts, Series and DataFrames, matched to variables, constraints or objectives by their labels.

pandas is optional, so its objects are known by their attributes. Its default index of 0, 1, 2, ... is no labelling.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from fgpbench.errors import InputError, listing, located, unknown

_RESEMBLANCE = 0.7  # of two spellings of one word, on the scale of difflib
_MAX_COMPARED_NAMES = 50


def by_label(entry: str, values: Any, names: Sequence[str], kind: str, default: float | None = None) -> Any:
    """Labelled values in the order of `names`: a list, or for a DataFrame an array with its columns in that order.

    Anything else comes back as it is. A name that is left out gets `default`, and is refused if that is None.
    """
    axis = Axis(kind, names)
    with located(entry):
        if not is_frame(values):
            return axis.arranged(values, default)
        columns = stated_labels(values.columns)
        if columns is None:
            return values.to_numpy()
        table = values.to_numpy()
        positions = axis.positions(columns, may_be_in_order=True)
        filler = None if default is None else np.full(len(table), default)
        return np.column_stack(axis.filled(dict(zip(positions, table.T, strict=True)), filler))


def is_frame(values: object) -> bool:
    return hasattr(values, "columns") and hasattr(values, "to_numpy")


def is_series(values: object) -> bool:
    return hasattr(values, "to_numpy") and hasattr(values, "items") and not is_frame(values)


def stated_labels(index: Iterable[Any] | None) -> list[Any] | None:
    """The labels along one side of a table, or None if they only count from 0."""
    labels = [] if index is None else list(index)
    counts_from_zero = all(is_integer(label) and label == place for place, label in enumerate(labels))
    return None if counts_from_zero else labels


def labels_of(values: Any) -> list[Any] | None:
    """The labels of a dict or a Series. None for anything that goes by position."""
    if isinstance(values, Mapping):
        return list(values)
    return stated_labels(values.index) if is_series(values) else None


def is_integer(label: object) -> bool:
    return isinstance(label, Integral) and not isinstance(label, bool)


def label_name(label: object) -> str:
    """A tuple such as ("area", "North", "wheat") is named area[North,wheat]. pandas pads short ones with ""."""
    if not isinstance(label, tuple):
        return str(label)
    stem, *index = [str(part) for part in label if str(part)] or [""]
    return f"{stem}[{','.join(index)}]" if index else stem


class Axis:
    """Finds the variable, constraint or objective that a label means.

    Attributes:
        kind: What the names are, such as "variable".
        names: Their names.
        notes: What the user should hear about labels that were passed over.
    """

    def __init__(self, kind: str, names: Sequence[str], aliases: Sequence[Any] = ()) -> None:
        """`aliases` are the labels of the table whose side this is, where they are not its names."""
        self.kind = kind
        self.names = tuple(names)
        self.notes: list[str] = []
        self._aliases = aliases
        self._labels_read_in_order: list[str] = []

    @cached_property
    def _by_name(self) -> dict[str, int]:
        aliases = {label_name(label): place for place, label in enumerate(self._aliases)}
        return aliases | {name: place for place, name in enumerate(self.names)}

    @cached_property
    def _by_index(self) -> dict[str, int]:
        """`North,wheat` for area[North,wheat], where no other name has that index."""
        indices = [name[:-1].partition("[")[2] if name.endswith("]") else "" for name in self.names]
        counts = Counter(indices)
        return {index: place for place, index in enumerate(indices) if index and counts[index] == 1}

    def find_name(self, label: object) -> int | None:
        """The place of the name that a label spells in full."""
        return self._by_name.get(label_name(label), self._by_name.get(str(label)))

    def find(self, label: object) -> int | None:
        """As `find_name`, but the label may also be the name's index alone."""
        place = self.find_name(label)
        if place is not None:
            return place
        return self._by_index.get(",".join(map(str, label)) if isinstance(label, tuple) else str(label))

    def position(self, label: object) -> int:
        place = self.find(label)
        if place is None:
            raise unknown(self.kind, label_name(label), self.names)
        return place

    def positions(self, labels: Sequence[Any], *, may_be_in_order: bool = False) -> list[int]:
        """The place of each label. A full Series under labels of its own may be taken in the order that it has."""
        if list(labels) == list(self._aliases):
            return list(range(len(labels)))
        if may_be_in_order and self._are_foreign(labels):
            self._read_in_order(labels)
            return list(range(len(labels)))
        places = [self.position(label) for label in labels]
        if repeated := [self.names[place] for place, times in Counter(places).items() if times > 1]:
            raise InputError(f"{listing(repeated)} is given twice. Keep one value")
        return places

    def placed(self, values: Any) -> dict[int, Any] | None:
        """The entries of a dict, a Series, or a DataFrame of one row or column, by place. None if it has no labels."""
        if type(values) in (np.ndarray, float):  # the usual case, and much quicker to tell
            return None
        if is_frame(values) and hasattr(values, "iloc") and 1 in values.shape:
            values = values.iloc[:, 0] if self._runs_down(values) else values.iloc[0]
        labels = labels_of(values)
        if labels is None:
            return None
        places = self.positions(labels, may_be_in_order=is_series(values))
        return {place: value for place, (_, value) in zip(places, values.items(), strict=True)}

    def arranged(self, values: Any, default: float | None) -> Any:
        """Labelled values as a list, one a name. Anything else comes back as it is."""
        by_place = self.placed(values)
        return values if by_place is None else self.filled(by_place, default)

    def filled(self, by_place: Mapping[int, Any], default: Any) -> list[Any]:
        if default is None and len(by_place) < len(self.names):
            missing = listing(name for place, name in enumerate(self.names) if place not in by_place)
            raise InputError(f"no value for {missing}. Give one for every {self.kind}")
        return [by_place.get(place, default) for place in range(len(self.names))]

    def _runs_down(self, frame: Any) -> bool:
        """Whether a DataFrame of one row or one column is to be read as a column."""
        if frame.shape == (1, 1):
            return self.find(frame.columns[0]) is None
        return bool(frame.shape[1] == 1)

    def _are_foreign(self, labels: Sequence[Any]) -> bool:
        """Whether there is a label for each name, and yet they plainly come from another naming."""
        if len(labels) != len(self.names) or all(self.find(label) is not None for label in labels):
            return False
        # The row numbers of a filtered table may equal the indices of some names by chance.
        if all(map(is_integer, labels)):
            return all(self.find_name(label) is None for label in labels)
        return all(self.find(label) is None for label in labels) and not self._resemble_other_names(labels)

    def _resemble_other_names(self, labels: Sequence[Any]) -> bool:
        """As "Labour", "Steel" do for steel, labour, where the order is surely not the one meant."""
        names = [name.casefold() for name in self.names[:_MAX_COMPARED_NAMES]]
        for place, label in enumerate(labels[:_MAX_COMPARED_NAMES]):
            likeness = [SequenceMatcher(None, label_name(label).casefold(), name).ratio() for name in names]
            if max(likeness) >= _RESEMBLANCE and max(likeness) > likeness[place]:
                return True
        return False

    def _read_in_order(self, labels: Sequence[Any]) -> None:
        names = [label_name(label) for label in labels]
        earlier = self._labels_read_in_order
        if names != earlier and sorted(names) == sorted(earlier):
            raise InputError(
                f"the labels {listing(names, 5)} name no {self.kind}, and another argument has them in another order. "
                f"Name each {self.kind} by its label"
            )
        if names != earlier and not all(map(is_integer, labels)):
            self.notes.append(f"The labels {listing(names, 5)} name no {self.kind}, so their values are read in order.")
        self._labels_read_in_order = names
