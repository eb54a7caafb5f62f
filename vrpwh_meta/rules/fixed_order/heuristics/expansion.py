"""Neighbor expansion and its randomized form: fix the trip with the least slack, again and again.

A step can only shrink other neighborhoods, so a slack on record is never too high. It is therefore looked
at again only when it is the least, and the neighborhoods that no step changed are never recomputed twice.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.fixed_order.heuristics.trips import (
    FIT_TOLERANCE,
    NEIGHBOR,
    SCAN_LIMIT,
    SUBSET_LIMIT,
    best_trip,
    neighbors_around,
    random_trip,
)
from vrpwh_meta.rules.fixed_order.route import Route
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.dice import Dice, new_dice
from vrpwh_meta.support.arrays import Floats, Ints, Records

ANCHOR = -1
STEPS_PER_CALL = 256
_UNUSED_DICE = new_dice(np.random.default_rng(0))


class Expansion(NamedTuple):
    """An expansion in progress. The arrays run parallel to `stops`, which is sorted."""

    stops: Ints
    anchor: Ints
    role: Ints  # 0 while the stop remains, then ANCHOR or its helper's number.
    slack: Floats
    least: Ints  # A tournament tree over `slack`, whose root is entry 1.
    rows: Records
    samples: int  # Random trips per stop, or 0 for the longest trip.
    salt: int


def neighbor_expansion(route: Route, halted: Callable[[], bool] = bool) -> Assignment:
    """Expand over the whole route. The driver gets the remaining stops if halted."""
    expansion = begin_expansion(np.arange(len(route.stops), dtype=np.int64), 0, 0)
    while expand(route, expansion, _UNUSED_DICE, STEPS_PER_CALL) and not halted():
        pass
    return Assignment(expansion.anchor, np.maximum(expansion.role, 0))


@kernel(allocates=True)
def begin_expansion(stops: Ints, samples: int, salt: int) -> Expansion:
    """An expansion in which all of `stops` remain, and no slack is known yet."""
    leaves = 1
    while leaves < len(stops):
        leaves *= 2
    slack, least = np.empty(leaves), np.empty(2 * leaves, np.int64)
    anchor, role = np.empty(len(stops), np.int64), np.empty(len(stops), np.int64)
    for index in range(leaves):
        slack[index], least[leaves + index] = (-np.inf if index < len(stops) else np.inf), index
    for node in range(leaves - 1, 0, -1):
        least[node] = least[2 * node]
    for index in range(len(stops)):
        anchor[index], role[index] = stops[index], 0
    rows = np.empty(min(len(stops), 2 * SCAN_LIMIT) + 1, NEIGHBOR)
    return Expansion(stops, anchor, role, slack, least, rows, samples, salt)


@kernel()
def expand(route: Route, expansion: Expansion, dice: Dice, steps: int) -> bool:
    """Look at up to `steps` anchors, and say whether any remain. `dice` is scratch, and gets reseeded."""
    for _ in range(steps):
        index = expansion.least[1]
        if expansion.slack[index] == np.inf:
            return False
        count, slack = _choose_trip(route, expansion, index, dice)
        if count == 0 or slack > expansion.slack[index] + FIT_TOLERANCE:
            _record(expansion, index, slack)
            continue
        expansion.role[index] = ANCHOR
        _record(expansion, index, np.inf)
        for helper in range(1, route.helpers + 1):
            if helper > 1:
                count, _ = _choose_trip(route, expansion, index, dice)
            for row in range(count):
                if expansion.rows[row].chosen:
                    member = expansion.rows[row].key
                    expansion.anchor[member], expansion.role[member] = expansion.stops[index], helper
                    _record(expansion, member, np.inf)
    return True


@kernel()
def _choose_trip(route: Route, expansion: Expansion, index: int, dice: Dice) -> tuple[int, float]:
    """The number of neighbors, with the trip marked among them, and its slack."""
    anchor = expansion.stops[index]
    count = neighbors_around(route, expansion.stops, expansion.role, index, expansion.rows)
    if count == 0:
        return 0, np.inf
    if expansion.samples == 0:
        trip = best_trip(route, anchor, expansion.rows, count, True, SUBSET_LIMIT)
    else:
        # An unchanged neighborhood gives the same samples again, so no trip needs storing.
        dice.word = expansion.salt + index
        trip = random_trip(route, anchor, expansion.rows, count, expansion.samples, dice)
    return count, route.stops[anchor].service - trip


@kernel()
def _record(expansion: Expansion, index: int, slack: float) -> None:
    expansion.slack[index] = slack
    node = (len(expansion.slack) + index) // 2
    while node > 0:
        earlier, later = expansion.least[2 * node], expansion.least[2 * node + 1]
        clearly_less = expansion.slack[later] < expansion.slack[earlier] - FIT_TOLERANCE
        expansion.least[node] = later if clearly_less else earlier
        node //= 2
