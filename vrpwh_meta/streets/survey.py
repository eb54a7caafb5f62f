"""Where the truck stands for each stop, and how the door is reached from there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.streets.engine import FURTHEST, Engine, Spot
from vrpwh_meta.streets.region import by_centrality
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.progress import Update

OFF_THE_WAY = 30.0  # Metres that anyone may walk straight, over a pavement or a front garden.
RADII = OFF_THE_WAY, 100, 300, FURTHEST
LONGEST_DOOR_WALK = 5.0 * FURTHEST
ACROSS = 15.0  # Metres from the middle of a street to its pavement, at most.
SAMPLES = 9  # Places that vote on which streets are the main network.
CHOICES = 8  # Kerbs that are compared on foot, for a door that is not beside one.


class Survey(NamedTuple):
    """A row for each place, and NaN where the map has nothing near it. All but `walk` are points."""

    door: Floats
    entrance: Floats  # Where the door meets the ways on foot.
    kerb: Floats  # Where the truck stands.
    road: Floats  # Where the kerb meets the ways on foot.
    pavement: Floats  # A second such point, towards the door. A map may join the two only at a far crossing.
    walk: Floats  # Metres from the kerb to the door, or infinity if no way on foot joins them.

    @classmethod
    def of(cls, table: Floats) -> "Survey":
        """From what `survey` gives."""
        return cls(*(table[:, column : column + 2] for column in range(0, 10, 2)), table[:, 10])  # type: ignore[call-arg]


def survey(engine: Engine, doors: Floats, update: Update) -> Floats:
    """The columns of a `Survey`, side by side."""
    table = np.full((len(doors), 11), np.nan)
    table[:, :2] = doors
    update(0, None, "finding where the truck can stand")
    for place, kerbs in _kerbs(engine, doors).items():
        update(place, len(doors), "finding the ways to the doors")
        table[place, 2:] = _approach(engine, doors[place], kerbs)
    return table


def _kerbs(engine: Engine, doors: Floats) -> dict[int, Floats]:
    """By place, the nearest points where a truck may stop, and that it can both reach and leave."""
    kerbs: dict[int, Floats] = {}
    hub = _hub(engine, doors)
    for radius in RADII if len(hub) else ():
        stands = {place: _stands(engine, door, radius) for place, door in enumerate(doors) if place not in kerbs}
        # All at once, because to find that there is no way the engine searches the whole map.
        if len(points := np.concatenate([np.empty((0, 2)), *stands.values()])):
            loops = engine.drives(hub, points).seconds[0] + engine.drives(points, hub, backwards=True).seconds[:, 0]
            usable = {tuple(point) for point in points[np.isfinite(loops)]}
            for place, own in stands.items():
                if found := [point for point in own if tuple(point) in usable]:
                    kerbs[place] = np.array(found[:CHOICES])
    return dict(sorted(kerbs.items()))


def _stands(engine: Engine, door: Floats, radius: float) -> Floats:
    spots = engine.spots("drive", door, radius)
    return _points([spot for spot in spots if spot.distance <= radius and not (spot.hidden or spot.no_stopping)])[:200]


def _hub(engine: Engine, doors: Floats) -> Floats:
    """A point of the main network: of some near the stops, the one that can drive to and from the most others."""
    voters: list[Spot] = []
    # The outer half only if need be, since each voter's search runs out to the farthest.
    for half in np.array_split(by_centrality(doors), 2):
        for place in np.unique(half[np.linspace(0, len(half) - 1, SAMPLES).round().astype(int)]):
            voters += _well_connected(engine.spots("drive", doors[place], RADII[1]))[:1]
        if len(voters) > SAMPLES // 2:
            break
    if not len(points := _points(voters)):
        return points
    reached = np.isfinite(engine.drives(points, points).seconds)
    return points[[np.argmax((reached & reached.T).sum(axis=1))]]


def _footholds(engine: Engine, point: Floats, radii: Sequence[float] = RADII) -> Floats:
    """Where one may step from a point onto the ways on foot, nearest first. With none near, it is the point itself."""
    indoors: list[Spot] = []
    for radius in radii:
        spots = _well_connected(engine.spots("walk", point, radius))
        if outside := [spot for spot in spots if not spot.hidden]:
            return _points([spot for spot in outside if spot.distance <= max(OFF_THE_WAY, outside[0].distance + 5)])
        indoors = indoors or spots[:1]
        if indoors and radius >= RADII[1]:  # Deep inside a building, its corridors are the real way.
            break
    return _points(indoors) if indoors else point[None]


def _beside(engine: Engine, kerb: Floats, door: Floats) -> Floats:
    """Of the footholds at a kerb, the nearest, and the one that is nearest to the door."""
    points = _footholds(engine, kerb, (ACROSS, *RADII))
    return points[[0, int(np.argmin(great_circle(points, door)))]]


def _well_connected(spots: list[Spot]) -> list[Spot]:
    most = max((spot.reach for spot in spots), default=0)
    return [spot for spot in spots if 2 * spot.reach >= most]


def _points(spots: list[Spot]) -> Floats:
    return np.array(list(dict.fromkeys(spot.point for spot in spots))).reshape(-1, 2)


def _approach(engine: Engine, door: Floats, kerbs: Floats) -> list[float]:
    """The entrance, the kerb and its two footholds that make the shortest walk to the door, and its length."""
    if (straight := great_circle(kerbs, door)[0]) <= OFF_THE_WAY:
        road, pavement = _beside(engine, kerbs[0], door)
        return [*pavement, *kerbs[0], *road, *pavement, straight]
    entrances, starts = _footholds(engine, door), np.vstack([_beside(engine, kerb, door) for kerb in kerbs])
    walks = engine.walks(starts, entrances, LONGEST_DOOR_WALK)
    walks += great_circle(kerbs.repeat(2, axis=0), starts)[:, None] + great_circle(entrances, door)
    start, entrance = np.unravel_index(np.argmin(walks), walks.shape)
    return [*entrances[entrance], *kerbs[start // 2], *starts.reshape(-1, 4)[start // 2], walks[start, entrance]]
