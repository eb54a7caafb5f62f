"""One route's places on a map: the times between them, and the paths."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.streets import StreetLines, Stretch, Way
from vrpwh_meta.streets.cache import cached
from vrpwh_meta.streets.engine import Course, engine_for
from vrpwh_meta.streets.kerbs import OFF_THE_WAY
from vrpwh_meta.streets.matrices import Block, drive_blocks, walk_blocks
from vrpwh_meta.streets.region import by_centrality
from vrpwh_meta.streets.survey import LONGEST_DOOR_WALK, Survey
from vrpwh_meta.streets.threads import side_by_side
from vrpwh_meta.streets.tracing import lines_in
from vrpwh_meta.streets.turns import turning_points
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.progress import progress_bar

CREDIT = "Map data © OpenStreetMap contributors, under the ODbL"


@dataclass(frozen=True, eq=False)
class RouteMap:
    """The `Streets` of an instance. It holds no engine, so that it can go to another process.

    If it is `kerbside`, the crew meets where the truck stands, and walks run from there. If not, they run from door
    to door. Costs are seconds by truck and metres on foot, and a walk beyond the longest is no way.
    """

    folder: Path
    places: Survey
    kerbside: bool
    longest_walk: float
    walk_speed: float
    # The pages ask for each of these several times.
    _courses: dict[tuple[str, int, int], Course | None] = field(default_factory=dict)
    _streets: dict[int, str] = field(default_factory=dict)
    credit = CREDIT

    def legs(self, way: Way) -> Floats:
        """The cost from each place to the next."""
        places = self._access(way)

        def compute() -> Floats:
            legs = np.zeros(len(places) - 1)
            with progress_bar("Streets") as update:
                for leg, cost in enumerate(side_by_side(lambda ends: self._leg(way, *ends), pairwise(places))):
                    update(leg, len(legs), f"{way} times")
                    legs[leg] = cost
            return legs

        return cached(self.folder, f"{self._kind(way)}-legs", places, compute)

    def matrix(self, way: Way) -> Floats:
        """The cost between all places."""
        places = self._access(way)

        def fill(costs: Floats, block: Block) -> None:
            sources, targets, backwards = block
            found = self._costs(way, places[sources], places[targets], self.longest_walk, backwards)
            costs[np.ix_(sources, targets)] = found.min(axis=(1, 3))
            # The two directions round differently, and a plan on the legs must hold on the matrix.
            for leg in np.intersect1d(sources, targets - 1) if backwards else ():
                costs[leg, leg + 1] = self._leg(way, *places[leg : leg + 2])

        def compute() -> Floats:
            costs = np.full((len(places), len(places)), np.inf)
            with progress_bar("Streets") as update:
                update(0, None, f"{way} times")
                blocks = list(self._blocks(way, places[:, 0]))
                for done, _ in enumerate(side_by_side(partial(fill, costs), blocks), start=1):
                    update(done, len(blocks), f"{way} times")
            return self._within_the_limit(way, costs)

        return cached(self.folder, f"{self._kind(way)}-matrix", places, compute)

    def path(self, way: Way, here: int, there: int) -> Floats | None:
        """The truck's or a walker's path between two places, or None if the map has none."""
        course = self._between(way, here, there)
        return None if course is None else course.shape

    def stretches(self, way: Way, here: int, there: int) -> tuple[Stretch, ...]:
        """The streets and the turns of that path."""
        course = self._between(way, here, there)
        return () if course is None else course.stretches

    def street(self, place: int) -> str:
        """The name of the street where the truck stands for a place, or nothing."""
        if place not in self._streets:
            self._streets[place] = engine_for(self.folder).street(self.places.kerb[place])
        return self._streets[place]

    def lines(self) -> StreetLines:
        """The ways round all the places."""
        return lines_in(self.folder)

    def door_path(self, place: int) -> Floats:
        """The walk from where the truck stands to the door."""
        door, entrance, kerb, road, pavement = (points[place] for points in self.places[:5])
        if (key := ("door", place, place)) not in self._courses and great_circle(kerb, door) > OFF_THE_WAY:
            self._courses[key] = self._course("walk", np.array([kerb, road, pavement]), np.array([door, entrance]))
        return np.array([kerb, door]) if (course := self._courses.get(key)) is None else course.shape

    def door_time(self, place: int) -> float:
        """The seconds of that walk, one way, if the stop's service includes it. Otherwise 0."""
        metres, straight = self.places.walk[place], great_circle(self.places.kerb[place], self.places.door[place])
        return float(np.round((metres if np.isfinite(metres) else straight) / self.walk_speed, 1)) * self.kerbside

    def turns(self, places: Sequence[int]) -> list[int]:
        """The positions among the truck's places from which it leaves the way it came, if the map timed the truck."""
        return turning_points(self.path("drive", *leg) for leg in pairwise(places)) if self.kerbside else []

    def _access(self, way: Way) -> Floats:
        """For each place, the point where a leg ends, and then the points of the ways that lead to it."""
        door, entrance, kerb, road, pavement, _ = self.places
        if way == "drive":
            return np.stack((kerb, kerb), axis=1)
        return np.stack((kerb, road, pavement) if self.kerbside else (door, entrance), axis=1)

    def _kind(self, way: Way) -> str:
        return way if way == "drive" else f"walk-{self.longest_walk!r}"

    def _blocks(self, way: Way, points: Floats) -> Iterator[Block]:
        if way == "walk":
            return walk_blocks(points, self.longest_walk)
        return drive_blocks(engine_for(self.folder).drives(points[by_centrality(points)[:1]], points).seconds[0])

    def _leg(self, way: Way, source: Floats, target: Floats) -> float:
        if way == "walk" and great_circle(source[0], target[0]) > self.longest_walk:
            return np.inf
        return float(self._within_the_limit(way, self._costs(way, source[None], target[None], self.longest_walk)).min())

    def _within_the_limit(self, way: Way, costs: Floats) -> Floats:
        if way == "walk":
            costs[costs > self.longest_walk] = np.inf
        return costs

    def _costs(self, way: Way, sources: Floats, targets: Floats, limit: float, backwards: bool = False) -> Floats:
        """By source, its point on the ways, target, and its point. The steps onto the ways and off them count."""
        engine, starts, ends = engine_for(self.folder), sources[:, 1:], targets[:, 1:]
        points = starts.reshape(-1, 2), ends.reshape(-1, 2)
        costs = engine.drives(*points, backwards).seconds if way == "drive" else engine.walks(*points, limit)
        costs = costs.reshape(*starts.shape[:2], *ends.shape[:2]) + _steps(sources)[..., None, None] + _steps(targets)
        same = (sources[:, None, 0] == targets[:, 0]).all(axis=2)
        return np.where(same[:, None, :, None], 0.0, costs)

    def _between(self, way: Way, here: int, there: int) -> Course | None:
        if (key := (way, here, there)) not in self._courses:
            self._courses[key] = self._course(way, *self._access(way)[[here, there]])
        return self._courses[key]

    def _course(self, way: Way, source: Floats, target: Floats) -> Course | None:
        if (source[0] == target[0]).all():
            return Course(np.array([source[0], target[0]]))
        limit = max(self.longest_walk, LONGEST_DOOR_WALK)
        costs = self._costs(way, source[None], target[None], limit)[0, :, 0] if len(source) > 2 else np.zeros((1, 1))
        start, end = np.unravel_index(np.argmin(costs), costs.shape)
        course = engine_for(self.folder).course(way, source[1 + start], target[1 + end])
        return None if course is None else course._replace(shape=np.vstack((source[0], course.shape, target[0])))


def _steps(places: Floats) -> Floats:
    return np.column_stack([great_circle(places[:, 0], places[:, point]) for point in range(1, places.shape[1])])
