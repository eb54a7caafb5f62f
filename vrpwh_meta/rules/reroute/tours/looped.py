"""A lone driver's best loops for a given order: a shortest path, which cuts the order into calls and loops.

A step of the path serves the next stop at its door, or the next few on a loop. For each number of stops served, the
best day so far is followed for each of the best few places where the truck may then stand. The break is left out.
"""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.serving import start_of_service
from vrpwh_meta.rules.reroute.data.loops import fits_a_loop, may_park
from vrpwh_meta.rules.reroute.data.overheads import parking_time
from vrpwh_meta.rules.reroute.data.state import MEETING, drive_time, stop_at, walk_time
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records

FIXED_BASES = 3  # The next stop's own, and the two depots.
MOST_BASES = 12  # The days that are followed for each number of stops.
BASES_AHEAD, BASES_NEARBY = 4, 4  # Besides those, the truck may park at so many later stops, and nearby ones.
LONGEST_LOOP = 16  # Stops.
LATENESS_WEIGHT = 1e4
# The search for a price at which the driver walks little enough.
LIGHTEST_WALK = 1e-3
HEAVIEST_WALK = 1e3
HALVINGS = 10

# A day so far, with the driver at the truck. Its last step began after `start` stops, from the day `came` of those.
# `extra` is the part of its score that is not time.
DAY = np.dtype(
    [
        *((name, np.int64) for name in ("base", "start", "came", "on_foot")),
        *((name, np.float64) for name in ("now", "extra", "walk")),
    ]
)


def best_loops(state: State, order: Ints) -> Records:
    """The table of the best day in this order. The state only lends its times and terms."""
    days = np.empty((len(order) + 1, MOST_BASES), DAY)
    table = np.zeros(len(order), MEETING)
    most = state["route"]["max_walk"]
    if _cut(state, order, days, table, 0.0) <= most:
        return table
    too_light, enough = LIGHTEST_WALK, HEAVIEST_WALK
    for _ in range(HALVINGS):
        weight = (too_light * enough) ** 0.5
        if _cut(state, order, days, table, weight) <= most:
            enough = weight
        else:
            too_light = weight
    _cut(state, order, days, table, enough)
    return table


@kernel()
def _cut(state: State, order: Ints, days: Records, table: Records, walk_weight: float) -> float:
    """Fill in the table for a price on walking, and return how much the driver then walks."""
    count = len(order)
    for done in range(count + 1):
        for index in range(MOST_BASES):
            days[done, index].base = NOWHERE
            days[done, index].now = np.inf
            days[done, index].extra = days[done, index].walk = 0.0
    days[0, 0].base = count
    days[0, 0].now = 0.0
    for done in range(count):
        state.totals.meetings += 1
        for index in range(FIXED_BASES + MOST_BASES + BASES_AHEAD + BASES_NEARBY):
            base = _candidate(state, order, days, done, index)
            if base != NOWHERE and state.offered[base] != state.totals.meetings:
                state.offered[base] = state.totals.meetings
                _step(state, order, days, done, base, walk_weight)
    last = _way_to(state, days, count, state.route.home)[0]
    _trace(order, days, last, table)
    return days[count, last].walk


@kernel(inline=True)
def _candidate(state: State, order: Ints, days: Records, done: int, index: int) -> int:
    """The places to park for the next stop: its own, the depots, where the truck stands, and stops ahead and nearby."""
    stop = order[done]
    if index < FIXED_BASES:
        return stop_at(state, stop).base if index == 0 else len(order) if index == 1 else state.route.home
    index -= FIXED_BASES
    if index < MOST_BASES:
        return days[done, index].base
    index -= MOST_BASES
    if index < BASES_AHEAD:
        return stop_at(state, order[min(done + 1 + index, len(order) - 1)]).base
    index -= BASES_AHEAD
    return stop_at(state, state.nearby[stop, index]).base if index < state.route.nearby else NOWHERE


@kernel(inline=True)
def _way_to(state: State, days: Records, done: int, base: int) -> tuple[int, float]:
    """The day from which it is best to go and park at a place, and when the truck is then parked."""
    came = 0
    parked = least = np.inf
    for index in range(MOST_BASES):
        day = days[done, index]
        if day.base != NOWHERE:
            drive = drive_time(state, day.base, base)
            now = day.now + drive + parking_time(state, base, drive > 0 or done == 0)
            if now + day.extra < least:
                came = index
                parked = now
                least = now + day.extra
    return came, parked


@kernel(inline=True)
def _step(state: State, order: Ints, days: Records, done: int, base: int, walk_weight: float) -> None:
    """From one place, serve the next stop at its door, or on each loop that begins with it."""
    came, now = _way_to(state, days, done, base)
    extra = days[done, came].extra
    walked = days[done, came].walk
    if base == order[done]:
        starts, late = start_of_service(state, base, now)
        ends = starts + stop_at(state, base).service
        _follow(days, done + 1, base, done, came, False, ends, extra + LATENESS_WEIGHT * late, walked)
    here = base
    load = walk = service = 0.0
    for end in range(done, min(len(order), done + LONGEST_LOOP) if may_park(state, base) else done):
        stop = order[end]
        own = stop_at(state, stop)
        load += own.load
        walk += walk_time(state, here, stop)
        service += own.service
        needed = end == done and own.loop != 0 and base == own.base  # Without this loop there might be no day at all.
        if not (needed or (fits_a_loop(state, end + 1 - done, load) and walk + service <= state.route.max_outing)):
            return
        starts, late = start_of_service(state, stop, now + walk_time(state, here, stop))
        now = starts + own.service
        extra += LATENESS_WEIGHT * late
        back = walk_time(state, stop, base)
        if needed or walk + back + service <= state.route.max_outing:
            priced = extra + walk_weight * (walk + back) + state.route.grain * (end + 1 - done)  # A tie is for driving.
            _follow(days, end + 1, base, done, came, True, now + back, priced, walked + walk + back)
        here = stop


@kernel(inline=True)
def _follow(
    days: Records, done: int, base: int, start: int, came: int, on_foot: bool, now: float, extra: float, walk: float
) -> None:
    """Keep a day if it beats the one with the same base, or with none such, the worst."""
    rival = 0
    for index in range(MOST_BASES):
        day = days[done, index]
        if day.base == base:
            rival = index
            break
        if day.now + day.extra > days[done, rival].now + days[done, rival].extra:
            rival = index
    day = days[done, rival]
    if now + extra < day.now + day.extra:
        day.base = base
        day.start = start
        day.came = came
        day.on_foot = on_foot
        day.now = now
        day.extra = extra
        day.walk = walk


@kernel(inline=True)
def _trace(order: Ints, days: Records, index: int, table: Records) -> None:
    """Write out the day that ends with this one, with a group for each call."""
    done = len(order)
    while done:
        day = days[done, index]
        for position in range(day.start, done):
            row = table[position]
            row.stop = order[position]
            row.leave = row.rejoin = day.base
            row.base = day.base if day.on_foot else 0
            row.loop = order[day.start] + 1 if day.on_foot else 0
            row.opens = position == day.start and (position == 0 or days[position, day.came].base != day.base)
        done = day.start
        index = day.came
