"""The text of a VRPLIB, Solomon or Cordeau file, as the parts of a VRPLIB file.

The parts have the names that the `vrplib` package gives them. A section is a dictionary of rows by their numbers.
"""

import math
import re
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.pool import require_stops
from vrpwh_meta.formats.limits import MAX_PLACES
from vrpwh_meta.problem.values import MAX_TIME
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import counted

Parts = dict[str, Any]
_Line = tuple[int, str]  # Its number, and its text.

_HEADERS = "CUST NO., XCOORD., YCOORD., DEMAND, READY TIME, DUE DATE and SERVICE TIME"
_HEADER = re.compile(r"CUST.*X.*Y.*DEMAND.*READY.*DUE.*SERVICE", re.IGNORECASE)


def take(
    parts: Parts, key: str, numbers: list[int], usual: Any = 0, width: int = 1, least: float = 0, most: float = MAX_TIME
) -> Floats:
    """Remove a part, and give its row for each of the numbered places or vehicles. A `width` of 0 is any."""
    if key not in parts:
        return np.tile(np.array(usual, float), (len(numbers), 1))
    if isinstance(part := parts.pop(key), str):
        raise InputError(f"its {key.upper()} should be a number, not {part!r:.60}")
    rows = part if isinstance(part, dict) else dict.fromkeys(numbers, (part,))
    if odd := sorted(rows.keys() ^ set(numbers)):
        fault = "a row too many," if odd[0] in rows else "no row"
        raise InputError(f"its {key.upper()}_SECTION has {fault} for number {odd[0]}")
    width = width or max(1, len(rows[numbers[0]]))
    for number, row in rows.items():
        place = f"row {number} of its {key.upper()}_SECTION" if rows is part else f"its {key.upper()}"
        if len(row) != width:
            raise InputError(f"{place} has {counted(len(row), 'figure')}, and should have {width}")
        if bad := [figure for figure in row if not least <= figure <= most]:
            raise InputError(f"{place} cannot be {bad[0]!s:.40}")
    return np.array([rows[number] for number in numbers], float)


def vrplib_parts(text: str) -> Parts:
    """The package reads the specifications. It would drop the rows' numbers, and knows few forms of a matrix."""
    from vrplib.parse import parse_vrplib

    parts: Parts = {}
    sections: dict[str, list[_Line]] = {}
    rows = None
    for number, line in _lines(text):
        key, colon, value = (piece.strip() for piece in line.lower().partition(":"))
        if key in parts or key.removesuffix("_section") in (*parts, *sections):
            raise InputError(f"line {number}: {key.upper():.60} is given twice")
        if key.endswith("_section"):
            rows = sections[key.removesuffix("_section")] = [(number, value)] * bool(value)
        elif not colon and rows is not None:
            rows.append((number, line))
        elif colon and key in ("name", "comment"):
            continue
        elif colon and len(line) < 300 and not re.search("_SECTION|EOF", line):
            parts |= parse_vrplib(line, compute_edge_weights=False)
        else:
            raise InputError(f"line {number}: {line[:40]!r} is neither 'KEY : VALUE' nor in a section")
    if isinstance(size := parts.get("dimension"), int) and size > MAX_PLACES:
        require_stops(size - 1)
    for name, lines in sections.items():
        if name in ("depot", "edge_weight"):  # Their lines may break anywhere.
            parts[name] = np.concatenate([[], *map(_figures, lines)])
        else:
            parts[name] = _by_number(lines)
    if "edge_weight" in sections:
        parts["edge_weight"] = _matrix(parts["edge_weight"], str(parts.get("edge_weight_format", "FULL_MATRIX")))
    return parts


def _matrix(figures: Floats, form: str) -> Floats:
    """TSPLIB's forms: a full matrix, or one half by rows or by columns, with or without the diagonal."""
    if form != "FULL_MATRIX" and not re.fullmatch("(UPPER|LOWER)(_DIAG)?_(ROW|COL)", form):
        raise InputError(f"its EDGE_WEIGHT_FORMAT, {form!r:.60}, is none of TSPLIB's forms of a matrix")
    gap = int("DIAG" not in form)
    side = math.isqrt(len(figures)) if form == "FULL_MATRIX" else math.isqrt(2 * len(figures)) + gap
    given = np.ones((side, side), bool)
    if form != "FULL_MATRIX":
        given = np.tril(given, -gap) if ("LOWER" in form) == ("ROW" in form) else np.triu(given, gap)
    if given.sum() != len(figures):
        raise InputError(f"its EDGE_WEIGHT_SECTION has {len(figures):,} figures, which make no {form}")
    matrix = np.zeros((side, side))
    matrix[given] = figures
    return np.where(given, matrix, matrix.T)


def solomon_parts(text: str) -> Parts:
    """The first place is the depot. The package is of no use here, since it takes any decimal for -1."""
    lines = _lines(text)
    fleet = next((at for at, (_, line) in enumerate(lines) if line.upper().endswith("CAPACITY")), len(lines))
    header = next((at for at, (_, line) in enumerate(lines) if at > fleet and _HEADER.match(line[:200])), None)
    if header is None or len(lines) < header + 3:
        raise InputError(f"a Solomon file needs a depot and its stops, under the headers {_HEADERS} in that order")
    require_stops(len(lines) - header - 2)
    vehicles, capacity = _figures(lines[fleet + 1], count=2)
    rows = _by_number(lines[header + 1 :], count=7)
    columns = _columns(rows, node_coord=slice(2), demand=slice(2, 3), time_window=slice(3, 5), service_time=slice(5, 6))
    return columns | {"vehicles": vehicles, "capacity": capacity, "depot": list(rows)[:1]}


def cordeau_parts(text: str) -> Parts:
    """The types with several depots. Each depot has a line with its longest day and its capacity, and comes last."""
    lines = _lines(text)
    kind, each, stops, count = map(int, _figures(lines[0], count=4))
    if kind not in (2, 6):
        raise InputError(
            f"this is a Cordeau file of type {kind}. Only the types 2 and 6, with several depots, are read"
        )
    require_stops(max(stops, each * count))
    if len(lines) != 1 + stops + 2 * count:
        raise InputError(
            f"line {lines[0][0]} announces {counted(stops, 'stop')} and {counted(count, 'depot')}, unlike the rest"
        )
    rows = _by_number(lines[1 + count :])
    depots = list(rows)[stops:]
    limits = [_figures(line, count=2) for line in lines[1 : 1 + count]]
    own = [
        [depot, day or math.inf, room] for depot, (day, room) in zip(depots, limits, strict=True) for _ in range(each)
    ]
    vehicles = dict(enumerate(np.array(own), start=1))
    parts = _columns(vehicles, vehicles_depot=slice(1), vehicles_max_duration=slice(1, 2), capacity=slice(2, 3))
    parts |= _columns(rows, node_coord=slice(2), service_time=slice(2, 3), demand=slice(3, 4))
    parts |= _columns(rows, time_window=slice(-2, None)) if kind == 6 else {}
    return parts | {"depot": depots, "vehicles_unit_distance_cost": 1}  # The aim is the distance, however many trucks.


def _lines(text: str) -> list[_Line]:
    lines = [line.strip() for line in text.splitlines()]
    end = lines.index("EOF") if "EOF" in lines else None
    return [(number, line) for number, line in enumerate(lines[:end], start=1) if line and not line.startswith("#")]


def _figures(line: _Line, count: int | None = None) -> Floats:
    number, text = line
    try:
        figures = np.array(text.split(), float)
    except ValueError as error:
        raise InputError(f"line {number}: {str(error).partition(': ')[2]:.40} is not a number") from None
    if count not in (None, len(figures)):
        raise InputError(f"line {number} has {len(figures)} figures, and should have {count}")
    return figures


def _by_number(lines: list[_Line], count: int | None = None) -> dict[int, Floats]:
    rows: dict[int, Floats] = {}
    for line in lines:
        figures = _figures(line, count)
        if not figures[0].is_integer() or figures[0] in rows:
            raise InputError(f"line {line[0]} must start with a whole number that no other line of its section has")
        rows[int(figures[0])] = figures[1:]
    return rows


def _columns(rows: dict[int, Floats], **columns: slice) -> Parts:
    return {name: {number: row[own] for number, row in rows.items()} for name, own in columns.items()}
