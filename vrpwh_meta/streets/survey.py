"""Where the truck stands for each stop, and how the door is reached from there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.streets.engine import FURTHEST, Engine, Spot, points_of, well_connected
from vrpwh_meta.streets.kerbs import OFF_THE_WAY, RADII, Kerb, Kerbs
from vrpwh_meta.streets.threads import side_by_side
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.progress import Update

LONGEST_DOOR_WALK = 5.0 * FURTHEST
ACROSS = 15.0  # Metres from the middle of a street to its pavement, at most.
WALK_SPEED = 1.4  # Metres a second, to weigh a walk against a rough drive. The crew's own speed moves no kerb.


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


def survey(engine: Engine, doors: Floats, kerbs: Kerbs, update: Update) -> Floats:
    """The columns of a `Survey`, side by side."""
    table = np.full((len(doors), 11), np.nan)
    table[:, :2] = doors
    approaches = side_by_side(lambda place: _quickest(engine, doors[place], kerbs.choices[place]), kerbs.choices)
    for place, approach in zip(kerbs.choices, approaches, strict=True):
        update(place, len(doors), "finding the ways to the doors")
        table[place, 2:] = approach
    return table


def _footholds(engine: Engine, point: Floats, radii: Sequence[float] = RADII) -> Floats:
    """Where one may step from a point onto the ways on foot, nearest first. With none near, it is the point itself."""
    indoors: list[Spot] = []
    for radius in radii:
        spots = well_connected(engine.spots("walk", point, radius))
        if outside := [spot for spot in spots if not spot.hidden]:
            return points_of([spot for spot in outside if spot.distance <= max(OFF_THE_WAY, outside[0].distance + 5)])
        indoors = indoors or spots[:1]
        if indoors and radius >= RADII[1]:  # Deep inside a building, its corridors are the real way.
            break
    return points_of(indoors) if indoors else point[None]


def _beside(engine: Engine, kerb: Floats, door: Floats) -> Floats:
    """Of the footholds at a kerb, the nearest, and the one that is nearest to the door."""
    points = _footholds(engine, kerb, (ACROSS, *RADII))
    return points[[0, int(np.argmin(great_circle(points, door)))]]


def _quickest(engine: Engine, door: Floats, choices: list[list[Kerb]]) -> list[float]:
    """The best approach of each group of kerbs, and of those the quickest to the door and back, drive included."""
    timed = []
    for kerbs in choices:
        best, approach = _approach(engine, door, np.array([kerb.point for kerb in kerbs]))
        no_walk = approach[-1] == np.inf
        metres = float(great_circle(np.array(kerbs[best].point), door)) if no_walk else approach[-1]
        timed.append((no_walk, sum(kerbs[best].seconds) + 2 * metres / WALK_SPEED, approach))
    return min(timed)[-1]


def _approach(engine: Engine, door: Floats, kerbs: Floats) -> tuple[int, list[float]]:
    """Which kerb has the shortest walk to the door. Then the entrance, that kerb, its two footholds and the walk."""
    if (straight := great_circle(kerbs, door)[0]) <= OFF_THE_WAY:
        road, pavement = _beside(engine, kerbs[0], door)
        return 0, [*pavement, *kerbs[0], *road, *pavement, straight]
    entrances, starts = _footholds(engine, door), np.vstack([_beside(engine, kerb, door) for kerb in kerbs])
    walks = engine.walks(starts, entrances, LONGEST_DOOR_WALK)
    walks += great_circle(kerbs.repeat(2, axis=0), starts)[:, None] + great_circle(entrances, door)
    start, entrance = np.unravel_index(np.argmin(walks), walks.shape)
    kerb = int(start) // 2
    return kerb, [*entrances[entrance], *kerbs[kerb], *starts.reshape(-1, 4)[kerb], walks[start, entrance]]
