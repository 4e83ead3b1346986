"""The exceptions that fgpbench raises, and the wording that their messages share."""

from collections.abc import Iterable
from difflib import get_close_matches

_MAX_LISTED_NAMES = 20


class FgpbenchError(Exception):
    """Any failure whose message is meant for the user. Catch it to catch both `InputError` and `RunError`.

    An infeasible scenario is no failure: it is a status in the answer.

    Args:
        *args: The message, which `str(error)` gives back. It may have several lines.
    """


class InputError(FgpbenchError, ValueError):
    """Bad input: a file, an argument or an option must change. It is also a `ValueError`.

    Raise it in a family of your own to refuse a combination of options.

    Args:
        *args: The message. It names the file, the entry and how to fix it.
    """


class EmptyRegion(InputError):
    """The constraints are infeasible, as when two bounds cross. A sweep of parameters records it, and goes on."""


class RunError(FgpbenchError):
    """Good input, but the work could not be finished, as when a family's own code fails.

    Args:
        *args: The message, which says what stopped the work.
    """


class located:
    """Put a file or an entry in front of any InputError raised inside.

    It is a class because checks enter it for every entry, and `contextmanager` costs several times as much.
    """

    def __init__(self, where: object) -> None:
        self._where = where

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: object, error: BaseException | None, traceback: object) -> None:
        if isinstance(error, InputError):
            kind = EmptyRegion if isinstance(error, EmptyRegion) else InputError
            raise kind(f"{self._where}: {error}") from None


def listing(names: Iterable[object], most: int = _MAX_LISTED_NAMES) -> str:
    """Join names with commas, and cut a long list short."""
    texts = [str(name) for name in names]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def unknown(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one and the valid ones."""
    choices = list(valid)
    near = get_close_matches(name[:100], choices[:5000], n=1)
    near = near or [choice for choice in choices if choice.casefold() == name.casefold()]
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return InputError(f"unknown {kind} {name[:100]!r}.{hint} Valid: {listing(choices) or 'none'}.")
