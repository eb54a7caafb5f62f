"""The streets behind a route, and their names. Everything here is in a picture's points, with y upwards."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from vrpwh_meta.problem.streets import FOOTWAY, MAIN_ROAD, STREET, YARD, StreetLines
from vrpwh_meta.reports.labels import LETTER
from vrpwh_meta.support.arrays import Floats, Ints
from vrpwh_meta.support.text import printable

# By rank, the color and the width of a way, and the most ground in a point, in metres, at which it is drawn.
STYLES = {
    FOOTWAY: ("#dfe8dc", 1.0, 3),
    YARD: ("#e6e8ea", 1.8, 5),
    STREET: ("#dcdfe3", 3.5, 25),
    MAIN_ROAD: ("#f3e3bd", 5.0, math.inf),
}
NAME_COLOR = "#4a5560"
MOST_SEGMENTS = 30_000
MOST_STREETS = 150  # The longest in view, of which
MOST_NAMES = 40  # so many are tried.
FULL_WIDTH_SCALE = 4.0  # Metres in a point. In a wider view the ways are thinner.
TRIES = 12  # Places along a street where its name might go.


class Layer(NamedTuple):
    """The ways of one rank."""

    lines: list[Floats]
    color: str
    width: float


class StreetName(NamedTuple):
    """A name with its middle at a spot, turned to the left by so many degrees."""

    text: str
    spot: Floats
    angle: float


class Backdrop:
    """The ways that cross a picture. `to_points` places latitudes and longitudes on it."""

    def __init__(self, lines: StreetLines, to_points: Callable[[Floats], Floats], shape: Floats) -> None:
        self._lines = lines
        self._shape = shape
        self._points = to_points(lines.points)
        near = to_points(lines.points[:1] + np.array([[0.0, 0.0], [1e-3, 0.0]])) if len(lines.points) else np.eye(2)
        self._metres = 111.2 / float(np.hypot(*(near[1] - near[0])))  # In a point. 0.001° of latitude has 111.2 m.
        self._segments = self._in_view()  # By their first points.

    def _in_view(self) -> Ints:
        """The segments to draw. Where there would be too many, the narrowest ways are left out."""
        lines = self._lines
        crosses = lines.line[:-1] == lines.line[1:]
        for axis, edge in zip(self._points.T, self._shape, strict=True):
            crosses &= (np.maximum(axis[:-1], axis[1:]) >= 0) & (np.minimum(axis[:-1], axis[1:]) <= edge)
        segments = np.flatnonzero(crosses)
        for rank in FOOTWAY, YARD, STREET:
            if self._metres > STYLES[rank][2] or len(segments) > MOST_SEGMENTS:
                segments = segments[lines.rank[lines.line[segments]] != rank]
        return segments

    def layers(self) -> Iterator[Layer]:
        """From the narrowest ways, which lie lowest."""
        thinner = float(np.clip(FULL_WIDTH_SCALE / self._metres, 0.35, 1.0))
        for rank, (color, width, _) in STYLES.items():
            own = self._segments[self._lines.rank[self._lines.line[self._segments]] == rank]
            if len(own):
                runs = np.split(own, 1 + np.flatnonzero(np.diff(own) > 1))
                yield Layer([_thinned(self._points[run[0] : run[-1] + 2]) for run in runs], color, width * thinner)

    def names(self, size: float, taken: Floats, route: Floats) -> Iterator[StreetName]:
        """As many as fit along their streets and cover none of the `taken` spots. Those on the `route` come first."""
        lines = self._lines
        segments = self._segments[lines.rank[lines.line[self._segments]] != FOOTWAY]
        named = lines.name[lines.line[segments]]
        lengths = np.bincount(named, np.hypot(*(self._points[segments + 1] - self._points[segments]).T))
        longest = [name for name in np.argsort(-lengths)[:MOST_STREETS] if lengths[name] > 2 * size]
        streets = {str(lines.names[name]): self._along(segments[named == name]) for name in longest}
        streets = {name: own for name, own in streets.items() if name and len(own)}
        route = np.unique(route[_within(route, self._shape)].round(), axis=0)
        by_need = sorted(streets, key=lambda name: (not _touch(streets[name][:, :2], route, 3.0), -len(streets[name])))
        for name in by_need[:MOST_NAMES]:
            text = printable(name)
            if found := self._room(streets[name], LETTER * size * len(text), size, taken):
                spot, angle, letters = found
                taken = np.vstack((taken, letters))
                yield StreetName(text, spot, angle)

    def _along(self, segments: Ints) -> Floats:
        """The spots in view on some segments, 4 points apart, each with its segment's direction."""
        tails = self._points[segments]
        legs = self._points[segments + 1] - tails
        lengths = np.hypot(*legs.T)
        ends = lengths.cumsum()
        distances = np.arange(0, ends[-1], 4.0)
        which = np.searchsorted(ends, distances, side="right")
        towards = legs[which] / lengths[which, None]
        spots = tails[which] + towards * (distances - (ends - lengths)[which])[:, None]
        return np.hstack((spots, towards))[_within(spots, self._shape)]

    def _room(self, street: Floats, length: float, size: float, taken: Floats) -> tuple[Floats, float, Floats] | None:
        """The middle, the angle and the letters' spots of a name that lies along its street."""
        tried = street[:: 1 + len(street) // TRIES]
        for row in tried[np.argsort(np.hypot(*(tried[:, :2] - np.median(street[:, :2], axis=0)).T))]:
            towards = row[2:] * (1 if row[2] >= 0 else -1)
            letters = row[:2] + np.outer(np.linspace(-length / 2, length / 2, 2 + int(length / size * 2)), towards)
            on_the_street = _distances(letters, street[:, :2]).min(axis=1) <= size
            if (
                on_the_street.mean() > 0.7
                and _within(letters, self._shape, size).all()
                and not _touch(letters, taken, size)
            ):
                return row[:2], math.degrees(math.atan2(towards[1], towards[0])), letters
        return None


def _thinned(points: Floats) -> Floats:
    """Without the points that would be drawn on top of the one before."""
    keep = np.r_[True, np.diff(points.round(), axis=0).any(axis=1)]
    keep[-1] = True
    return points[keep]


def _within(spots: Floats, shape: Floats, margin: float = 0.0) -> np.ndarray:
    return np.all((spots >= margin) & (spots <= shape - margin), axis=1)


def _distances(some: Floats, others: Floats) -> Floats:
    return np.hypot(*(some[:, None] - others).transpose(2, 0, 1))


def _touch(some: Floats, others: Floats, distance: float) -> bool:
    return bool((_distances(some, others) < distance).any())
