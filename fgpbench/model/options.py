"""Checked settings: the tables of users' files, and the options of methods and families."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from fgpbench.errors import InputError, unknown


class Options(BaseModel):
    """The options of a method or a family. Subclass this, with one pydantic field an option.

    An instance is frozen, and has each option as an attribute. Unknown keys, NaN, infinity, and true or false in
    place of a number are refused.

    Args:
        **data: A value for each option that is not left to its default.

    Raises:
        pydantic.ValidationError: A value is refused. `read` gives an `InputError` in its place.

    Examples:
        >>> from pydantic import Field
        >>> from fgpbench import Options
        >>> class KnapsackOptions(Options):
        ...     fill: float = Field(0.5, gt=0, le=1, description="Capacity, as a share of the total weight")
        >>> KnapsackOptions.read({"fill": 0.8})
        KnapsackOptions(fill=0.8)
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_boolean_as_number(cls, value: Any, info: ValidationInfo) -> Any:
        wanted = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and wanted in (int, float, int | None, float | None):
            raise ValueError("give a number, not true or false")
        return value

    @classmethod
    def read(cls, table: object) -> Self:
        """Check one table of options.

        Args:
            table: A mapping from the names of options to their values.

        Returns:
            The options, with defaults for those that the table leaves out.

        Raises:
            InputError: `table` is no mapping, or a key is unknown or missing, or a value is refused. The message
                names the first such key.
        """
        if not isinstance(table, Mapping):
            raise InputError(f"expected a table with the keys {', '.join(cls.model_fields)}, not {_shown(table)}")
        for key in table:
            if key not in cls.model_fields:
                raise unknown("key", str(key), cls.model_fields)
        try:
            return cls.model_validate(dict(table))
        except ValidationError as error:
            fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if not fault["loc"]:
            raise InputError(reason)
        key, *inner = fault["loc"]
        entry = str(key) + "".join(f", entry {part + 1}" for part in inner if isinstance(part, int))
        if fault["type"] == "missing" and not inner:
            raise InputError(f"the key {key!r} is missing: add it")
        raise InputError(f"{entry}: {reason} (found {_shown(fault['input'])})")


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def options_text(options: Mapping[str, Any]) -> str:
    """Options as the results store them, such as `gamma=0.2,polish=true`."""
    return ",".join(f"{key}={value_text(value)}" for key, value in sorted(options.items()))


def value_text(value: Any) -> str:
    """One option's value, spelt as in TOML."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return "[" + ",".join(map(value_text, value)) + "]"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
