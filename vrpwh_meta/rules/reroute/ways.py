"""An instance's times as the search uses them: the truck's quickest ways, and which stops are near each other.

Here a stop's place is its own number. The depot comes after the stops, and then the end depot if that is another.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.arrays import Floats, Ints

NEARBY = 24  # Stops that count as near a stop.
EVERY_SHORT_CUT_UP_TO = 400  # Places. With more, a short cut must go from each place to one of its nearest.
FIRST_HOPS = 12
ROUNDING = 1e-12

Hops = NDArray[np.int16]


class Ways(NamedTuple):
    """Where there is no way the time is `no_way`, which is more than any real plan costs."""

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


def ways_of(instance: Instance, handover: float) -> Ways:
    """Worked out once for an instance, for as long as the handover stays the same."""
    known = _known.get(instance)
    if known is None or known[0] != handover:
        known = _known[instance] = handover, _lay_out(instance, handover)
    return known[1]


def _lay_out(instance: Instance, handover: float) -> Ways:
    count, travel = len(instance), instance.travel
    direct, walk = _depot_last(travel.drive, count), _depot_last(travel.walk, count)
    home = len(direct) - 1
    drive, first_hop = _quickest(direct, count, home)
    standing = (drive[count] < np.inf) & (drive[:, home] < np.inf)
    drop, pick_up = np.arange(count, dtype=np.int64), np.arange(count, dtype=np.int64)
    for stop in np.flatnonzero(~standing[:count]):
        drop[stop], pick_up[stop] = (np.where(standing, way, np.inf).argmin() for way in (walk[:, stop], walk[stop]))

    # No sensible day is longer than a drive to each stop in turn, with a walk to those that need one.
    walks = walk[:count][~standing[:count]], walk[:, :count][:, ~standing[:count]]
    longest = sum(float(times.max(initial=0, where=times < np.inf)) for times in (drive, *walks))
    waits = [max(own[-1][0], -own[-1][1], 0.0) for own in instance.windows or () if own]  # Or lateness from the start.
    horizon = (count + 1) * (longest + handover) + instance.service.sum() + max(waits, default=0.0)
    no_way = float(8 * horizon) or 1.0
    np.minimum(drive, no_way, out=drive)
    np.minimum(walk, no_way, out=walk)
    nearby, near_leg = _neighbors(drive[:count, :count], walk[:count, :count], no_way)
    return Ways(drive, walk, first_hop, home, no_way, standing[:count], drop, pick_up, nearby, near_leg)


def _quickest(direct: Floats, count: int, home: int) -> tuple[Floats, Hops]:
    size = len(direct)
    drive, first_hop = direct.copy(), np.tile(np.arange(size, dtype=np.int16), (size, 1))
    for width in (FIRST_HOPS, size) if size > EVERY_SHORT_CUT_UP_TO else (size,):
        hops, changed = nearest(direct, width), np.ones(size, np.int64)
        turn = 1
        while _shorten(direct, drive, first_hop, hops, changed, turn):
            turn += 1
        if max(drive[: count + 1, :count].max(), drive[:count, home].max()) < np.inf:
            break
    return drive, first_hop


@kernel()
def _shorten(direct: Floats, drive: Floats, first_hop: Hops, hops: Ints, changed: Ints, turn: int) -> bool:
    """One pass of Bellman and Ford, for all ends at once. `changed` has the last turn in which each row did."""
    size, any_changed = len(drive), False
    for step in range(size):
        here = step if turn % 2 else size - 1 - step
        for rank in range(hops.shape[1]):
            hop = hops[here, rank]
            leg = direct[here, hop]
            if changed[hop] < turn - 1 or leg > drive[here, hop] or leg == np.inf:
                continue
            quicker = 0
            for there in range(size):
                quicker += (leg + drive[hop, there]) * (1 + ROUNDING) < drive[here, there]
            for there in range(size if quicker else 0):
                if (leg + drive[hop, there]) * (1 + ROUNDING) < drive[here, there]:
                    drive[here, there], first_hop[here, there] = leg + drive[hop, there], hop
                    changed[here], any_changed = turn, True
    return any_changed


def nearest(times: Floats, width: int) -> Ints:
    """The other places that each is nearest to, nearest first."""
    found = np.zeros((len(times), min(width, len(times) - 1)), np.int64)
    if found.size:
        _sort_nearest(times, found)
    return found


@kernel()
def _sort_nearest(times: Floats, found: Ints) -> None:
    width = found.shape[1]
    for here in range(len(times)):
        count, furthest = 0, np.inf
        for there in range(len(times)):
            if there != here and (count < width or times[here, there] < furthest):
                count = min(count + 1, width)
                rank = count - 1
                while rank > 0 and times[here, found[here, rank - 1]] > times[here, there]:
                    found[here, rank] = found[here, rank - 1]
                    rank -= 1
                found[here, rank] = there
                furthest = times[here, found[here, count - 1]]


def _depot_last(matrix: Floats, count: int) -> Floats:
    parts = slice(1, count + 1), slice(0, 1), slice(count + 1, None)
    return np.block([[matrix[rows, columns] for columns in parts] for rows in parts])


def _neighbors(drive: Floats, walk: Floats, no_way: float) -> tuple[Ints, float]:
    """Two stops are near if they are by truck or on foot, each measured against its own typical leg."""
    sample = slice(None, None, 1 + len(drive) // 200)
    legs = [np.sort(times[sample], axis=1)[:, 1:4] for times in (drive, walk)]
    near_drive, near_walk = (_typical(own[own < no_way]) for own in legs)
    apart = walk * (near_drive / near_walk if near_drive and near_walk else 1.0)
    np.minimum(apart, drive if near_drive else apart, out=apart)
    return nearest(apart + apart.T, NEARBY), near_drive


def _typical(legs: Floats) -> float:
    """The mean, without the huge times that stand for missing ways in some matrices."""
    positive = legs[legs > 0]
    return float(legs[legs <= 100 * np.median(positive)].mean()) if positive.size else 0.0
