"""Finds the one-helper groups that are profitable at given prices for the stops.

A group saves min(its helper's services, the anchor's service - the walk), and its profit is that less its
stops' prices. Only groups anchored at their ineligible or longest stop count, since no other anchor is better.
For each anchor and each pair of furthest stops, the stops between are a knapsack, solved by branch and bound.
"""

from typing import NamedTuple

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.route import Route, offset, trip_time
from vrpwh_meta.support.arrays import Floats, Ints, Records

SIDE = 128  # Candidates on each side of an anchor. With more, the anchor's bound is only its service.
SCAN = 2000
WORK_PER_CALL = 2_000_000

CANDIDATE = np.dtype(
    [
        ("stop", np.int64),
        ("service", np.float64),
        ("price", np.float64),
        ("offset", np.float64),
        ("by_ratio", np.int64),  # The rows in order of price per unit of service.
        ("inner", np.int64),  # Those of them that lie between the furthest stops.
        # The search's stack, in which row d describes the group after d inner stops.
        ("taken", np.int64),
        ("services", np.float64),
        ("prices", np.float64),
    ],
    align=True,
)
TALLY = np.dtype(
    [("columns", np.int64), ("full", np.int64), ("work", np.int64), ("least", np.float64), ("bound", np.float64)]
)


class Pricing(NamedTuple):
    """One pass over the anchors. Column c is `members[starts[c]:starts[c + 1]]`, with its anchor first."""

    prices: Floats
    least_profit: float
    keep_all: bool  # Every group that reaches `least_profit`, or only those that beat their anchor's best so far.
    work_limit: int  # Per anchor.
    bounds: Floats  # No group of an anchor that was left out has more profit than this.
    starts: Ints
    members: Ints
    savings: Floats
    rows: Records
    tally: Records


def begin_pricing(prices: Floats, least_profit: float, keep_all: bool, room: int, work_limit: int) -> Pricing:
    """A pass with room for so many columns."""
    return Pricing(
        prices=prices,
        least_profit=float(least_profit),
        keep_all=keep_all,
        work_limit=work_limit,
        bounds=np.full(len(prices), np.inf),
        starts=np.zeros(room + 1, np.int64),
        members=np.empty(12 * room + 2 * SIDE, np.int64),
        savings=np.empty(room),
        rows=np.zeros(2 * SIDE + 1, CANDIDATE),
        tally=np.zeros(1, TALLY)[0],
    )


@kernel()
def price(route: Route, pricing: Pricing, anchor: int) -> int:
    """Price the anchors from this one on for a short while, and return the next one."""
    tally, spent = pricing.tally, 0
    while anchor < len(route.stops) and spent < WORK_PER_CALL:
        tally.work, tally.least, tally.bound = 0, pricing.least_profit, -np.inf
        behind, count = _gather(route, pricing, anchor)
        # Rows 0 to behind - 1 lead away behind the anchor, and the rest ahead. An end of -1 means no stop.
        for back in range(-1, behind):
            for front in range(behind - 1, count):
                if not _search_span(route, pricing, anchor, behind, count, back, front if front >= behind else -1):
                    break
        pricing.bounds[anchor] = max(tally.bound, tally.least)
        spent += tally.work + 10
        anchor += 1
    return anchor


@kernel()
def _gather(route: Route, pricing: Pricing, anchor: int) -> tuple[int, int]:
    """List the anchor's candidates. Returns how many lie behind it, and how many there are."""
    rows, stops, size = pricing.rows, route.stops, len(route.stops)
    own = stops[anchor].service
    count = behind = seen = 0
    for direction in (-1, 1):
        behind, stop = count, anchor
        for step in range(size - 1 - seen):
            stop += direction
            if not 0 <= stop < size:
                if route.lap == np.inf:
                    break
                stop -= direction * size
            reach = offset(route, anchor, stop)
            if reach * direction < 0 or trip_time(route, 0.0, 0.0, abs(reach)) >= own:
                break
            if count - behind == SIDE or step == SCAN:
                pricing.tally.bound = own - pricing.prices[anchor]
                break
            seen += 1
            service = stops[stop].service
            follows = service < own or (service == own and stop > anchor) or not stops[anchor].eligible
            if stops[stop].eligible and service > 0 and follows:
                rows[count].stop, rows[count].service, rows[count].offset = stop, service, reach
                rows[count].price = pricing.prices[stop]
                count += 1
    for row in range(count):
        place = row
        while place > 0 and _ratio(rows, rows[place - 1].by_ratio) > _ratio(rows, row):
            rows[place].by_ratio = rows[place - 1].by_ratio
            place -= 1
        rows[place].by_ratio = row
    pricing.tally.work += seen + count * count // 4
    return behind, count


@kernel(inline=True)
def _ratio(rows: Records, row: int) -> float:
    return rows[row].price / rows[row].service


@kernel()
def _search_span(route: Route, pricing: Pricing, anchor: int, behind: int, count: int, back: int, front: int) -> bool:
    """Search the groups whose furthest stops are these rows. Returns False if the span is too wide to save time."""
    rows, tally = pricing.rows, pricing.tally
    walk = trip_time(route, 0.0, rows[back].offset if back >= 0 else 0.0, rows[front].offset if front >= 0 else 0.0)
    room = route.stops[anchor].service - walk
    if room <= 0:
        return False
    rows[0].services, rows[0].prices, ends = 0.0, pricing.prices[anchor], 0
    for end in (back, front):
        if end >= 0:
            rows[0].services += rows[end].service
            rows[0].prices += rows[end].price
            ends += 1
    tally.work += 1
    if ends == 0 or ends > route.carry or room - rows[0].prices <= tally.least:
        return True
    if tally.work > 2 * pricing.work_limit:
        tally.bound = max(tally.bound, room - rows[0].prices)
        return True
    inner = 0
    for rank in range(count):
        row = rows[rank].by_ratio
        if row < back or behind <= row < front:
            rows[inner].inner = row
            inner += 1
    tally.work += count

    _consider(pricing, anchor, back, front, 0, room)
    depth = candidate = 0
    while True:
        full = candidate == inner or depth + ends == route.carry or rows[depth].services >= room
        if full or _promise(rows, depth, candidate, inner, room) <= tally.least:
            if depth == 0:
                return True
            depth -= 1
            candidate = rows[depth].taken + 1
        elif tally.work > pricing.work_limit:
            tally.bound = max(tally.bound, _promise(rows, 0, 0, inner, room))
            return True
        else:
            rows[depth].taken = candidate
            rows[depth + 1].services = rows[depth].services + rows[rows[candidate].inner].service
            rows[depth + 1].prices = rows[depth].prices + rows[rows[candidate].inner].price
            depth += 1
            candidate += 1
            tally.work += 4
            _consider(pricing, anchor, back, front, depth, room)


@kernel(inline=True)
def _promise(rows: Records, depth: int, candidate: int, inner: int, room: float) -> float:
    """The most profit that the candidates from this one on could bring, if stops could be split."""
    profit = min(rows[depth].services, room) - rows[depth].prices
    room -= rows[depth].services
    while candidate < inner and room > 0:
        row = rows[candidate].inner
        if rows[row].price >= rows[row].service:
            break
        profit += min(room, rows[row].service) * (1 - _ratio(rows, row))
        room -= rows[row].service
        candidate += 1
    return profit


@kernel()
def _consider(pricing: Pricing, anchor: int, back: int, front: int, depth: int, room: float) -> None:
    """Record the group on the stack if it is profitable enough."""
    rows, tally = pricing.rows, pricing.tally
    saving = min(rows[depth].services, room)
    profit = saving - rows[depth].prices
    if profit <= tally.least:
        return
    for level in range(depth):
        if rows[depth].services - rows[rows[rows[level].taken].inner].service >= room:
            return  # It saves as much without that stop.
    if not pricing.keep_all:
        tally.least = profit
    end = pricing.starts[tally.columns]
    if tally.columns == len(pricing.savings) or end + depth + 3 > len(pricing.members):
        tally.bound, tally.full = max(tally.bound, profit), 1
        tally.work += pricing.work_limit
        return
    pricing.members[end] = anchor
    for level in range(-2, depth):
        row = back if level == -2 else front if level == -1 else rows[rows[level].taken].inner
        if row >= 0:
            end += 1
            pricing.members[end] = rows[row].stop
    pricing.savings[tally.columns] = saving
    tally.columns += 1
    pricing.starts[tally.columns] = end + 1
