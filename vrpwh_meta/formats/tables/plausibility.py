"""Looks over a route that has been read, for what no real day is like."""

from collections.abc import Sequence

import numpy as np

from vrpwh_meta.formats.tables.cells import Cells
from vrpwh_meta.formats.tables.geography import strays
from vrpwh_meta.formats.tables.headers import DRIVES
from vrpwh_meta.formats.tables.remarks import Remarks, listed
from vrpwh_meta.formats.tables.sheets import Row
from vrpwh_meta.problem.geography import Points, great_circle, straight_lines
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.windows import DAY

FAR_DEPOT = 500_000  # Metres.
ZIGZAG = 1.4  # Times the length of always going to the nearest stop, which is itself about a quarter above the best.
ZIGZAG_STOPS = 500


def audit_route(route: Instance, cells: Cells, stops: Sequence[Row], sources: Sequence[str], remarks: Remarks) -> None:
    """Warn of what is probably wrong. `sources` are the headers behind the drive times, if they are this table's."""
    if route.geographic and route.coordinates is not None:
        _audit_places(route.coordinates, stops, route.ids, remarks)
    if sources and len(route) > 1 and not route.drive.any():
        remarks.warn(
            f"the route has no length: by {listed(sources)}, every leg is 0. Check that this is the right column"
        )
    if route.baseline > DAY:
        drive, service = route.drive.sum() / 3600, route.service.sum() / 3600
        remarks.warn(
            f"the day lasts over 24 hours: {drive:,.1f} h of driving and {service:,.1f} h of service. "
            "Check the units, and whether these are several routes"
        )
    in_its_order = cells.has("sequence", *DRIVES)
    if route.coordinates is not None and not in_its_order and not cells.options.free_order:
        ratio = _zigzag(route.coordinates[1:-1][:ZIGZAG_STOPS], route.geographic)
        if ratio > ZIGZAG:
            remarks.warn(
                f"the rows seem not to be in driving order: the way through them is {ratio:.1f} times as long as "
                f"from each stop to the nearest. To have them put in order, give --rule {FREE_RULE}"
            )


def _zigzag(stops: Points, geographic: bool) -> float:
    """The listed tour's length over that of a greedy one."""
    lengths = straight_lines(stops, geographic)
    order, unseen = [0], np.arange(len(stops)) > 0
    while unseen.any():
        order.append(int(np.argmin(np.where(unseen, lengths[order[-1]], np.inf))))
        unseen[order[-1]] = False
    listed_tour, greedy = (lengths[tour, np.roll(tour, -1)].sum() for tour in (np.arange(len(stops)), np.array(order)))
    return float(listed_tour / greedy) if greedy else 1.0


def _audit_places(coordinates: Points, stops: Sequence[Row], ids: Sequence[str], remarks: Remarks) -> None:
    far = strays(coordinates[1:-1])
    for stop, metres in far:
        distance = f"{metres / 1000:,.0f} km from the nearest other stop"
        remarks.warn(f"row {stops[stop].number}: stop {ids[stop]!r} is {distance}. Check its position")
    legs = great_circle(coordinates[:-1], coordinates[1:])
    if not far and legs.max() > FAR_DEPOT:
        row = stops[min(int(np.argmax(legs)), len(stops) - 1)]
        remarks.warn(f"a leg next to row {row.number} is {legs.max() / 1000:,.0f} km long. Check the positions")
