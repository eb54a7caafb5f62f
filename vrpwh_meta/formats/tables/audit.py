"""Looks over a table that has been read, for what would change the plan if it were misunderstood."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from vrpwh_meta.formats.tables.geography import Points, strays
from vrpwh_meta.formats.tables.headers import DURATIONS, Column
from vrpwh_meta.formats.tables.remarks import Remarks
from vrpwh_meta.formats.tables.sheets import Row
from vrpwh_meta.problem.geography import great_circle

FAR_DEPOT = 500_000  # Metres.
_TIME_WINDOW = re.compile(
    "window|^tw|earliest|latest|deadline|^due|^ready|^opens?(time)?$|^closes?(time)?$|opening|closing|slot|appointment"
    "|^(time|deliver|delivery)(from|to|by|before|after)$|^(from|to|start|end)time$|notbefore|notafter"
)
_SPLITS_ROUTES = re.compile("(driver|courier|vehicle|truck|van|tour|trip|route|date|day|shift)(id|name|no|number)?")
# An unused header like these, while none of the fields has a column, was probably meant for the first.
_TELLTALES = {
    ("drive", "drive_to_next"): re.compile("(?!.*dist).*(driv(?!er)|travel)"),
    ("walk", "walk_to_next"): re.compile("(?!.*dist).*walk"),
    ("eligible", "driver_only"): re.compile(".*(helper|eligib)"),
    ("sequence", "counter"): re.compile(".*seq"),
}


def audit_columns(
    columns: Sequence[Column], matched: Mapping[str, Column], routes: Sequence[list[Row]], remarks: Remarks
) -> None:
    """Say how the less obvious headers were read, and which columns were not."""
    renamed = [
        f"{column.header!r} as {field.replace('_', ' ')}"
        for field, column in matched.items()
        if field in (*DURATIONS, "eligible", "driver_only") and field.replace("_", "") not in column.name
    ]
    if renamed:
        remarks.assume(f"Columns read: {', '.join(renamed)}.")
    used = {column.place for column in matched.values()}
    unused = [column for column in columns if column.place not in used]
    if unused:
        remarks.assume(f"Columns not used: {', '.join(repr(column.header) for column in unused[:12])}.")
    if windows := [repr(column.header) for column in unused if _TIME_WINDOW.search(column.name)]:
        remarks.warn(f"time windows are ignored ({', '.join(windows)}), so the plan may break them")
    for column in unused:
        for fields, telltale in _TELLTALES.items():
            if not matched.keys() & fields and telltale.match(column.name):
                remarks.warn(f"column {column.header!r} is not used. To use it, give --column {fields[0]}=HEADER")
        if _SPLITS_ROUTES.fullmatch(column.name):
            values = ({row.cell(column.place) for row in rows} - {""} for rows in routes)
            if any(len(distinct) > 1 for distinct in values):
                remarks.warn(
                    f"column {column.header!r} changes within a route. To split by it, give --column route=HEADER"
                )


def audit_places(coordinates: Points, stops: Sequence[Row], ids: Sequence[str], remarks: Remarks) -> None:
    """Warn of positions that are probably wrong."""
    far = strays(coordinates[1:-1])
    for stop, metres in far:
        distance = f"{metres / 1000:,.0f} km from the nearest other stop"
        remarks.warn(f"row {stops[stop].number}: stop {ids[stop]!r} is {distance}. Check its position")
    legs = great_circle(coordinates[:-1], coordinates[1:])
    if not far and legs.max() > FAR_DEPOT:
        row = stops[min(int(np.argmax(legs)), len(stops) - 1)]
        remarks.warn(f"a leg next to row {row.number} is {legs.max() / 1000:,.0f} km long. Check the positions")
