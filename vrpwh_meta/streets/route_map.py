"""One route's places on a map: the times between them, and the paths."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.streets import Way
from vrpwh_meta.streets.cache import cached
from vrpwh_meta.streets.engine import engine_for
from vrpwh_meta.streets.survey import OFF_THE_WAY, Survey, survey
from vrpwh_meta.support.arrays import Floats, Ints
from vrpwh_meta.support.progress import progress_bar

CREDIT = "Map data © OpenStreetMap contributors, under the ODbL"
ROWS_AT_ONCE = 20  # Few enough for Ctrl-C and the progress display to get a turn.


@dataclass(frozen=True, eq=False)
class RouteMap:
    """The `Streets` of an instance. It holds no engine, so that it can go to another process.

    If it is `kerbside`, the crew meets where the truck stands, and walks run from there. If not, they run from door
    to door. Costs are seconds by truck and metres on foot.
    """

    folder: Path
    places: Survey
    kerbside: bool
    credit = CREDIT

    @classmethod
    def of(cls, folder: Path, doors: Floats, kerbside: bool) -> "RouteMap":
        """The depot, the stops and the depot again, on a prepared map."""

        def compute() -> Floats:
            with progress_bar("Streets") as update:
                return survey(engine_for(folder), doors, update)

        return cls(folder, Survey.of(cached(folder, "places", doors, compute)), kerbside)

    def legs(self, way: Way) -> Floats:
        """The cost from each place to the next."""
        points, ends = self._points(way), np.arange(1, len(self.places.door))

        def compute() -> Floats:
            legs = np.zeros(len(ends))
            with progress_bar("Streets") as update:
                for leg in range(len(legs)):
                    update(leg, len(legs), f"{way} times")
                    legs[leg] = engine_for(self.folder).costs(way, points[[leg]], points[[leg + 1]])[0, 0]
            return legs

        return cached(self.folder, f"{way}-legs", points, compute) + self._steps(way, ends - 1, ends)

    def matrix(self, way: Way) -> Floats:
        """The cost between all places. It has the very legs that `legs` gives."""
        points, places = self._points(way), np.arange(len(self.places.door))

        def compute() -> Floats:
            engine, costs, stops = engine_for(self.folder), np.zeros((len(points), len(points))), points[1:-1]
            # The depots go apart. They may be far out, and each stop's search would then cover the whole town.
            costs[[0, -1]] = engine.costs(way, points[[0, -1]], points)
            costs[:, [0, -1]] = engine.costs(way, points, points[[0, -1]])
            with progress_bar("Streets") as update:
                for first in range(0, len(stops), ROWS_AT_ONCE):
                    update(first, len(stops), f"{way} times")
                    rows = slice(first, first + ROWS_AT_ONCE)
                    costs[1:-1, 1:-1][rows] = engine.costs(way, stops[rows], stops)
            return costs

        costs = cached(self.folder, f"{way}-matrix", points, compute) + self._steps(way, places[:, None], places)
        costs[places[:-1], places[1:]] = self.legs(way)
        return costs

    def path(self, way: Way, here: int, there: int) -> Floats | None:
        """The truck's or a walker's path between two places, or None if the map has none."""
        points, ends = self._points(way), self._ends(way)
        shape = _shape(self.folder, way, tuple(points[here]), tuple(points[there]))
        return None if shape is None else np.vstack((ends[here], shape, ends[there]))

    def door_path(self, place: int) -> Floats:
        """The walk from where the truck stands to the door."""
        door, entrance, kerb, pavement = (points[place] for points in self.places[:4])
        beside = great_circle(kerb, door) <= OFF_THE_WAY
        shape = None if beside else _shape(self.folder, "walk", tuple(pavement), tuple(entrance))
        return np.vstack((kerb, door) if shape is None else (kerb, shape, door))

    def _points(self, way: Way) -> Floats:
        """Where each place lies on the ways."""
        return self.places.kerb if way == "drive" else self.places.pavement if self.kerbside else self.places.entrance

    def _ends(self, way: Way) -> Floats:
        return self.places.kerb if way == "drive" or self.kerbside else self.places.door

    def _steps(self, way: Way, here: Ints, there: Ints) -> Floats:
        """The metres onto the ways and off them again."""
        ends = self._ends(way)
        gaps = great_circle(ends, self._points(way))
        return (gaps[here] + gaps[there]) * (ends[here] != ends[there]).any(axis=-1)


@lru_cache(maxsize=20_000)
def _shape(folder: Path, way: Way, here: tuple[float, ...], there: tuple[float, ...]) -> Floats | None:
    """A page draws each path several times."""
    return engine_for(folder).path(way, np.array(here), np.array(there))
