"""A tour for the truck alone that keeps the windows: annealing, in which lateness weighs more and more.

A move rewrites a run of the tour. The replay starts there, and stops as soon as the outcome is certain.
"""

import math
from typing import NamedTuple

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.costs.serving import start_of_service
from vrpwh_meta.rules.reroute.data.overheads import (
    parking_time,
)
from vrpwh_meta.rules.reroute.data.state import drive_time, stop_at
from vrpwh_meta.search.state import State, random
from vrpwh_meta.support.arrays import Floats, Ints, Records

DRIVE_SHARE = 0.1  # Of the score. Waiting for a window hides what a move saves before it, and this shows it.
SHORT_HOP = 12  # Positions.

# The truck as it leaves a call: the time, and the lateness and driving so far.
CALL = np.dtype([("place", np.int64), ("time", np.float64), ("lateness", np.float64), ("driven", np.float64)])


class TimedTour(NamedTuple):
    """A search in progress, from depot to depot. `least` holds the lateness and makespan of `best`."""

    calls: Records
    trial: Ints
    position: Ints
    best: Ints
    least: Floats


def begin_timed_tour(state: State, order: Ints) -> TimedTour:
    """A search that stands at an order. The state only lends its times, windows and dice."""
    places = np.concatenate(([len(order)], order, [state["route"]["home"]]))
    calls = np.zeros(len(places), CALL)
    calls["place"] = places
    tour = TimedTour(calls, places.copy(), np.zeros(len(places), np.int64), order.copy(), np.full(2, np.inf))
    _adopt(state, tour, 1, len(order))
    return tour


@kernel()
def anneal(state: State, tour: TimedTour, trials: int, temperature: float, weight: float) -> None:
    """Try so many moves, with lateness at this weight."""
    calls, trial, count = tour.calls, tour.trial, len(tour.best)
    for _ in range(trials if count > 1 else 0):
        one = 1 + int(random(state) * count)
        if random(state) < 0.5:
            other = tour.position[state.nearby[calls[one].place, int(state.route.nearby * random(state) ** 2)]]
        else:
            other = min(count, max(1, one + int((2 * random(state) - 1) * SHORT_HOP)))
        first, last = min(one, other), max(one, other)
        if first == last:
            continue
        length, kind = last - first + 1, random(state)
        # Reverse the run, or turn it so that a few stops from one end come to the other.
        turn = 1 + int(random(state) ** 3 * min(length - 1, 3 if kind < 0.8 else length))
        turn = turn if random(state) < 0.5 else length - turn
        reversing = kind < 0.2
        limit = -temperature * math.log(1 - random(state))
        if _extra_drive(state, tour, first, last, 0 if reversing else turn) > limit + _room(state, tour, weight):
            continue
        for step in range(length):
            source = last - step if reversing else first + step + turn - (length if step + turn >= length else 0)
            trial[first + step] = calls[source].place
        if state.route.parks or state.route.break_:
            passes = _passes(state, tour, first, last, limit, weight, True)
        else:
            passes = _passes(state, tour, first, last, limit, weight, False)
        if passes:
            _adopt(state, tour, first, last)


@kernel(inline=True)
def _room(state: State, tour: TimedTour, weight: float) -> float:
    """The most that a move could gain besides driving: all the lateness, and all the waiting."""
    end = tour.calls[len(tour.calls) - 1]
    return weight * end.lateness + end.time - end.driven


@kernel(inline=True)
def _extra_drive(state: State, tour: TimedTour, first: int, last: int, turn: int) -> float:
    """A reversal, which has no `turn`, is taken to cost the same both ways."""
    calls = tour.calls
    before, start, end, after = calls[first - 1].place, calls[first].place, calls[last].place, calls[last + 1].place
    extra = -drive_time(state, before, start) - drive_time(state, end, after)
    if turn == 0:
        return extra + drive_time(state, before, end) + drive_time(state, start, after)
    new_end, new_start = calls[first + turn - 1].place, calls[first + turn].place
    extra += drive_time(state, end, start) - drive_time(state, new_end, new_start)
    return extra + drive_time(state, before, new_start) + drive_time(state, new_end, after)


@kernel(inline=True)
def _leg(state: State, here: int, there: int, time: float, terms: bool) -> tuple[float, float, float]:
    """When the truck leaves the next place, how late it was there, and its time on duty on the way.

    Parking and the break count only with `terms`. The innermost loop is compiled both ways, and is quicker without.
    """
    busy, park, service = drive_time(state, here, there), 0.0, 0.0
    time, late = _after_any_break(state, time, time + busy) if terms else (time + busy, 0.0)
    if there < state.totals.stops:
        park = parking_time(state, there, terms and (busy > 0 or here == state.totals.stops))
        starts, stop_late = start_of_service(state, there, time + park if terms else time)
        service = stop_at(state, there).service
        time, break_late = _after_any_break(state, time, starts + service) if terms else (starts + service, 0.0)
        late += stop_late + break_late
    return time, late, busy + park + service


@kernel(inline=True)
def _after_any_break(state: State, begins: float, ends: float) -> tuple[float, float]:
    """Here the break follows the drive or service in which its window opens, or else goes before it to be in time."""
    window, length = state.route.break_window, state.route.break_
    if not (length and begins <= max(0.0, window.opens) < ends):
        return ends, 0.0
    if ends <= window.deadline:
        return ends + length, 0.0
    starts = max(begins, window.opens)
    return starts + length + (ends - begins), max(0.0, starts - window.closes)


@kernel(inline=True)
def _passes(state: State, tour: TimedTour, first: int, last: int, limit: float, weight: float, terms: bool) -> bool:
    calls, end = tour.calls, tour.calls[len(tour.calls) - 1]
    start = calls[first - 1]
    here, time, lateness, driven = start.place, start.time, start.lateness, start.driven
    for index in range(first, len(calls)):
        there = tour.trial[index] if index <= last else calls[index].place
        time, late, busy = _leg(state, here, there, time, terms)
        here, lateness, driven = there, lateness + late, driven + busy
        if weight * (lateness - end.lateness) > limit + end.time - end.driven + state.route.scale:
            return False
        if index > last and (time == calls[index].time or index == len(calls) - 1):
            old = calls[index]
            later = (1 - DRIVE_SHARE) * (time - old.time) + DRIVE_SHARE * (driven - old.driven)
            return later + weight * (lateness - old.lateness) <= limit
    return False


@kernel()
def _adopt(state: State, tour: TimedTour, first: int, last: int) -> None:
    calls = tour.calls
    for index in range(first, len(calls)):
        call, before = calls[index], calls[index - 1]
        call.place = tour.trial[index] if index <= last else call.place
        tour.position[call.place] = index
        call.time, late, busy = _leg(state, before.place, call.place, before.time, True)
        call.lateness, call.driven = before.lateness + late, before.driven + busy
    end = calls[len(calls) - 1]
    lateness = np.rint(end.lateness / state.route.grain)
    if lateness < tour.least[0] or (lateness == tour.least[0] and end.time < tour.least[1]):
        tour.least[0], tour.least[1] = lateness, end.time
        for index in range(len(tour.best)):
            tour.best[index] = calls[index + 1].place
