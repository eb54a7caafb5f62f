"""Tells from the truck's paths where it turns round."""

from collections.abc import Iterable

import numpy as np

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.support.arrays import Floats

STANDING = 2.0  # Metres. A shorter leg has no direction, and the truck would not move for it.
RETRACED = 10.0  # Metres before and after a call that are compared, at most.
SAME_STREET = 0.1  # Two ways that part by less than this share of their length are one.


def turning_points(legs: Iterable[Floats | None]) -> list[int]:
    """The positions of the legs that begin by retracing the end of the last one. None is a leg of unknown shape."""
    found, came_by = [], None
    for position, leg in enumerate(legs):
        if leg is not None and _along(leg)[-1] < STANDING:
            continue
        if leg is not None and came_by is not None and _begin_alike(leg, came_by[::-1]):
            found.append(position)
        came_by = leg
    return found


def _begin_alike(*paths: Floats) -> bool:
    metres = min(RETRACED, *(_along(path)[-1] for path in paths))
    one, other = (np.array([np.interp(metres, _along(path), axis) for axis in path.T]) for path in paths)
    return bool(great_circle(one, other) < SAME_STREET * max(metres, RETRACED / 2))


def _along(path: Floats) -> Floats:
    return np.r_[0.0, great_circle(path[:-1], path[1:]).cumsum()]
