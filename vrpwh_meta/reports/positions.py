"""Where to draw the places of a route: on a map, in a schematic, or as its travel times suggest."""

import math

import numpy as np

from vrpwh_meta.problem.geography import EARTH_RADIUS
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.support.arrays import Floats, Ints

LINE_STOPS = 40  # To a line, where a route without coordinates is folded like text.
LANDMARKS = 30
STRESS_WORK = 10_000_000  # Pairs of places times rounds, which bounds the time that a layout takes.


def projected(instance: Instance, rows: Floats) -> Floats:
    """Coordinates in the plane. Those on the globe become kilometres east and north of the first stop."""
    assert instance.coordinates is not None
    if not instance.geographic:
        return rows
    lat, lon = (rows - instance.coordinates[1]).T
    east = ((lon + 180) % 360 - 180) * np.cos(np.radians(instance.coordinates[1, 0]))
    return np.radians(np.column_stack((east, lat))) * EARTH_RADIUS / 1000


def schematic(instance: Instance, helper: Ints) -> Floats:
    """The depot, the stops and the depot again along a road, with each helper's stops in a lane of their own."""
    lane = np.pad(helper, 1) / max(1, helper.max())
    if instance.closed:
        along = np.concatenate(([0.0], np.cumsum(instance.drive if instance.drive.any() else instance.drive + 1)))
        return ring(along / along[-1]) * (1 - 0.2 * lane[:, None])
    lines = math.ceil(len(lane) / max(LINE_STOPS, np.sqrt(8 * len(lane))))
    per_line = math.ceil(len(lane) / lines)
    line, along = np.divmod(np.arange(len(lane)), per_line)
    return np.column_stack((np.where(line % 2, per_line - 1 - along, along), 0.45 * lane - line))


def ring(turns: Floats) -> Floats:
    """Points of the unit circle, clockwise from the west as in the paper."""
    return np.column_stack((-np.cos(math.tau * turns), np.sin(math.tau * turns)))


def by_travel_times(instance: Instance) -> Floats:
    """The same n + 2 places, about as far apart as the truck's times say (multidimensional scaling)."""
    apart = _times_apart(instance)
    points = _triangulated(apart, _landmarks(apart))
    # Near places matter most to a reader, so each pair weighs by the inverse square of its time.
    weights = apart**-2.0
    np.fill_diagonal(weights, 0.0)
    for _ in range(min(200, STRESS_WORK // apart.size)):
        drawn = np.hypot(*(np.subtract.outer(axis, axis) for axis in points.T))
        pull = weights * apart / np.maximum(drawn, 1e-9)
        points = ((weights - pull) @ points + pull.sum(axis=1)[:, None] * points) / weights.sum(axis=1)[:, None]
    return points[np.arange(len(instance) + 2) % len(points)]


def _times_apart(instance: Instance) -> Floats:
    """Positive and symmetric, and at most about 1. A missing drive is the walk, or else the shortest way round."""
    from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

    drive, walk = (np.minimum(times, times.T) for times in (instance.travel.drive, instance.travel.walk))
    apart = np.where(drive < np.inf, drive, walk)
    # A depot that does not exist stands at the stop beside it.
    for depot, stop, exists in (0, 1, instance.starts_at_depot), (-1, -2, instance.ends_at_depot):
        if not exists:
            apart[depot], apart[:, depot] = apart[stop], apart[:, stop]
            apart[depot, depot] = apart[depot, stop] = apart[stop, depot] = 0.0
    if (missing := apart == np.inf).any():
        nearest = np.zeros_like(missing)
        np.put_along_axis(nearest, np.argsort(apart, axis=1)[:, :LANDMARKS], True, axis=1)
        ways = csgraph_from_dense(np.where(nearest, apart, np.inf), null_value=np.inf)
        apart[missing] = dijkstra(ways, directed=False)[missing]
    longest = apart[apart < np.inf].max() or 1.0
    return np.clip(apart / longest, 1e-3, 1.0)


def _landmarks(apart: Floats) -> list[int]:
    """Places that are spread out: each is the furthest from those before it."""
    chosen = [1]
    while len(chosen) < min(LANDMARKS, len(apart)):
        distance = apart[chosen].min(axis=0)
        distance[chosen] = 0.0
        chosen.append(int(distance.argmax()))
    return chosen


def _triangulated(apart: Floats, landmarks: list[int]) -> Floats:
    """Classical scaling of the landmarks, with every place set by its times to them."""
    squares = apart[:, landmarks] ** 2
    centring = np.eye(len(landmarks)) - 1 / len(landmarks)
    values, vectors = np.linalg.eigh(-centring @ squares[landmarks] @ centring / 2)
    axes = vectors[:, [-1, -2]] / np.sqrt(np.maximum(values[[-1, -2]], 1e-3 * values[-1] + 1e-12))
    # Places with the same times must start apart, or they would never part.
    scatter = 1e-4 * ring(np.linspace(0, 0.618 * len(apart), len(apart), endpoint=False))
    return (squares[landmarks].mean(axis=0) - squares) @ axes / 2 + scatter
