"""The one place where a user's file becomes bytes and then text."""

from pathlib import Path

import chardet

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.support.files import StrPath

MAX_BYTES = 100_000_000


def read_bytes(path: StrPath, limit: int = MAX_BYTES) -> bytes:
    """A file's content, if it is within the size limit and not empty."""
    try:
        with Path(path).open("rb") as file:
            # A pipe has no size to look at, so the read is limited as well.
            content = b"" if (too_large := Path(path).stat().st_size > limit) else file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read: {getattr(error, 'strerror', error)}") from error
    if too_large or len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // 10**6} MB")
    if not content:
        raise InputError(f"{path}: the file is empty")
    return content


def decode(content: bytes, path: StrPath, encoding: str | None = None) -> str:
    """Text, in the given encoding or else in the one that chardet finds."""
    encoding = encoding or _detected(content, path)
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    except LookupError:
        raise InputError(f"{path}: unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        byte = getattr(error, "start", 0) + 1
        raise InputError(f"{path}: this is not a text file in {encoding}, at byte {byte}. Give --encoding") from None
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text file. Save it as CSV, XLSX or JSON")
    return text


def _detected(content: bytes, path: StrPath) -> str:
    found = chardet.detect(
        content,
        max_bytes=len(content),
        # Rare encodings lead to wrong guesses, unless a file names its own. Turkish names are taken for Big5.
        encoding_era=chardet.EncodingEra.ALL if content.startswith(b"<?xml") else chardet.EncodingEra.MODERN_WEB,
        exclude_encodings=["big5"],
        compat_names=False,
    )
    name = found["encoding"] or "utf-8"
    if name not in ("utf-8", "ascii") and found["confidence"] < 1:
        warn(f"{path}: the file is not UTF-8, and was read as {name}. If names look wrong, give --encoding")
    return name
