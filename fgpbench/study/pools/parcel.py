"""A prepared instance on its way from one task to others."""

import pickle
from typing import Any

from fgpbench.model.instance import Instance


class Parcel:
    """It is pickled when it first leaves its process. As bytes it crosses any transport, and the parent never opens it.

    Within one process, tasks share the instance itself. Nothing writes to it: a user's method is given a copy.
    """

    def __init__(self, content: Instance | bytes) -> None:
        self._content = content

    def open(self) -> Instance:
        return pickle.loads(self._content) if isinstance(self._content, bytes) else self._content

    def __reduce__(self) -> tuple[Any, ...]:
        content = self._content
        # With this protocol, arrays arrive writable.
        return Parcel, (content if isinstance(content, bytes) else pickle.dumps(content, protocol=4),)
