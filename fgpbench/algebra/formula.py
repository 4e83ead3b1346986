"""A piece of algebra as the user wrote it, kept so that an error can point into it."""

from typing import NamedTuple

from fgpbench.algebra.caret import error_at
from fgpbench.errors import EmptyRegion, InputError


class Formula(NamedTuple):
    """One expression or constraint, and the entry that holds it, such as `constraint 3`."""

    entry: str
    text: str

    def error(self, position: int, cause: str) -> InputError:
        return error_at(self.text, position, f"{self.entry}: {cause}" if self.entry else cause)

    def empty_region(self, position: int, cause: str) -> EmptyRegion:
        return EmptyRegion(str(self.error(position, cause)))
