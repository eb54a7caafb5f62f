"""The best fleet under a dispatcher's terms, by trying every division and every day, in plain Python.

A pool is plain data here: `drive` and `walk` have the depot first, and the other lists have an entry for each stop.
"""

from collections import defaultdict, deque
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product
from math import inf
from operator import le
from typing import NamedTuple

DEPOT = 0
TINY = 1e-9


class Van(NamedTuple):
    name: str
    capacity: float
    truck_cost: float
    hour_cost: float
    drive_cost: float
    seats: int = 0
    skilled: bool = True
    shift: float = inf


@dataclass(frozen=True)
class Tiny:
    drive: tuple
    walk: tuple
    service: tuple
    delivery: tuple
    pickup: tuple
    priority: tuple
    skill: tuple
    windows: tuple
    vans: tuple
    pins: tuple = ()
    reload: float | None = None
    helper_cost: float = 0.0


class Moment(NamedTuple):
    """In the middle of a call. `away` is the last stop of an outing under way, and `collected` is what it picked up."""

    place: int
    arrived: float
    leaves: float
    helper_ready: float
    left: frozenset
    away: int | None = None
    collected: float = 0.0
    late: float = 0.0
    driving: float = 0.0
    loaded: float = 0.0  # On this trip.
    gained: float = 0.0
    most_gained: float = 0.0


def best_fleet(tiny):
    """The unserved stops' priority and number, the lateness and overtime, and the cost."""
    stops = range(1, len(tiny.service) + 1)
    found = []
    for owners in product((None, *tiny.vans), repeat=len(stops)):
        pairs = list(zip(stops, owners, strict=True))
        if any(van and tiny.skill[stop - 1] and not van.skilled for stop, van in pairs):
            continue
        if any(owners[stop - 1] and owners[stop - 1].name != name for stop, name in tiny.pins):
            continue
        shares = [(van, frozenset(stop for stop, own in pairs if own == van)) for van in tiny.vans]
        days = [min(best_day(tiny, van, own, k) for k in range(van.seats + 1)) for van, own in shares if own]
        unserved = [tiny.priority[stop - 1] for stop, van in pairs if van is None]
        if all(cost < inf for _, cost in days):
            found.append((sum(unserved), len(unserved), round(sum(day[0] for day in days), 6), sum(d[1] for d in days)))
    return min(found)


@cache
def best_day(tiny, van, stops, helpers):
    """The least lateness and overtime, and then the least cost."""
    best = inf, inf
    waiting = deque([Moment(DEPOT, 0.0, 0.0, 0.0, stops)])
    seen = defaultdict(list)
    while waiting:
        now = waiting.popleft()
        clocks = now.arrived, now.leaves, now.helper_ready, now.late, now.driving, now.most_gained
        rivals = seen[now.place, now.left, now.away, now.collected, now.loaded, now.gained]
        if any(all(map(le, rival, clocks)) for rival in rivals):  # Being later or having driven more never helps.
            continue
        rivals.append(clocks)
        hourly = van.hour_cost + helpers * tiny.helper_cost
        end = now.leaves + tiny.drive[now.place][DEPOT]
        driving = now.driving + tiny.drive[now.place][DEPOT]
        rank = now.late + max(0.0, end - van.shift), van.truck_cost + (end * hourly + driving * van.drive_cost) / 3600
        if rank >= best or now.loaded + now.most_gained > van.capacity + TINY:
            continue
        if not now.left and now.away is None and now.place == DEPOT:
            best = rank if now.loaded + now.gained <= van.capacity + TINY else best
        else:
            waiting += _next_moments(tiny, now, stops, helpers, van.capacity)
    return best


def _served(tiny, stop, arrival):
    opens, closes = tiny.windows[stop - 1] or (0.0, inf)
    return max(arrival, opens) + tiny.service[stop - 1], max(0.0, arrival - closes)


def _next_moments(tiny, now, stops, helpers, capacity):
    here = now.place
    if here in now.left:
        done, late = _served(tiny, here, now.arrived)
        yield now._replace(
            leaves=max(now.leaves, done),
            left=now.left - {here},
            late=now.late + late,
            loaded=now.loaded + tiny.delivery[here - 1],
            gained=now.gained + tiny.pickup[here - 1] - tiny.delivery[here - 1],
        )
    if now.away is not None:
        back = max(now.arrived, now.helper_ready + tiny.walk[now.away][here])
        yield now._replace(
            leaves=max(now.leaves, back), helper_ready=back, away=None, gained=now.gained + now.collected
        )
    elif helpers:
        for size in range(1, len(now.left) + 1):
            yield from (_sent_out(tiny, now, outing) for outing in permutations(now.left, size))
    for there in (DEPOT, *(stops if helpers else now.left)):
        if there != here:
            arrived = now.leaves + tiny.drive[here][there]
            later = now._replace(
                place=there,
                arrived=arrived,
                leaves=arrived,
                helper_ready=arrived if now.away is None else now.helper_ready,
                driving=now.driving + tiny.drive[here][there],
                most_gained=max(now.most_gained, now.gained),
            )
            yield later
            fitted = later.loaded + later.most_gained <= capacity + TINY
            if there == DEPOT and tiny.reload is not None and now.away is None and now.left and fitted:
                ready = arrived + tiny.reload
                yield later._replace(arrived=ready, leaves=ready, helper_ready=ready, loaded=0, gained=0, most_gained=0)


def _sent_out(tiny, now, outing):
    clock = now.helper_ready
    late = now.late
    for before, stop in zip((now.place, *outing), outing, strict=False):
        clock, by = _served(tiny, stop, clock + tiny.walk[before][stop])
        late += by
    delivered = sum(tiny.delivery[stop - 1] for stop in outing)
    return now._replace(
        leaves=max(now.leaves, now.helper_ready),
        helper_ready=clock,
        left=now.left - set(outing),
        away=outing[-1],
        collected=sum(tiny.pickup[stop - 1] for stop in outing),
        late=late,
        loaded=now.loaded + delivered,
        gained=now.gained - delivered,
    )
