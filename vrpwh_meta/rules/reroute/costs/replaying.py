"""Plays a whole day through, with its windows, and finds the best time for the break."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.timing import pass_through
from vrpwh_meta.rules.reroute.data.state import CLOSING, LIBRARY, OPENING, REPLAYED, drive_time, group_at
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE, Records

# The rows of `days`: with no break so far, with the best break so far, and with a break just now.
UNRESTED, RESTED, TRIED = 0, 1, 2
ANY_GAP = -2


@LIBRARY.kernel()
def advance(state: State, row: int, group: int) -> None:
    """Take one of the `days` through a group."""
    day = state.days[row]
    for person in range(state.route.helpers + 1):
        state.crew[person].available = day.available[person]
    state.sums.lateness = day.lateness
    day.now = pass_through(state, group, day.now, True)
    day.lateness = state.sums.lateness
    for person in range(state.route.helpers + 1):
        day.available[person] = state.crew[person].available


@LIBRARY.kernel()
def _replay_with_break(state: State, most_lateness: float, only_gap: int) -> bool:
    """The break falls between two groups. Of the days that have had it, only the best so far is followed."""
    window, unrested, rested = state.route.break_window, state.days[UNRESTED], state.days[RESTED]
    begin_day(state, unrested, NOWHERE, 0.0, 0.0)
    rested.lateness = np.inf
    group, gap, may_wait = OPENING, 0, True
    while group != CLOSING:
        group, ready, lateness = group_at(state, group).next, unrested.now, unrested.lateness
        if rested.lateness < np.inf:
            advance(state, RESTED, group)
        if may_wait:
            advance(state, UNRESTED, group)
            if unrested.now > window.opens and (only_gap == ANY_GAP or only_gap == gap):
                _try_break(state, group, gap, ready, lateness)
            may_wait = gap != only_gap and unrested.lateness + unrested.now - window.deadline <= rested.lateness
        if min(rested.lateness, unrested.lateness if may_wait else np.inf) > most_lateness:
            return False
        gap += 1
    if may_wait and unrested.now <= window.deadline:
        copy_day(state, rested, unrested)
    state.sums.makespan = rested.now
    state.sums.lateness = rested.lateness
    state.sums.break_gap = rested.gap
    state.sums.break_on_arrival = rested.on_arrival
    return True


@kernel(inline=True)
def _try_break(state: State, group: int, gap: int, ready: float, lateness: float) -> None:
    """Before a group: on arrival where it leaves, which wastes no time, or if that is late then before the drive."""
    window, tried, rested = state.route.break_window, state.days[TRIED], state.days[RESTED]
    drive = drive_time(state, group_at(state, group_at(state, group).prev).rejoin, group_at(state, group).leave)
    tried.on_arrival = ready + drive <= window.deadline
    driven = drive if tried.on_arrival else 0.0
    starts = max(ready + driven, window.opens)
    lateness += starts - window.closes if starts > window.deadline else 0.0
    begin_day(state, tried, gap, starts + state.route.break_ - driven, lateness)
    advance(state, TRIED, group)
    later = tried.lateness - rested.lateness
    if later < -state.route.grain or (later <= state.route.grain and tried.now < rested.now):
        copy_day(state, rested, tried)


@kernel(inline=True)
def begin_day(state: State, day: Records, gap: int, now: float, lateness: float) -> None:
    """With everyone aboard."""
    day.gap, day.now, day.lateness = gap, now, lateness
    for person in range(state.route.helpers + 1):
        day.available[person] = now


@kernel(inline=True)
def copy_day(state: State, day: Records, other: Records) -> None:
    """Make a day the same as another."""
    day.gap, day.on_arrival, day.now, day.lateness = other.gap, other.on_arrival, other.now, other.lateness
    for person in range(state.route.helpers + 1):
        day.available[person] = other.available[person]


@LIBRARY.kernel()
def _replay_without_break(state: State, most_lateness: float) -> bool:
    for person in range(state.route.helpers + 1):
        state.crew[person].available = 0.0
    group, now, state.sums.lateness = OPENING, 0.0, 0.0
    while group != CLOSING:
        group = group_at(state, group).next
        now = pass_through(state, group, now, True)
        if state.sums.lateness > most_lateness:
            return False
    state.sums.makespan = now
    return True


@kernel(inline=True)
def replay(state: State, most_lateness: float) -> bool:
    """Put the true makespan and lateness in the sums. Gives up, and returns False, past so much lateness."""
    sums, finished = state.sums, True
    sums.makespan, sums.lateness = sums.plain, 0.0
    if state.route.timed:
        state.totals.effort += 4 * state.totals.stops
        if state.route.break_:
            finished = _replay_with_break(state, most_lateness, ANY_GAP)
        else:
            finished = _replay_without_break(state, most_lateness)
    if finished:
        sums.known = REPLAYED
    return finished


@LIBRARY.kernel()
def schedule(state: State) -> None:
    """Note the start of every service of a replayed solution. A replay itself skips the lanes with no window."""
    sums = state.sums
    makespan, lateness, state.totals.scheduled = sums.makespan, sums.lateness, 1
    state.totals.effort += 8 * state.totals.stops
    if state.route.break_:
        _replay_with_break(state, np.inf, ANY_GAP)
        _replay_with_break(state, np.inf, sums.break_gap)
    else:
        _replay_without_break(state, np.inf)
    sums.makespan, sums.lateness = makespan, lateness  # Which would otherwise change by rounding.
