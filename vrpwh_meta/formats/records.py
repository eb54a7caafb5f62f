"""Stops as records, from JSON, a Python list or a data frame. They become rows, and are read as any table's are."""

import datetime
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.formats import unsupported
from vrpwh_meta.formats.limits import require_points
from vrpwh_meta.formats.options import ReadOptions
from vrpwh_meta.formats.tables.headers import DISTANCES, DRIVES, PLACES, fields_named
from vrpwh_meta.formats.tables.remarks import listed
from vrpwh_meta.formats.tables.routes import TableRoute, read_table
from vrpwh_meta.formats.tables.sheets import MAX_CELLS, MAX_COLUMNS, Exact, Row, Sheet, filled, sheet_of
from vrpwh_meta.formats.tables.vocabulary import concepts, words_of
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import unknown

Record = Mapping[Any, Any]

_DEPTH = 4  # How far down a document its records, and a record its values, are looked for.
_OF_A_STOP = {*PLACES, *DISTANCES, *DRIVES, "service"}


def is_table(source: Any) -> bool:
    """Whether a source is a data frame or a list of records, and no path."""
    return hasattr(source, "itertuples") or isinstance(source, list | tuple)


def table_routes(table: Any, name: str, options: ReadOptions) -> list[TableRoute]:
    """The routes of a data frame, or of a list of records or rows. An index with a name is a column too."""
    if hasattr(table, "itertuples"):
        require_points(len(table), "rows")
        if any(own is not None and own not in table.columns for own in table.index.names):
            table = table.reset_index()
        table = [list(table.columns), *table.itertuples(index=False, name=None)]
        rows = list(filled(enumerate([cell(value) for value in row] for row in table)))
        return read_table([Sheet(rows[0] if rows else Row(0, []), rows[1:], "")], name, options.for_table())
    if table and all(isinstance(row, list | tuple) for row in table):
        require_points(len(table), "rows")
        rows = list(filled(enumerate(([cell(value) for value in row] for row in table), start=1)))
        return read_table([sheet_of(rows, "", options.for_table())], name, options.for_table())
    return read_table([_sheet(table, "")], name, options.for_table())


def json_routes(document: Any, path: StrPath, options: ReadOptions) -> list[TableRoute]:
    """The routes of the lists of stops in a document. Lists under one key, as in each route's, are a route each."""
    if isinstance(document, list) and document and all(isinstance(row, list) for row in document):
        return table_routes(document, str(path), options)
    found = dict(_lists(document, ""))
    if options.sheet is not None and options.sheet not in found:
        raise unknown("list", options.sheet, found)
    lists = {place: own for place, own in found.items() if _fields(own[0]) & _OF_A_STOP} or found
    tables = [place for place, own in lists.items() if isinstance(own, list)]
    if options.sheet is None and not tables:
        raise unsupported.refusal('JSON of an unknown kind (an instance has "format": "vrpwh-instance")')
    longest = max(
        tables, key=lambda place: (bool(_fields(lists[place][0]) & set(PLACES)), len(lists[place])), default=""
    )
    chosen = [place for place in tables if _key(place) == _key(longest)] if options.sheet is None else [options.sheet]
    others = [place for place, own in lists.items() if _fields(own[0]) & set(PLACES) and place not in chosen]
    if others := [place for place in others if not any(own.startswith(place) for own in chosen)]:
        warn(
            f"{path}: only {listed(chosen)} is read, though {listed(others)} has positions too. "
            "A depot must be the first of the stops. To read another list, give --sheet"
        )
    return read_table([_sheet(found[place], place) for place in chosen], path, options.for_table())


def _lists(value: Any, place: str, depth: int = _DEPTH) -> Iterator[tuple[str, Sequence[Record]]]:
    """Each list of records by its place, as in routes[0].stops, and each lone record as a tuple."""
    if isinstance(value, dict) and depth:
        yield place, (value,)
        for key, inner in value.items() if len(value) <= MAX_COLUMNS else ():
            yield from _lists(inner, f"{place}.{key}".removeprefix("."), depth - 1)
    elif isinstance(value, list) and value and depth and all(isinstance(record, dict) for record in value):
        yield place, value
        # A record may be a route, which holds its stops.
        for key in (key for key, inner in value[0].items() if _are_placed(inner)):
            for number, record in enumerate(value):
                yield from _lists(record.get(key), f"{place}[{number}].{key}", depth - 1)


def _are_placed(value: Any) -> bool:
    return isinstance(value, list) and bool(value and isinstance(value[0], dict) and _fields(value[0]) & set(PLACES))


def _key(place: str) -> str:
    return re.sub(r"\[\d+\]", "", place)


def _fields(record: Record) -> set[str]:
    return fields_named(list(_flat(record))[:MAX_COLUMNS])


def _sheet(records: Sequence[Any], name: str) -> Sheet:
    require_points(len(records), "records")
    for number, record in enumerate(records, start=1):
        if not isinstance(record, Mapping):
            raise InputError(f"row {number} should be a record, with a key for each column, not {record!r:.60}")
    return sheet_from([_flat(record) for record in records], first_row=1)._replace(name=name)


def sheet_from(records: Sequence[Mapping[str, str]], first_row: int) -> Sheet:
    """A table with a column for each key that has a value anywhere."""
    headers = list(dict.fromkeys(key for record in records for key, text in record.items() if text.strip()))
    if len(headers) > MAX_COLUMNS or len(headers) * len(records) > MAX_CELLS:
        raise InputError(
            f"the {len(records):,} points have {len(headers):,} different properties between them, and the limit is "
            f"{min(MAX_COLUMNS, MAX_CELLS // len(records)):,}. Give each property the same name at every point"
        )
    rows = enumerate(([record.get(header, "") for header in headers] for record in records), start=first_row)
    return Sheet(Row(0, [" ".join(header.split()) for header in headers]), list(filled(rows)), "")


def _flat(record: Record, depth: int = _DEPTH) -> dict[str, str]:
    """An inner key follows its outer one, as in "window start", unless that is a mere wrapper, as "properties" is."""
    flat = {str(key): cell(value) for key, value in record.items() if not isinstance(value, Mapping)}
    for key, value in record.items() if depth and len(flat) < len(record) else ():
        for inner, text in _flat(value, depth - 1).items() if isinstance(value, Mapping) else ():
            flat[f"{key} {inner}" if inner in flat or concepts(words_of(str(key))) else inner] = text
    return flat


def cell(value: Any) -> str:
    """A value as a table's cell. A pair is a position or a window, and a list of pairs is several windows."""
    if isinstance(value, str):
        return " ".join(value.split())
    if value is None or isinstance(value, Mapping) or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, Real) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").rstrip(".")
    if hasattr(value, "tolist"):
        return cell(value.tolist())
    if not isinstance(value, list | tuple):
        return "" if str(value) in ("<NA>", "NaT") else str(value)
    pairs = [list(pair.values()) if isinstance(pair, Mapping) else pair for pair in value[:10]]
    if all(isinstance(pair, list | tuple) and len(pair) == 2 and not any(map(_is_nested, pair)) for pair in pairs):
        return "; ".join(f"{cell(opens)} - {cell(closes)}" for opens, closes in pairs)
    if any(map(_is_nested, value)):
        return "(a list)"
    return cell(value[0]) if len(value) == 1 else f"[{', '.join(map(cell, value))}]"


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | tuple | Mapping)
