"""A lower bound for every legal plan, whatever its crew, carry and windows.

Nobody can be at a stop before the quickest way out to one, or later than the quickest way back from one. Between
those times the truck and the walkers together reach every stop, so their ways hold a spanning tree, and they do all the
services. Weigh the driver's time by w and each of the k helpers' by (1 - w) / k, which sum to the length of the day.
Each leg and service then costs at least the lesser of its two weighted times.
"""

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.support.arrays import Floats

WEIGHTS = (0.0, 0.15, 0.35, 0.6, 1.0)  # From an even share for the driver to all of the weight.
ONE_WEIGHT_ABOVE = 500  # Stops.


def tree_bound(problem: Problem, eligible: NDArray[np.bool_]) -> float:
    """The best over a few weights, or the day that any one stop takes, if that is longer."""
    instance, helpers = problem.instance, problem.helpers
    drive, walk, home, _ = instance.travel
    count, service = len(instance), instance.service
    walk = walk if eligible.any() else drive
    either, stops = np.minimum(drive, walk), slice(1, count + 1)
    out, back = _distances(either, 0, False)[stops], _distances(either, home, True)[stops]
    opens = np.array([own[0][0] if own else 0.0 for own in instance.windows or [()]])
    bound = (np.maximum(out, opens) + service + back).max()

    # A depot is one node with the end depot. A leg from it counts only after the time at which any stop is reached.
    trees = []
    for times in drive, walk:
        legs = np.minimum(times[: count + 1, : count + 1], times[: count + 1, : count + 1].T)
        legs[0, 1:] = legs[1:, 0] = np.maximum(0.0, np.minimum(times[0, stops], times[home, stops]) - out.min())
        trees.append(legs)
    even = 1 / (helpers + 1)
    for weight in (1.0,) if not eligible.any() else WEIGHTS[:1] if count > ONE_WEIGHT_ABOVE else WEIGHTS:
        driver = even + (1 - even) * weight
        helper = (1 - driver) / helpers if eligible.any() else driver
        services = driver * service[~eligible].sum() + min(driver, helper) * service[eligible].sum()
        tree = _spanning_tree(trees[0], trees[1], driver, helper, np.full(count + 1, np.inf))
        bound = max(bound, out.min() + back.min() + services + tree)
    return float(bound)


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


@kernel()
def _spanning_tree(drive: Floats, walk: Floats, driver: float, helper: float, reach: Floats) -> float:
    """By Prim's method. A node in the tree has a negative `reach`."""
    node, length = 0, 0.0
    for _ in range(len(reach) - 1):
        reach[node], nearest, least = -1.0, 0, np.inf
        for other in range(len(reach)):
            if reach[other] >= 0:
                on_foot = helper * walk[node, other] if walk[node, other] < np.inf else np.inf
                reach[other] = min(reach[other], driver * drive[node, other], on_foot)
                if reach[other] < least:
                    nearest, least = other, reach[other]
        if least == np.inf:
            break
        node, length = nearest, length + least
    return length
