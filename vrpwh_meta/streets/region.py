"""The part of the globe round some stops. Points are rows of latitude and longitude."""

import numpy as np

from vrpwh_meta.problem.geography import EARTH_RADIUS
from vrpwh_meta.support.arrays import Floats, Ints


def on_a_plane(points: Floats, origin: Floats) -> Floats:
    """Metres north and east of a point nearby."""
    return np.radians((points - origin + 180) % 360 - 180) * (
        EARTH_RADIUS,
        EARTH_RADIUS * np.cos(np.radians(origin[0])),
    )


def by_centrality(points: Floats) -> Ints:
    """The positions of some points, from the middle of them outwards. A few far ones do not move the middle."""
    plane = on_a_plane(points, points[0])
    return np.argsort(np.hypot(*(plane - np.median(plane, axis=0)).T), kind="stable")
