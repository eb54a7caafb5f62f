"""Distances on the globe."""

import numpy as np
from numpy.typing import NDArray

EARTH_RADIUS = 6_371_008.8  # Metres.

Points = NDArray[np.float64]  # Rows of latitude and longitude, in degrees.


def great_circle(one: Points, other: Points) -> NDArray[np.float64]:
    """Metres between points, row by row."""
    (lat1, lon1), (lat2, lon2) = np.radians(one).T, np.radians(other).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def straight_lines(points: Points, geographic: bool, ends: Points | None = None) -> NDArray[np.float64]:
    """The distance from each point to each, or to each of `ends`: in metres on the globe, or else in the plane."""
    one, other = (axes_of(own, geographic) for own in (points, points if ends is None else ends))
    return lines_between(one, other, geographic)


def axes_of(points: Points, geographic: bool) -> NDArray[np.float64]:
    """A row for each axis: the plane's two, or the three of a sphere with a radius of 1."""
    return _on_a_sphere(points) if geographic else points.T


def lines_between(one: NDArray[np.float64], other: NDArray[np.float64], geographic: bool) -> NDArray[np.float64]:
    """The distance from each of some points to each of others, which are given by their axes."""
    chords = np.sqrt(sum(np.subtract.outer(*axes) ** 2 for axes in zip(one, other, strict=True)))
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(chords / 2, 1)) if geographic else chords


def _on_a_sphere(points: Points) -> NDArray[np.float64]:
    lat, lon = np.radians(points).T
    return np.array((np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)))
