"""One route's places on a map: the times between them, and the paths."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.streets import Way
from vrpwh_meta.streets.cache import cached
from vrpwh_meta.streets.engine import engine_for
from vrpwh_meta.streets.survey import OFF_THE_WAY, Survey, survey
from vrpwh_meta.streets.turns import turning_points
from vrpwh_meta.support.arrays import Floats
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
    _paths: dict[tuple[str, int, int], Floats | None] = field(default_factory=dict)  # A page draws each of them twice.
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
        places = self._access(way)

        def compute() -> Floats:
            legs = np.zeros(len(places) - 1)
            with progress_bar("Streets") as update:
                for leg in range(len(legs)):
                    update(leg, len(legs), f"{way} times")
                    legs[leg] = self._costs(way, places[[leg]], places[[leg + 1]]).min()
            return legs

        return cached(self.folder, f"{way}-legs", places, compute)

    def matrix(self, way: Way) -> Floats:
        """The cost between all places. It has the very legs that `legs` gives."""
        places, legs = self._access(way), self.legs(way)

        def between(sources: Floats, targets: Floats) -> Floats:
            return self._costs(way, sources, targets).min(axis=(1, 3))

        def compute() -> Floats:
            costs, stops = np.zeros((len(places), len(places))), places[1:-1]
            # The depots go apart. They may be far out, and each stop's search would then cover the whole town.
            costs[[0, -1]], costs[:, [0, -1]] = between(places[[0, -1]], places), between(places, places[[0, -1]])
            with progress_bar("Streets") as update:
                for first in range(0, len(stops), ROWS_AT_ONCE):
                    update(first, len(stops), f"{way} times")
                    rows = slice(first, first + ROWS_AT_ONCE)
                    costs[1:-1, 1:-1][rows] = between(stops[rows], stops)
            np.fill_diagonal(costs[:, 1:], legs)
            return costs

        return cached(self.folder, f"{way}-matrix", places, compute)

    def path(self, way: Way, here: int, there: int) -> Floats | None:
        """The truck's or a walker's path between two places, or None if the map has none."""
        if (key := (way, here, there)) not in self._paths:
            self._paths[key] = self._path(way, *self._access(way)[[here, there]])
        return self._paths[key]

    def door_path(self, place: int) -> Floats:
        """The walk from where the truck stands to the door."""
        door, entrance, kerb, road, pavement = (points[place] for points in self.places[:5])
        if (key := ("door", place, place)) not in self._paths and great_circle(kerb, door) > OFF_THE_WAY:
            self._paths[key] = self._path("walk", np.array([kerb, road, pavement]), np.array([door, entrance]))
        return np.array([kerb, door]) if (path := self._paths.get(key)) is None else path

    def turns(self, places: Sequence[int]) -> list[int]:
        """The positions among the truck's places from which it leaves the way it came, if the map timed the truck."""
        return turning_points(self.path("drive", *leg) for leg in pairwise(places)) if self.kerbside else []

    def _access(self, way: Way) -> Floats:
        """For each place, the point where a leg ends, and then the points of the ways that lead to it."""
        door, entrance, kerb, road, pavement, _ = self.places
        if way == "drive":
            return np.stack((kerb, kerb), axis=1)
        return np.stack((kerb, road, pavement) if self.kerbside else (door, entrance), axis=1)

    def _costs(self, way: Way, sources: Floats, targets: Floats) -> Floats:
        """By source, its point on the ways, target, and its point. The steps onto the ways and off them count."""
        starts, ends = sources[:, 1:], targets[:, 1:]
        costs = engine_for(self.folder).costs(way, starts.reshape(-1, 2), ends.reshape(-1, 2))
        costs = costs.reshape(*starts.shape[:2], *ends.shape[:2]) + _steps(sources)[..., None, None] + _steps(targets)
        same = (sources[:, None, 0] == targets[:, 0]).all(axis=2)
        return np.where(same[:, None, :, None], 0.0, costs)

    def _path(self, way: Way, source: Floats, target: Floats) -> Floats | None:
        if (source[0] == target[0]).all():
            return np.array([source[0], target[0]])
        costs = self._costs(way, source[None], target[None])[0, :, 0] if len(source) > 2 else np.zeros((1, 1))
        start, end = np.unravel_index(np.argmin(costs), costs.shape)
        shape = engine_for(self.folder).path(way, source[1 + start], target[1 + end])
        return None if shape is None else np.vstack((source[0], shape, target[0]))


def _steps(places: Floats) -> Floats:
    return np.column_stack([great_circle(places[:, 0], places[:, point]) for point in range(1, places.shape[1])])
