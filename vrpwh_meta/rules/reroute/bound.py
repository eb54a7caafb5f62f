"""A lower bound for every legal plan, whatever its crew, carry and windows.

Nobody can be at a stop before the quickest way out to one, or later than the quickest way back from one. Between
those times the truck and the walkers together reach every stop, so their ways hold a spanning tree, and they do all the
services. Weigh the driver's time by w and each of the k helpers' by (1 - w) / k, which sum to the length of the day.
Each leg and service then costs at least the lesser of its two weighted times. The driver's service includes
parking, and a day that must go on past the break's window includes the break.

A driver who walks loops takes the quicker of the drive and the walk on each leg. Each stop then still costs its
parking, or else what the walk to it takes beyond that.
"""

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rounding import exceeds
from vrpwh_meta.support.arrays import Floats

WEIGHTS = (0.0, 0.15, 0.35, 0.6, 1.0)  # From an even share for the driver to all of the weight.
ONE_WEIGHT_ABOVE = 500  # Stops.


def tree_bound(problem: Problem, eligible: NDArray[np.bool_]) -> float:
    """The best over a few weights, or the day that any one stop takes, if that is longer."""
    instance, helpers = problem.instance, problem.helpers
    drive, walk, home, _ = instance.travel
    count, service = len(instance), instance.service
    walk = walk if eligible.any() or problem.driver_loops else drive
    stops = slice(1, count + 1)
    from_start, from_end = np.minimum(drive[[0, home]], walk[[0, home]])
    to_start, to_end = np.minimum(drive[:, [0, home]], walk[:, [0, home]]).T
    # The day may pass through the other depot first or last.
    least_out = min(from_start[stops].min(), from_start[home] + from_end[stops].min())
    least_back = min(to_end[stops].min(), to_start[stops].min() + to_end[0])

    parking = _least_parking(problem, drive)
    if problem.driver_loops:
        parking = np.minimum(parking, _least_extra_walk(problem, least_out))
        drive = np.minimum(drive, walk)

    # A depot is one node with the end depot. A leg from it counts only after the time at which any stop is reached.
    by_truck, on_foot = (np.maximum(0.0, times[[0, home], stops].min(axis=0) - least_out) for times in (drive, walk))
    bound, even = 0.0, 1 / (helpers + 1)
    for weight in (1.0,) if not eligible.any() else WEIGHTS[:1] if count > ONE_WEIGHT_ABOVE else WEIGHTS:
        driver = even + (1 - even) * weight
        helper = (1 - driver) / helpers if eligible.any() else driver
        by_driver = driver * (service + parking)
        services = np.where(eligible, np.minimum(by_driver, helper * service), by_driver).sum()
        tree = _spanning_tree(drive, walk, driver, helper, by_truck, on_foot, np.empty(count))
        bound = max(bound, least_out + least_back + services + tree)
    if problem.break_span is not None and exceeds(bound, problem.break_span[1]):
        bound += problem.break_

    opens = np.array([own[0][0] if own else 0.0 for own in instance.windows or [()]])
    if (np.maximum(from_start[stops], opens) + service + to_end[stops]).max() > bound:  # Short cuts only lower this.
        either = np.minimum(drive, walk)
        out, back = _distances(either, 0, False)[stops], _distances(either, home, True)[stops]
        bound = max(bound, (np.maximum(out, opens) + service + back).max())
    return float(bound)


def _least_parking(problem: Problem, drive: Floats) -> Floats:
    """The driver parks at a stop, unless it can be reached in no time from some other place."""
    parking = problem.parking
    if not parking.any():
        return parking
    waived = np.count_nonzero(drive[:, 1 : len(parking) + 1] == 0, axis=0) > 1
    return np.where(waived & (parking < np.inf), 0.0, parking)


def _least_extra_walk(problem: Problem, least_out: float) -> Floats:
    """By stop, the least part of a walk to it that neither the tree nor the way out from a depot accounts for."""
    drive, walk, home, _ = problem.instance.travel
    counted = np.minimum(drive, walk)
    counted[[0, home]] = np.maximum(counted[[0, home]], least_out)
    extra = np.subtract(walk, counted, out=np.full(walk.shape, np.inf), where=walk < np.inf)
    np.fill_diagonal(extra, np.inf)
    return np.maximum(0.0, extra.min(axis=0))[1 : len(problem.instance) + 1]


def _distances(times: Floats, source: int, backward: bool) -> Floats:
    found = np.full(len(times), np.inf)
    found[source] = 0.0
    _dijkstra(times, backward, found, np.zeros(len(times)))
    return found


@kernel()
def _dijkstra(times: Floats, backward: bool, found: Floats, done: Floats) -> None:
    for _ in range(len(found)):
        nearest, least = 0, np.inf
        for place in range(len(found)):
            if found[place] + done[place] < least:
                nearest, least = place, found[place]
        done[nearest] = np.inf
        for place in range(len(found)):
            if found[place] > least:
                found[place] = min(found[place], least + (times[place, nearest] if backward else times[nearest, place]))


@kernel(inline=True)
def _weighted(drive: float, walk: float, driver: float, helper: float) -> float:
    return min(driver * drive, helper * walk) if walk < np.inf else driver * drive


@kernel()
def _spanning_tree(
    drive: Floats, walk: Floats, driver: float, helper: float, by_truck: Floats, on_foot: Floats, reach: Floats
) -> float:
    """By Prim's method, from the depot with these legs. A stop in the tree has a negative `reach`."""
    length, nearest = 0.0, 0
    for stop in range(len(reach)):
        reach[stop] = _weighted(by_truck[stop], on_foot[stop], driver, helper)
        nearest = stop if reach[stop] < reach[nearest] else nearest
    least = reach[nearest]
    while least < np.inf:
        here, reach[nearest], length, least = nearest + 1, -1.0, length + least, np.inf
        for stop in range(len(reach)):
            if reach[stop] >= 0:
                there = stop + 1
                driven, walked = min(drive[here, there], drive[there, here]), min(walk[here, there], walk[there, here])
                reach[stop] = min(reach[stop], _weighted(driven, walked, driver, helper))
                if reach[stop] < least:
                    nearest, least = stop, reach[stop]
    return length
