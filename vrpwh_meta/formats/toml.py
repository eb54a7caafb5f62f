"""Configuration and benchmark files."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.formats.documents import without_header
from vrpwh_meta.formats.text import decode, read_bytes
from vrpwh_meta.support.files import StrPath

BUNDLED = {"typical-crew": Path(__file__).parents[1] / "data" / "typical-crew.toml"}


def read_toml(path: StrPath, name: str) -> dict[str, Any]:
    """The keys of a file or a bundled configuration. The header is optional, and a key may be spelt as its flag is."""
    bundled = os.fspath(path) in BUNDLED and not Path(path).is_file()
    text = decode(read_bytes(BUNDLED[os.fspath(path)] if bundled else path), path)
    with located(path):
        try:
            document = tomllib.loads(re.sub(r"\r+\n|\r", "\n", text))
        except RecursionError:
            raise InputError("the TOML is nested too deeply") from None
        except ValueError as error:
            raise InputError(f"not valid TOML: {error}") from None
        body = _underscored(without_header(document, name, required=False))
        if isinstance(body.get("parameters"), dict):
            body["parameters"] = _underscored(body["parameters"])
        return body


def _underscored(table: dict[str, Any]) -> dict[str, Any]:
    renamed = {key.replace("-", "_") + "_" * (key == "break"): value for key, value in table.items()}
    if len(renamed) < len(table):
        raise InputError("a key is given twice, in two spellings, such as with - and with _")
    return renamed
