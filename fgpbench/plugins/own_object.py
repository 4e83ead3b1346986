"""A method or a family that the user built in Python, as in a script or a notebook."""

import pickle
import sys
from contextlib import ExitStack, suppress
from functools import cached_property, lru_cache
from typing import Any

from fgpbench.errors import InputError
from fgpbench.plugins.fingerprint import Fingerprint

_digests_before_use: dict[str, str] = {}  # by the digest after use


class OwnObject:
    """It is pickled only if it must travel, and then with its code, since workers may not see the user's modules."""

    path = None

    def __init__(self, name: str, value: object) -> None:
        self.name = name
        self._value = value

    @property
    def digest(self) -> str:
        """Of the object as it was when this was first asked for."""
        return _digests_before_use.get(self._fingerprint.digest, self._fingerprint.digest)

    def pass_over_own_changes(self) -> None:
        """After use. What it has done to its own data, as by filling a cache, is no edit of the user's."""
        _digests_before_use[Fingerprint(self._value).digest] = self.digest

    def load(self) -> object:
        return self._value

    @cached_property
    def pickled(self) -> bytes:
        import cloudpickle

        by_value = set(cloudpickle.list_registry_pickle_by_value())
        # A module whose code cannot be pickled is still of use to workers that can import it.
        with suppress(Exception), ExitStack() as registrations:
            for name in self._fingerprint.modules - by_value:
                cloudpickle.register_pickle_by_value(sys.modules[name])
                registrations.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
            return bytes(cloudpickle.dumps(self._value))
        try:
            return bytes(cloudpickle.dumps(self._value))
        except Exception as error:
            raise InputError(
                f"{self.name} cannot be sent to other processes ({type(error).__name__}: {error}). "
                "Put it in a Python file of its own and name that, or pass jobs=1"
            ) from error

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        return Fingerprint(self._value)

    def __reduce__(self) -> tuple[Any, tuple[str, bytes, str]]:
        return _Received, (self.name, self.pickled, self.digest)


class _Received(OwnObject):
    """Unpickled on first use, so that a failure costs its own rows and not the worker."""

    def __init__(self, name: str, pickled: bytes, digest: str) -> None:
        self.name = name
        self.pickled = pickled
        self._digest = digest

    @property
    def digest(self) -> str:
        return self._digest

    def load(self) -> object:
        return _unpickled(self.pickled)


@lru_cache(maxsize=64)
def _unpickled(pickled: bytes) -> object:
    return pickle.loads(pickled)
