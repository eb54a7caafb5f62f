"""Looks over a route that has been read, from any format, for what no real day is like."""

import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from vrpwh_meta.problem.geography import Points, great_circle, straight_lines
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.matrices import place_name
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.streets import WAYS, Way
from vrpwh_meta.problem.windows import DAY, Windows
from vrpwh_meta.support.arrays import Floats

FAR = 3000.0  # Metres. No stop nearer than this to another is suspect.
FAR_DEPOT = 500_000  # Metres.
INHABITED = -56.0, 72.0  # The latitudes between which nearly all deliveries lie.
LEAST_MARK = 9999  # The smallest number that programs use for "no way".
WEEK, MONTHS, YEARS = 7 * DAY, 100 * DAY, 1000 * DAY  # A window that closes years ahead is meant never to close.
LONGEST_WAIT = 18 * 3600  # From the departure until a window opens.
LONGEST_SERVICE = 12 * 3600
ZIGZAG = 1.4  # Times the length of always going to the nearest stop, which is itself about a quarter above the best.
ZIGZAG_STOPS = 500
_MARK = re.compile(r"9+|10{5,}|32767|65535|214748364[78]|429496729[56]|\d{13,}")


def doubts(route: Instance, rows: Sequence[int], order_in_doubt: bool, pool: bool = False) -> Iterator[str]:
    """What is probably wrong, as warnings. `rows` are those of the stops, if they come from a table.

    A `pool` is the work of many trucks.
    """
    if order_in_doubt and route.coordinates is not None:
        yield from _of_the_order(route.coordinates[1:-1][:ZIGZAG_STOPS], route.geographic)
    if route.geographic and route.coordinates is not None:
        yield from of_places(route.coordinates, route.ids, rows)
    matrices = {way: matrix for way in WAYS if (matrix := getattr(route, f"{way}_matrix")) is not None}
    yield from of_halves(matrices)
    # A huge walk among the legs does no harm, since it is never taken.
    times: dict[Way, Floats] = {"drive": route.drive, **matrices}
    if marked := next(of_huge_times(times, route.ids, route.time_unit), None):
        yield marked
    elif route.time_unit == "s":
        if pool:
            yield from of_services(route.service, route.ids)
        elif route.baseline > DAY:
            hours = f"{route.drive.sum() / 3600:,.1f} h of driving and {route.service.sum() / 3600:,.1f} h of service"
            yield (
                f"the day lasts over 24 hours: {hours}. Check the units, and whether these are several routes. "
                "To divide the stops among trucks, use: vrpwh fleet"
            )
        yield from of_windows(route.windows, route.ids)
    ends = (0, route.starts_at_depot, "start"), (-1, route.ends_at_depot, "end")
    for leg, exists, end in () if rows else ends:  # A table may time the way from a depot that has no row.
        if route.drive[leg] and not exists:
            yield (
                f"the route has no depot at its {end}, yet a drive of {route.drive[leg]:g} is counted there. "
                "Make that leg 0, or give the route its depot"
            )


def of_services(service: Floats, ids: Sequence[str]) -> Iterator[str]:
    """A pool has no one day whose length would show a wrong unit, but a stop can be too long for any."""
    if service[stop := int(np.argmax(service))] > LONGEST_SERVICE:
        yield f"the service at {ids[stop]!r} lasts {service[stop] / 3600:,.1f} h. Check its unit"


def of_windows(windows: Windows | None, ids: Sequence[str]) -> Iterator[str]:
    """The first window that is on another day."""
    for name, own in zip(ids, windows or (), strict=False):
        opens, closes = (own[0][0], own[-1][1]) if own else (0.0, 0.0)
        if opens > LONGEST_WAIT or closes < -DAY or WEEK < closes < YEARS:
            edge, time = ("opens", opens) if opens > LONGEST_WAIT else ("closes", closes)
            away = f"{abs(time) / 3600:.0f} hours" if abs(time) < 2 * DAY else f"{abs(time) / DAY:,.0f} days"
            when = f"{away} {'before' if time < 0 else 'after'} the departure"
            yield f"the window of {name!r} {edge} {when}. Check its date and its unit"
            break


def of_huge_times(by_way: Mapping[Way, Floats], ids: Sequence[str], time_unit: str | None) -> Iterator[str]:
    """Many programs write "no way" as a huge number. The times are legs or a matrix, with the depot first."""
    for way, times in by_way.items():
        matrix = times if times.ndim == 2 else None
        largest = float(times.max(where=times < np.inf, initial=0))
        lead = largest / (float(times.max(where=times < largest, initial=0)) or np.inf)
        is_mark = largest >= LEAST_MARK and _MARK.fullmatch(f"{largest:.0f}") and not 0 < lead < 2
        stands_out = matrix is not None and largest >= LEAST_MARK and lead > 10
        if is_mark or stands_out or (time_unit and largest > MONTHS):
            first = int(np.argmax(times == largest))
            places = (first, (first + 1) % len(times)) if matrix is None else divmod(first, len(matrix))
            here, there = (place_name(ids, place) for place in places)
            yield (
                f"the {way} time from {here} to {there} is {largest:,.12g}, and is taken at its word. "
                "If it means no way, write null in a matrix, or leave its cell blank"
            )


def of_halves(matrices: Mapping[Way, Floats]) -> Iterator[str]:
    """Matrices that are filled in on one side of the diagonal only."""
    for way, matrix in matrices.items():
        if len(matrix) > 3 and np.triu(matrix[:50, :50]).any() != np.tril(matrix[:50, :50]).any():
            yield f"half of the {way} matrix is 0, so every way in one direction takes no time. Fill in both halves"


def _of_the_order(stops: Points, geographic: bool) -> Iterator[str]:
    lengths = straight_lines(stops, geographic)
    order, unseen = [0], np.arange(len(stops)) > 0
    while unseen.any():
        order.append(int(np.argmin(np.where(unseen, lengths[order[-1]], np.inf))))
        unseen[order[-1]] = False
    listed, greedy = (lengths[tour, np.roll(tour, -1)].sum() for tour in (np.arange(len(stops)), np.array(order)))
    if listed > ZIGZAG * greedy > 0:
        yield (
            f"the rows seem not to be in driving order: the way through them is {listed / greedy:.1f} times as long as "
            f"from each stop to the nearest. To have them put in order, give --rule {FREE_RULE}"
        )


def of_places(coordinates: Points, ids: Sequence[str], rows: Sequence[int]) -> Iterator[str]:
    """Positions in degrees, of the depot, the stops and the depot again, that no truck would call at."""
    lat, lon = np.median(coordinates, axis=0)
    if INHABITED[0] < lon < INHABITED[1] and not INHABITED[0] < lat < INHABITED[1]:
        flags = " To swap them, give --column lat=HEADER --column lon=HEADER, or --column lon_lat=HEADER" * bool(rows)
        yield f"the stops lie near a pole, at latitude {lat:.0f} and longitude {lon:.0f}. Are the two swapped?{flags}"
    far = _strays(coordinates[1:-1])
    for stop, metres in far:
        row = f"row {rows[stop]}: " if rows else ""
        yield f"{row}stop {ids[stop]!r} is {metres / 1000:,.0f} km from the nearest other stop. Check its position"
    legs = great_circle(coordinates[:-1], coordinates[1:])
    if not far and legs.max() > FAR_DEPOT:
        stop = min(int(np.argmax(legs)), len(ids) - 1)
        place = f"row {rows[stop]}" if rows else repr(ids[stop])
        yield f"a leg next to {place} is {legs.max() / 1000:,.0f} km long. Check the positions"


def _strays(stops: Points) -> list[tuple[int, float]]:
    """The few stops, if any, that are very far from all the others, each with its distance to the nearest."""
    if len(stops) < 3:
        return []
    legs = great_circle(stops[:-1], stops[1:])
    limit = max(FAR, 30 * float(np.quantile(legs, 0.5, method="lower")) if len(stops) > 4 else 30 * legs.min())
    nearer_leg = np.minimum(np.append(legs, np.inf), np.insert(legs, 0, np.inf))
    found = []
    for stop in np.argsort(-nearer_leg)[:5].tolist():
        nearest = float(np.delete(great_circle(stops, stops[stop]), stop).min())
        if nearest > limit:
            found.append((stop, nearest))
    return found
