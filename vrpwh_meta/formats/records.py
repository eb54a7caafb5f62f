"""Stops as records, from JSON, a Python list or a data frame. They become rows, and are read as any table's are."""

import datetime
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from numbers import Real
from typing import Any

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.formats import unsupported
from vrpwh_meta.formats.limits import require_points
from vrpwh_meta.formats.rows import MAX_CELLS, Exact, Row, clock_cell
from vrpwh_meta.formats.tables.depots import names_a_depot
from vrpwh_meta.formats.tables.headers import DISTANCES, DRIVES, PLACES, fields_named
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.remarks import listed
from vrpwh_meta.formats.tables.routes import TableRoute, read_table
from vrpwh_meta.formats.tables.sheets import MAX_COLUMNS, Sheet, filled, sheet_of
from vrpwh_meta.formats.tables.vocabulary import SAYS, concepts, words_of
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import unknown

Record = Mapping[Any, Any]

_DEPTH = 5  # How far down a document its records, and a record its values, are looked for.
_WRAPPERS = {"location", "position", "coordinate", "gps", "point"}
_OPENS, _CLOSES = {"start", "from", "earliest", "opening", "after"}, {"end", "to", "latest", "closing", "before"}
_OF_A_STOP = {*PLACES, *DISTANCES, *DRIVES, "service"}


def is_table(source: Any) -> bool:
    """Whether a source is a data frame, a list of records or a mapping of columns, and no path."""
    return hasattr(source, "itertuples") or isinstance(source, list | tuple | Mapping)


def table_routes(table: Any, name: str, options: ReadOptions) -> list[TableRoute]:
    """The routes of a data frame, or of its content as plain data."""
    if isinstance(table, Mapping):
        return json_routes(dict(table), name, options)
    if not len(table):
        raise InputError("the route has no stops: the table is empty")
    if not hasattr(table, "itertuples") and all(isinstance(row, list | tuple) for row in table):
        return read_table([sheet_of(_rows(table, 1), "", options)], name, options)
    return read_table([plain_sheet(table)], name, options)


def plain_sheet(table: Any) -> Sheet:
    """A data frame or a list of records as a table. An index with a name is a column too."""
    if not hasattr(table, "itertuples"):
        return _sheet(table, "")
    require_points(len(table), "rows")
    if any(own is not None and own not in table.columns for own in table.index.names):
        table = table.reset_index()
    rows = _rows([list(table.columns), *table.itertuples(index=False, name=None)], 0)
    return Sheet(rows[0] if rows else Row(0, []), rows[1:], "")


def _rows(table: Sequence[Any], first: int) -> list[Row]:
    require_points(len(table), "rows")
    return list(filled(enumerate(([cell(value) for value in row] for row in table), start=first)))


def json_routes(document: Any, path: StrPath, options: ReadOptions) -> list[TableRoute]:
    """The routes of the lists of stops in a document. Lists under one key, as in each route's, are a route each."""
    match document:
        case {"columns": list(headers), "data": list(rows)}:
            return table_routes([headers, *rows], str(path), options)
        case list() if all(isinstance(row, list) for row in document):
            return table_routes(document, str(path), options)
    found = dict(_lists(document, ""))
    if options.sheet is not None and options.sheet not in found:
        raise unknown("list", options.sheet, found)
    lists = {place: own for place, own in found.items() if _fields(own[0]) & _OF_A_STOP} or found
    tables = [place for place, own in lists.items() if isinstance(own, list)]
    if options.sheet is None and not tables:
        raise unsupported.refusal('JSON of an unknown kind (an instance has "format": "vrpwh-instance")')
    placed = [place for place, own in lists.items() if _is_placed(own[0])]
    longest = max(tables, key=lambda place: (place in placed, len(lists[place])), default="")
    key = {place: re.sub(r"\[\d+\]", "", place) for place in tables}
    chosen = [place for place in tables if key[place] == key[longest]] if options.sheet is None else [options.sheet]
    depots = {place: _depots_beside(place, found) for place in chosen}
    others = [place for place in placed if not any(place in own for own in depots.values())]
    if others := [place for place in others if not any(own.startswith(place) for own in chosen)]:
        warn(
            f"{path}: only {listed(chosen)} is read, though {listed(others)} has positions too. "
            "A depot must be called so, and have the keys that the stops have. To read another list, give --sheet"
        )
    sheets = []
    for place, ends in depots.items():
        start, end = ([{**found[own][0], "is depot": "yes"}] if own else [] for own in ends)
        sheets.append(_sheet([*start, *found[place], *end], place, first_row=1 - len(start)))
    return read_table(sheets, path, options)


def _depots_beside(place: str, found: Mapping[str, Sequence[Record]]) -> tuple[str | None, str | None]:
    """The places of the lone records next to a list of stops that are called its depot, or its start and its end."""

    def called(*meanings: str) -> str | None:
        parent, keys = place.rpartition(".")[0], _place_keys(found[place][0])
        beside = (f"{parent}.{word}".removeprefix(".") for meaning in meanings for word in sorted(SAYS[meaning]))
        lone = (own for own in beside if len(found.get(own, ())) == 1 and own != place)
        return next((own for own in lone if keys and _place_keys(found[own][0]) == keys), None)

    return called("start", "depot", "base"), called("end", "depot", "base")


def _place_keys(record: Record) -> set[str]:
    return {key for key in list(_flat(record))[:MAX_COLUMNS] if fields_named([key]) & set(PLACES)}


def _lists(value: Any, place: str, depth: int = _DEPTH) -> Iterator[tuple[str, Sequence[Record]]]:
    """Each list of records by its place, as in routes[0].stops, and each lone record as a tuple."""
    if isinstance(value, dict) and (records := _as_records(value)):
        yield place, records
    elif isinstance(value, dict) and depth:
        yield place, (value,)
        for key, inner in value.items() if len(value) <= MAX_COLUMNS else ():
            yield from _lists(inner, f"{place}.{key}".removeprefix("."), depth - 1)
    elif isinstance(value, list) and len(value) == 2 and names_a_depot(place) and _is_column(value):
        yield place, ({"location": value},)
    elif isinstance(value, list) and value and depth and all(isinstance(record, dict) for record in value):
        yield place, value
        # A record may be a route, which holds its stops.
        holds_stops = any(isinstance(own, list) and own and _is_placed(own[0]) for own in value[0].values())
        for number, record in enumerate(value) if holds_stops else ():
            yield from _lists(record, f"{place}[{number}]", depth - 1)


def _as_records(value: dict[Any, Any]) -> list[Record]:
    """The records of a table that is held by its columns, or with each stop under its id. Anything else has none."""
    parts = list(value.values())
    if len(parts) < 2 or not (all(map(_is_column, parts)) or all(isinstance(part, dict) for part in parts)):
        return []
    if fields_named(list(map(str, value))[:MAX_COLUMNS]) & set(PLACES) and len(set(map(len, parts))) == 1:
        require_points(len(parts[0]), "rows")
        columns = (part.values() if isinstance(part, dict) else part for part in parts)
        return [dict(zip(value, row, strict=True)) for row in zip(*columns, strict=True)]
    return [{"id": key, **part} for key, part in value.items()] if all(map(_is_placed, parts[:10])) else []


def _is_column(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(entry, dict) for entry in value[:1])


def _is_placed(record: Any) -> bool:
    return isinstance(record, dict) and not _fields(record).isdisjoint(PLACES)


def _fields(record: Record) -> set[str]:
    return fields_named(list(_flat(record))[:MAX_COLUMNS])


def _sheet(records: Sequence[Any], name: str, first_row: int = 1) -> Sheet:
    require_points(len(records), "records")
    for number, record in enumerate(records, start=1):
        if not isinstance(record, Mapping):
            raise InputError(f"row {number} should be a record, with a key for each column, not {record!r:.60}")
    return sheet_from([_flat(record) for record in records], first_row)._replace(name=name)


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
    """An inner key follows its outer one, as in "window start", unless that is a mere wrapper, as "location" is."""
    flat = {str(key): cell(value) for key, value in record.items() if not isinstance(value, Mapping)}
    for key, value in record.items() if depth and len(flat) < len(record) else ():
        wraps = isinstance(value, Mapping) and concepts(words_of(str(key))) <= _WRAPPERS
        for inner, text in _flat(value, depth - 1).items() if isinstance(value, Mapping) else ():
            flat[inner if wraps and inner not in flat else f"{key} {inner}"] = text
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
        return clock_cell(value)
    if hasattr(value, "tolist"):
        return cell(value.tolist())
    if not isinstance(value, list | tuple):
        return "" if str(value) in ("<NA>", "NaT") else str(value)
    pairs = [_edges(pair) if isinstance(pair, Mapping) else pair for pair in value[:10]]
    if all(isinstance(pair, list | tuple) and len(pair) == 2 and not any(map(_is_nested, pair)) for pair in pairs):
        return "; ".join(f"{cell(opens)} - {cell(closes)}" for opens, closes in pairs)
    if any(map(_is_nested, value)):
        return "(a list)"
    return cell(value[0]) if len(value) == 1 else f"[{', '.join(map(cell, value))}]"


def _edges(window: Record) -> list[Any]:
    """An object's opening and closing. Its keys say which is which, since many programs write them sorted."""
    meanings = {key: concepts(words_of(str(key))) for key in islice(window, 10)}
    opens, closes = ([window[key] for key, own in meanings.items() if own & edge] for edge in (_OPENS, _CLOSES))
    if len(opens) == len(closes) == 1 or len(opens) + len(closes) == len(window) == 1:
        return [*(opens or [None]), *(closes or [None])]
    return list(window.values())


def _is_nested(value: Any) -> bool:
    return isinstance(value, list | tuple | Mapping)
