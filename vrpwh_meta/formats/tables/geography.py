"""Distances on the globe."""

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS = 6_371_008.8  # Metres.
FAR = 3000.0  # Metres. No stop nearer than this to another is suspect.

Points = NDArray[np.float64]  # Rows of latitude and longitude, in degrees.


def great_circle(one: Points, other: Points) -> NDArray[np.float64]:
    """Metres between points, row by row."""
    (lat1, lon1), (lat2, lon2) = np.radians(one).T, np.radians(other).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def strays(stops: Points) -> list[tuple[int, float]]:
    """The few stops, if any, that are very far from all the others, each with its distance to the nearest."""
    if len(stops) < 3:
        return []
    legs = great_circle(stops[:-1], stops[1:])
    limit = max(FAR, 30 * float(np.quantile(legs, 0.5, method="lower")) if len(stops) > 4 else 30 * legs.min())
    nearer_leg = np.minimum(np.append(legs, np.inf), np.insert(legs, 0, np.inf))
    found = []
    for stop in np.argsort(-nearer_leg)[:5].tolist():
        nearest = float(np.delete(great_circle(stops, stops[stop]), stop).min())
        if nearest > limit:
            found.append((stop, nearest))
    return found
