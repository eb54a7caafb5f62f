"""An instance's times as the search uses them: the truck's quickest ways, and which stops are near each other.

Here a stop's place is its own number. The depot comes after the stops, and then the end depot if that is another.
"""

import itertools
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.rules.reroute.data.nearness import nearest, neighbors
from vrpwh_meta.support.arrays import Floats, Ints

EVERY_SHORT_CUT_UP_TO = 400  # Places. With more, a short cut must go from each place to one of its nearest.
FIRST_HOPS = 12
ROUNDING = 1e-12

Hops = NDArray[np.int16]


class Ways(NamedTuple):
    """Where there is no way the time is `no_way`, which is more than any real plan costs."""

    times: Floats  # The next two in one array, which all the states share.
    drive: Floats  # By way of other places, where that is quicker.
    walk: Floats
    first_hop: Hops  # Where the truck goes first, on its way from one place to another.
    home: int
    no_way: float
    drivable: NDArray[np.bool_]  # By stop: whether the truck can get there and home again.
    drop: Ints  # By stop: where the truck is best placed to set a helper down for it. As a rule, there.
    pick_up: Ints
    nearby: Ints  # By stop, nearest first.
    near_leg: float  # A typical drive from a stop to one of its nearest.


_known: WeakKeyDictionary[Instance, tuple[float, Ways]] = WeakKeyDictionary()


def ways_of(instance: Instance, overhead: float) -> Ways:
    """Worked out once for an instance, for as long as the most that the terms add to a stop stays the same."""
    known = _known.get(instance)
    if known is None or known[0] != overhead:
        known = _known[instance] = overhead, _lay_out(instance, overhead)
    return known[1]


def _lay_out(instance: Instance, overhead: float) -> Ways:
    count, travel = len(instance), instance.travel
    drive, walk = times = np.empty((2, *travel.drive.shape))
    first_hop, home = _quickest(travel.drive, count, drive), len(drive) - 1
    _depot_last(travel.walk, count, walk)
    standing = (drive[count] < np.inf) & (drive[:, home] < np.inf)
    drop, pick_up = np.arange(count, dtype=np.int64), np.arange(count, dtype=np.int64)
    for stop in np.flatnonzero(~standing[:count]):
        drop[stop], pick_up[stop] = (np.where(standing, way, np.inf).argmin() for way in (walk[:, stop], walk[stop]))

    # No sensible day is longer than a drive to each stop in turn, with a walk to those that need one.
    walks = walk[:count][~standing[:count]], walk[:, :count][:, ~standing[:count]]
    longest = sum(float(own.max(initial=0, where=own < np.inf)) for own in (drive, *walks))
    waits = [max(own[-1][0], -own[-1][1], 0.0) for own in instance.windows or () if own]  # Or lateness from the start.
    horizon = (count + 1) * (longest + overhead) + instance.service.sum() + max(waits, default=0.0)
    no_way = float(8 * horizon) or 1.0
    np.minimum(times, no_way, out=times)
    nearby, near_leg = neighbors(drive, walk, count, no_way)
    return Ways(times, drive, walk, first_hop, home, no_way, standing[:count], drop, pick_up, nearby, near_leg)


def _quickest(direct: Floats, count: int, drive: Floats) -> Hops:
    """Fill in `drive`, and give the first hops. Further hops are tried for as long as the near ones miss a place."""
    size = len(direct)
    first_hop = np.empty((size, size), np.int16)
    for width in (FIRST_HOPS, 5 * FIRST_HOPS, size) if size > EVERY_SHORT_CUT_UP_TO else (size,):
        _depot_last(direct, count, drive)
        first_hop[:] = np.arange(size, dtype=np.int16)
        hops = nearest(drive, width)
        _shorten(np.take_along_axis(drive, hops, axis=1), drive, first_hop, hops, np.zeros(size, np.int64))
        if _misses_no_place(drive):
            break
    return first_hop


def _misses_no_place(drive: Floats) -> bool:
    """Whether each place has a way to wherever its ways lead on to."""
    ways = drive < np.inf
    packed = np.packbits(ways, axis=1)
    distinct = {row.tobytes(): place for place, row in enumerate(packed)}
    return all(np.bitwise_or.reduce(packed[ways[place]]).tobytes() == row for row, place in distinct.items())


@kernel()
def _shorten(legs: Floats, drive: Floats, first_hop: Hops, hops: Ints, changed: Ints) -> None:
    """By Bellman and Ford, for all ends at once. `changed` has the last turn in which each row did."""
    size, turn, last_change = len(drive), 0, 0
    every_hop = hops.shape[1] == size - 1
    while last_change == turn:
        turn += 1
        for step in range(size):
            here = step if turn % 2 else size - 1 - step
            for rank in range(hops.shape[1]):
                hop, leg = hops[here, rank], legs[here, rank]
                # A hop that is itself no quickest way may be needed still, unless the quicker way's hop is tried too.
                if changed[hop] < turn - 1 or leg == np.inf or (every_hop and leg > drive[here, hop]):
                    continue
                if _go_by(hop, leg, drive[hop], drive[here], first_hop[here]):
                    changed[here] = last_change = turn


@kernel()
def _go_by(hop: int, leg: float, onward: Floats, times: Floats, first_hop: Hops) -> bool:
    """Shorten one place's ways by a hop. The loop has no branches, so that it is vectorized."""
    shortened = False
    for there in range(len(times)):
        old, new, old_hop = times[there], leg + onward[there], first_hop[there]
        quicker = new * (1 + ROUNDING) < old
        times[there], first_hop[there] = new if quicker else old, hop if quicker else old_hop
        shortened |= quicker
    return shortened


def _depot_last(matrix: Floats, count: int, into: Floats) -> None:
    parts = (slice(1, count + 1), slice(count)), (slice(1), slice(count, count + 1)), (slice(count + 1, None),) * 2
    for (rows, new_rows), (columns, new_columns) in itertools.product(parts, repeat=2):
        into[new_rows, new_columns] = matrix[rows, columns]
