"""Which places are near each other."""

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.support.arrays import Floats, Ints

NEARBY = 24  # Stops that count as near a stop.


def nearest(times: Floats, width: int) -> Ints:
    """The other places that each is nearest to, nearest first."""
    return _nearest(times, times, len(times), width, pace=1.0, and_back=False)


def neighbors(drive: Floats, walk: Floats, stops: int, no_way: float) -> tuple[Ints, float]:
    """Each stop's nearby stops, and a typical drive to one of the nearest.

    Two stops are near if they are by truck or on foot, there and back, each measured against its own typical leg.
    """
    sample = slice(0, stops, 1 + stops // 200)
    legs = [np.partition(times[sample, :stops], (0, min(3, stops - 1)), axis=1)[:, 1:4] for times in (drive, walk)]
    near_drive, near_walk = (_typical(own[own < no_way]) for own in legs)
    pace = near_drive / near_walk if near_drive and near_walk else 1.0
    return _nearest(drive if near_drive else walk, walk, stops, NEARBY, pace=pace, and_back=True), near_drive


def _typical(legs: Floats) -> float:
    """The mean, without the huge times that stand for missing ways in some matrices."""
    positive = legs[legs > 0]
    return float(legs[legs <= 100 * np.median(positive)].mean()) if positive.size else 0.0


def _nearest(drive: Floats, walk: Floats, places: int, width: int, *, pace: float, and_back: bool) -> Ints:
    """Among the first places, by the lesser of the drive and the walk times a pace."""
    found = np.zeros((places, min(width, places - 1)), np.int64)
    if found.size:
        _sort_nearest(drive, walk, pace, and_back, found, np.zeros(found.shape[1]))
    return found


@kernel()
def _sort_nearest(drive: Floats, walk: Floats, pace: float, and_back: bool, found: Ints, distances: Floats) -> None:
    places, width = found.shape
    for here in range(places):
        count, furthest = 0, np.nan  # Not infinity, since places with no way must fill a short list too.
        # Those listed next are often near, and starting with them spares the rest a second look.
        for first, end in (here + 1, places), (0, here):
            for there in range(np.uint64(first), np.uint64(end)):
                apart = min(drive[here, there], pace * walk[here, there])
                if apart >= furthest:
                    continue
                apart += min(drive[there, here], pace * walk[there, here]) if and_back else 0.0
                if apart >= furthest:
                    continue
                count = min(count + 1, width)
                rank = count - 1
                while rank > 0 and distances[rank - 1] > apart:
                    found[here, rank], distances[rank] = found[here, rank - 1], distances[rank - 1]
                    rank -= 1
                found[here, rank], distances[rank] = there, apart
                furthest = distances[-1] if count == width else furthest
