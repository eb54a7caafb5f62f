"""Opens an input, and refuses what is too large at a glance, before a parser spends gigabytes on it."""

import re

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.formats.rows import is_workbook
from vrpwh_meta.formats.tables.sheets import MAX_ROWS
from vrpwh_meta.formats.text import MAX_BYTES, decode, read_bytes
from vrpwh_meta.formats.unsupported import refuse_by_bytes
from vrpwh_meta.problem.values import MAX_STOPS
from vrpwh_meta.support.files import StrPath

MAX_PLACES = 5500  # Of a matrix.
MAX_MATRIX_BYTES = 600_000_000  # Of a file that holds one: room for 5,000 places with every digit.
MAX_OBJECTS = 4 * MAX_ROWS  # In a route's JSON. A GeoJSON point takes three.
_WIDE = 1000  # Times in a row. A matrix with fewer needs no more room than any file has.
_FIRST_ROW = re.compile(rb'\[\s{0,200}\[([^][{"]{%d,1000000})' % (2 * _WIDE))


def content_of(path: StrPath, encoding: str | None, holds_a_matrix: bool = False) -> str | bytes:
    """A file's text, or the bytes of a workbook. Only a file with a matrix may pass the usual size."""
    content = read_bytes(path, MAX_MATRIX_BYTES)
    with located(path):
        refuse_by_bytes(content)
        places = 0
        for row in _FIRST_ROW.finditer(content) if re.match(rb"[\s\x80-\xff]*[{[]", content) else ():
            require_places(places := max(places, row[1].count(b",") + 1))
        if len(content) > MAX_BYTES and not (holds_a_matrix or places >= _WIDE or b"vrpwh-instance" in content[:1000]):
            raise InputError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    return content if is_workbook(content) else decode(content, path, encoding)


def require_places(count: int) -> None:
    """Refuse a matrix of too many places."""
    if count > MAX_PLACES:
        raise InputError(f"the matrix has {count:,} places, and the limit is {MAX_PLACES:,}")


def require_points(count: int, what: str = "points") -> None:
    """Refuse more points than the largest table has rows."""
    if count > MAX_ROWS:
        raise InputError(f"the file has {count:,} {what}, and the limit is {MAX_STOPS:,} stops")


def require_few_objects(text: str) -> None:
    """Refuse JSON with more objects than any route has."""
    if (count := text.count("{")) > MAX_OBJECTS:
        raise InputError(f"the JSON holds {count:,} objects, too many for the limit of {MAX_STOPS:,} stops")
