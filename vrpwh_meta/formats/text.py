"""The one place where a user's file becomes bytes and then text."""

import codecs
from pathlib import Path

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.support.files import StrPath

MAX_BYTES = 100_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "big5", "cp949", "cp850"]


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
    """Text, by the given encoding, a byte-order mark, or UTF-8. A code page is a guess, and is warned of."""
    marked = encoding or next((name for mark, name in _MARKS if content.startswith(mark)), _unmarked_utf16(content))
    try:
        text = content.decode(marked or "utf-8")
    except LookupError:
        raise InputError(f"{path}: unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if marked:
            raise InputError(f"{path}: byte {getattr(error, 'start', 0) + 1} is not valid {marked}") from None
        text = _guess_code_page(content, path)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError(f"{path}: this is not a text file. Save it as CSV, XLSX or JSON")
    return text


def _unmarked_utf16(content: bytes) -> str | None:
    head = content[:200]
    for name, high_bytes in ("utf-16-le", head[1::2]), ("utf-16-be", head[::2]):
        if 2 * high_bytes.count(0) > len(high_bytes) > 0:
            return name
    return None


def _guess_code_page(content: bytes, path: StrPath) -> str:
    from charset_normalizer import from_bytes

    if b"\x00" in content:
        return content.decode("latin-1")  # Binary, which the caller refuses.
    loosely = content.decode(errors="replace")
    if 2 * loosely.count("\ufffd") < len(loosely) - len(loosely.encode("ascii", "ignore")):
        line = loosely.count("\n", 0, loosely.index("\ufffd")) + 1
        warn(f"{path}: line {line} has a byte that is not UTF-8, although the rest of the file is")
        return loosely
    sample = b"\n".join(line for line in content[:1_000_000].splitlines()[:-1] or [content] if not line.isascii())
    matches = from_bytes(sample[:20_000] or content[-20_000:], cp_isolation=_CODE_PAGES)
    best = matches.best()
    # Short names say little about their language, so the commonest page stands unless it reads as nonsense.
    western = best is None or any("cp1252" in m.could_be_from_charset and m.chaos < 0.1 for m in matches)
    page = "cp1252" if western or best is None else best.encoding
    warn(f"{path}: the file is not UTF-8, and was read as {page}. If names look wrong, give --encoding")
    return content.decode(page, errors="replace")
