"""What the project's JSON and TOML files share: a format name, a version, and validated contents."""

import json
import reprlib
from collections import Counter
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.formats.limits import require_places
from vrpwh_meta.formats.text import decode, read_bytes
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import explain

# The newest version that is read. Of any other format it is 1.
NEWEST = {"vrpwh-instance": 3, "vrpwh-plan": 5, "vrpwh-fleet": 2}
NEWEST |= dict.fromkeys(("vrpwh-config", "vrpwh-bench-config"), 2)
NEWEST |= dict.fromkeys(("vrpwh-study", "vrpwh-benchmark", "vrpwh-run"), 3)
Model = TypeVar("Model", bound=BaseModel)


class Finite(BaseModel):
    """A part of a JSON file. Its numbers are finite, and a number may stand for a text."""

    model_config = ConfigDict(coerce_numbers_to_str=True, allow_inf_nan=False, defer_build=True)


def header(name: str, version: int = 1) -> dict[str, Any]:
    """The keys that open a file of a format. Write the oldest version that holds the content."""
    return {"format": name, "version": version}


def without_header(document: Any, name: str, required: bool = True) -> dict[str, Any]:
    """A document's other keys, once its format and version have been checked."""
    if not isinstance(document, dict):
        raise InputError(f"a {name} file holds one JSON object, not a {type(document).__name__}")
    body = dict(document)
    found, version = (body.pop(key, None if required else usual) for key, usual in header(name).items())
    if found != name:
        raise InputError(f'"format" should be "{name}", but it is {"missing" if found is None else f"{found!r:.60}"}')
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1 or version % 1:
        raise InputError(f'"version" should be a whole number such as 1, not {version!r:.60}')
    if version > (newest := NEWEST.get(name, 1)):
        raise InputError(f"format version {version} is newer than this release reads ({newest}): upgrade vrpwh-meta")
    return body


def parse_json(text: str) -> Any:
    """JSON data, with a repeated key refused."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in the JSON has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {key!r:.60} appears twice in one object")
    return result


def validate(model: type[Model], body: Any) -> Model:
    """A document as its model, or an error that names the place."""
    try:
        return model.model_validate(body)
    except ValidationError as failure:
        raise explain(failure) from None


def number_rows(rows: Any, key: str) -> list[list[float | None]]:
    """A matrix that holds nothing but numbers and nulls. numpy would take a text or a truth value for a number."""
    if not isinstance(rows, list):
        raise InputError(f"{key}: should be a list of rows, not {reprlib.repr(rows)}")
    require_places(len(rows))
    for here, row in enumerate(rows):
        if not isinstance(row, list):
            raise InputError(f"{key}[{here}]: should be a list of times, not {reprlib.repr(row)}")
        if odd := set(map(type, row)) - {int, float, type(None)}:
            there = next(there for there, time in enumerate(row) if type(time) in odd)
            raise InputError(f"{key}[{here}][{there}]: should be a number or null, not {reprlib.repr(row[there])}")
    return rows


def square(rows: Any, key: str) -> Floats:
    """A square matrix of numbers, with NaN for null."""
    for number, row in enumerate(number_rows(rows, key), start=1):
        if len(row) != len(rows):
            raise InputError(f"row {number} of the matrix has {len(row):,} times, not {len(rows):,}: it must be square")
    try:
        return np.array(rows, dtype=np.float64).reshape(len(rows), len(rows))
    except OverflowError:
        raise InputError("a time in the matrix is too large") from None


def load_json(path: StrPath) -> Any:
    """The data in a JSON file."""
    text = decode(read_bytes(path), path)
    with located(path):
        return parse_json(text)


def read_json(path: StrPath, name: str, model: type[Model]) -> Model:
    """A JSON file of a format, as its model."""
    data = load_json(path)
    with located(path):
        return validate(model, without_header(data, name))


def dump_json(document: dict[str, Any]) -> str:
    """JSON with one line per key, and one per item of a list of objects or rows, so that it reads and diffs well."""

    def dump(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n ]"
        return json.dumps(value)

    return "{\n " + ",\n ".join(f'"{key}": {dump(value)}' for key, value in document.items()) + "\n}\n"
