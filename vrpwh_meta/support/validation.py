"""Validated settings, with pydantic's findings put as one-line errors."""

import difflib
import reprlib
from collections.abc import Iterable
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from vrpwh_meta.errors import InputError


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the likeliest fix."""
    choices = list(known)
    close = difflib.get_close_matches(str(name).lower(), choices, n=1)
    hint = (
        f"did you mean {close[0]!r}?"
        if close
        else f"choose from: {', '.join(choices[:60]) or '(none)'}" + ", …" * bool(choices[60:])
    )
    return InputError(f"unknown {what} {name!r}; {hint}")


def split_names(names: object) -> object:
    """Lets a list be given as one text with commas, as on the command line."""
    return [name.strip() for name in names.split(",") if name.strip()] if isinstance(names, str) else names


def explain(failure: ValidationError, keys: Iterable[str] = ()) -> InputError:
    """A failure's most telling finding, with its place as in `stops[3].service`. `keys` are the top-level keys."""
    # A misspelt key is also a missing one, and the misspelling is the cause.
    error = min(failure.errors(), key=lambda finding: finding["type"] != "extra_forbidden")
    # The branches of a union have places of their own, such as "literal[...]", which the user never wrote.
    steps = [step for step in error["loc"] if "[" not in str(step) or error["type"] == "extra_forbidden"]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step:.60}" for step in steps).removeprefix(".")
    if error["type"] == "extra_forbidden":
        return unknown("key", place, keys) if keys else InputError(f"unknown key {place!r}")
    if error["type"] == "missing":
        return InputError(f"{place} is missing")
    cause = "should be an object" if error["type"] == "model_type" else error["msg"].removeprefix("Input ")
    if error["type"] != "value_error":
        cause += f", not {reprlib.repr(error['input'])}"
    return InputError(f"{place.removesuffix('_')}: {cause.removeprefix('Value error, ')}".removeprefix(": "))


class Validated(BaseModel):
    """An immutable record that refuses unknown keys and bad values with an InputError."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as failure:
            raise explain(failure, type(self).model_fields) from None

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_truth_values_as_numbers(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, bool) and "bool" not in str(cls.model_fields[str(info.field_name)].annotation):
            raise ValueError(f"cannot be {str(value).lower()}")
        return value
