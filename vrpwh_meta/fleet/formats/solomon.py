"""A Solomon file, in the terms of a parsed VRPLIB file.

The `vrplib` package takes any cell that is no whole number for -1, and drops the stops' numbers. So it gets only lines
that have been checked.
"""

import re
from typing import Any

from vrpwh_meta.errors import InputError

_HEADERS = "CUST NO., XCOORD., YCOORD., DEMAND, READY TIME, DUE DATE and SERVICE TIME"
_HEADER = re.compile(r"CUST.*X.*Y.*DEMAND.*READY.*DUE.*SERVICE", re.IGNORECASE)
_WHOLE = re.compile(r"[+-]?\d{1,15}(\.0*)?")


def parse_solomon(text: str) -> dict[str, Any]:
    """The first place is the depot. `numbers` has the file's own for each place."""
    import vrplib.parse

    lines = [(number, line.strip()) for number, line in enumerate(text.splitlines(), start=1)]
    lines = [(number, line) for number, line in lines if line and not line.startswith("#") and line != "EOF"]
    fleet = next((at for at, (_, line) in enumerate(lines) if re.search(r"\bCAPACITY$", line)), len(lines))
    header = next((at for at, (_, line) in enumerate(lines) if at > fleet and _HEADER.match(line[:200])), None)
    if header is None or len(lines) < header + 3:
        raise InputError(f"a Solomon file needs a depot and its stops, under the headers {_HEADERS} in that order")
    rows = [_figures(*line, count=7) for line in lines[header + 1 :]]
    top = "name", "VEHICLE", "NUMBER CAPACITY", " ".join(_figures(*lines[fleet + 1], count=2)), "CUSTOMER", _HEADERS
    data = vrplib.parse.parse_solomon("\n".join([*top, *map(" ".join, rows)]), compute_edge_weights=False)
    return dict(data) | {"numbers": [row[0] for row in rows]}


def _figures(number: int, line: str, count: int) -> list[str]:
    cells = line.split()
    if odd := [cell for cell in cells if not _WHOLE.fullmatch(cell)]:
        raise InputError(f"line {number}: {odd[0]!r:.40} is not a whole number")
    if len(cells) != count:
        raise InputError(f"line {number} has {len(cells)} figures, where a Solomon file has {count}")
    return [str(int(cell.partition(".")[0])) for cell in cells]
