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


_known: WeakKeyDictionary[Instance, Ways] = WeakKeyDictionary()


def ways_of(instance: Instance) -> Ways:
    """Worked out once for an instance."""
    if instance not in _known:
        _known[instance] = _lay_out(instance)
    return _known[instance]


def _lay_out(instance: Instance) -> Ways:
    count, travel = len(instance), instance.travel
    places = np.concatenate((np.arange(1, count + 1), [0], np.arange(count + 1, len(travel.drive))))
    direct, walk = (matrix.take(places, axis=0).take(places, axis=1) for matrix in (travel.drive, travel.walk))
    home = len(places) - 1
    drive, first_hop = _quickest(direct, count, home)
    standing = (drive[count] < np.inf) & (drive[:, home] < np.inf)
    drop, pick_up = np.arange(count, dtype=np.int64), np.arange(count, dtype=np.int64)
    for stop in np.flatnonzero(~standing[:count]):
        drop[stop], pick_up[stop] = (np.where(standing, way, np.inf).argmin() for way in (walk[:, stop], walk[stop]))

    # No sensible day is longer than a drive to each stop in turn, with a walk to those that need one.
    walks = walk[:count][~standing[:count]], walk[:, :count][:, ~standing[:count]]
    longest = sum(float(times.max(initial=0, where=times < np.inf)) for times in (drive, *walks))
    edges = [abs(edge) for own in instance.windows or () for window in own for edge in window if abs(edge) < np.inf]
    horizon = (count + 1) * longest + instance.service.sum() + (max(edges) if edges else 0.0)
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
            if hop == here or changed[hop] < turn - 1 or leg > drive[here, hop] or leg == np.inf:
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
    """The columns of each row's least entries, least first."""
    width = min(width, times.shape[1])
    if width == 0:
        return np.zeros((len(times), 0), np.int64)
    chosen = np.sort(np.argpartition(times, width - 1, axis=1)[:, :width], axis=1)
    return np.take_along_axis(chosen, np.take_along_axis(times, chosen, 1).argsort(axis=1, kind="stable"), 1)


def _neighbors(drive: Floats, walk: Floats, no_way: float) -> tuple[Ints, float]:
    """Two stops are near if they are by truck or on foot, each measured against its own typical leg."""
    sample = slice(None, None, 1 + len(drive) // 200)
    legs = [np.sort(times[sample], axis=1)[:, 1:4] for times in (drive, walk)]
    near_drive, near_walk = (float(own[own < no_way].mean()) if (own < no_way).any() else 0.0 for own in legs)
    apart = np.minimum(drive / (near_drive or 1.0), walk / (near_walk or 1.0), dtype=np.float32)
    apart = apart + apart.T
    np.fill_diagonal(apart, np.inf)
    return nearest(apart, min(NEARBY, len(drive) - 1)), near_drive
