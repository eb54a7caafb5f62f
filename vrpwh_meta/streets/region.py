"""The part of the globe round some stops. Points are rows of latitude and longitude."""

import math
from typing import NamedTuple

import numpy as np

from vrpwh_meta.problem.geography import EARTH_RADIUS
from vrpwh_meta.support.arrays import Floats, Ints

_ANGLES = np.linspace(0, 2 * np.pi, 32, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


def on_a_plane(points: Floats, origin: Floats) -> Floats:
    """Metres north and east of a point nearby."""
    return ((points - origin + 180) % 360 - 180) * _metres_in_a_degree(origin)


def _metres_in_a_degree(point: Floats) -> tuple[float, float]:
    return math.radians(EARTH_RADIUS), math.radians(EARTH_RADIUS) * math.cos(math.radians(point[0]))


def by_centrality(points: Floats) -> Ints:
    """The positions of some points, from the middle of them outwards. A few far ones do not move the middle."""
    plane = on_a_plane(points, points[0])
    return np.argsort(np.hypot(*(plane - np.median(plane, axis=0)).T), kind="stable")


class MapRegion(NamedTuple):
    """A convex polygon. It reaches so many metres from its origin in each of some evenly spread directions."""

    origin: Floats
    reach: Floats

    @classmethod
    def around(cls, points: Floats, margin: float) -> "MapRegion":
        """Some points, what lies between them, and a margin in metres."""
        origin = points[by_centrality(points)[0]]
        return cls(origin, _along(points, origin).max(axis=0) + margin)

    def beyond(self, points: Floats) -> Floats:
        """How far each point lies beyond each side. It is inside if no value in its row is positive."""
        return _along(points, self.origin) - self.reach

    def room(self, points: Floats) -> float:
        """The metres from some points to the nearest side, which are negative if one lies outside."""
        return -float(self.beyond(points).max())

    def box(self, margin: float) -> list[float]:
        """The south, west, north and east of the region and a margin. Over the date line it goes round the globe."""
        north, east, south, west = self.reach[:: len(_ANGLES) // 4] + margin
        box = self.origin + np.array([[-south, -west], [north, east]]) / _metres_in_a_degree(self.origin)
        if np.abs(box[:, 1]).max() > 180:
            box[:, 1] = -180, 180
        return box.ravel().tolist()


def _along(points: Floats, origin: Floats) -> Floats:
    return on_a_plane(points, origin) @ _DIRECTIONS
