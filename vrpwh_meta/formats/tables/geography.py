"""Stops that lie suspiciously far from the rest."""

import numpy as np

from vrpwh_meta.problem.geography import Points, great_circle

FAR = 3000.0  # Metres. No stop nearer than this to another is suspect.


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
