"""The points near each door where the truck may stop, and that it can both reach and leave."""

from functools import partial
from typing import NamedTuple

import numpy as np

from vrpwh_meta.streets.engine import FURTHEST, Engine, Spot, points_of, well_connected
from vrpwh_meta.streets.region import by_centrality
from vrpwh_meta.streets.threads import side_by_side
from vrpwh_meta.support.arrays import Floats

OFF_THE_WAY = 30.0  # Metres that anyone may walk straight, over a pavement or a front garden.
RADII = OFF_THE_WAY, 100, 300, FURTHEST
SAMPLES = 9  # Places that vote on which streets are the main network.
CHOICES = 8  # Kerbs that are compared on foot, for a door that is not beside one.
TRIED = 100  # The most points of each kind that are tried round one door.


class Kerb(NamedTuple):
    """A point of a street, as seen from the hub of the main network. Infinity is no way."""

    point: tuple[float, float]
    seconds: tuple[float, float]  # From the hub, and back to it.
    metres: tuple[float, float]
    rough: bool  # On a track, or at the end of an unpaved way. The truck may be slower there than a walker.

    @property
    def usable(self) -> bool:
        """Whether the truck can get there and back."""
        return max(self.seconds) < np.inf


class Kerbs(NamedTuple):
    """What was found near the doors.

    A place's `choices` are groups of kerbs. Within a group the walk decides, and between groups the drive counts too.
    Each rough kerb is a group, and the nearest of the others are one.
    """

    hub: Floats  # One point, or none if no door is near a street.
    choices: dict[int, list[list[Kerb]]]
    cut_off: list[Kerb]  # Of each door that could use none of its nearest streets, the very nearest.


def find_kerbs(engine: Engine, doors: Floats) -> Kerbs:
    """Looks in ever wider circles round each door, until there is a kerb that is not rough."""
    hub, choices, first = _hub(engine, doors), dict[int, list[list[Kerb]]](), dict[int, list[Kerb]]()
    waiting = list(range(len(doors))) if len(hub) else []
    for radius in RADII:
        stands = dict(zip(waiting, side_by_side(partial(_stands, engine, radius), doors[waiting]), strict=True))
        # All at once, because to find that there is no way the engine searches the whole map.
        kerbs = _from_the_hub(engine, hub, [spot for own in stands.values() for spot in own])
        for place, own in stands.items():
            found = list(dict.fromkeys(kerbs[spot.point] for spot in own))
            first[place] = first.get(place) or found
            usable = [kerb for kerb in found if kerb.usable]
            if usable and usable[0].rough and place not in choices:
                choices[place] = [[kerb] for kerb in usable if kerb.rough][:CHOICES]
            if smooth := [kerb for kerb in usable if not kerb.rough]:
                choices.setdefault(place, []).append(smooth[:CHOICES])
        waiting = [place for place in waiting if place not in choices or choices[place][-1][0].rough]
    cut_off = [own[0] for own in first.values() if own and not any(kerb.usable for kerb in own)]
    return Kerbs(hub, dict(sorted(choices.items())), cut_off)


def _stands(engine: Engine, radius: float, door: Floats) -> list[Spot]:
    spots = engine.spots("drive", door, radius)
    spots = [spot for spot in spots if spot.distance <= radius and not (spot.hidden or spot.no_stopping)]
    return sorted(spot for track in (False, True) for spot in [one for one in spots if one.track == track][:TRIED])


def _from_the_hub(engine: Engine, hub: Floats, spots: list[Spot]) -> dict[tuple[float, float], Kerb]:
    points = points_of(spots)
    out, back = engine.drives(hub, points), engine.drives(points, hub, backwards=True)
    seconds, metres = (np.column_stack((there.ravel(), home.ravel())) for there, home in zip(out, back, strict=True))
    unpaved = np.isinf(engine.drives(hub, points, paved=True).seconds.ravel())
    streets = {spot.point for spot in spots if not spot.track}
    return {
        point: Kerb(point, tuple(seconds[row]), tuple(metres[row]), unpaved[row] or point not in streets)
        for row, point in enumerate(map(tuple, points.tolist()))
    }


def _hub(engine: Engine, doors: Floats) -> Floats:
    """A point of the main network: of some near the stops, the one that can drive to and from the most others."""
    voters: list[Spot] = []
    # The outer half only if need be, since each voter's search runs out to the farthest.
    for half in np.array_split(by_centrality(doors), 2):
        for place in np.unique(half[np.linspace(0, len(half) - 1, SAMPLES).round().astype(int)]):
            spots = well_connected(engine.spots("drive", doors[place], RADII[1]))
            voters += sorted(spots, key=lambda spot: spot.track)[:1]
        if len(voters) > SAMPLES // 2:
            break
    if not len(points := points_of(sorted(voters, key=lambda spot: spot.track))):
        return points
    reached = np.isfinite(engine.drives(points, points).seconds)
    return points[[np.argmax((reached & reached.T).sum(axis=1))]]
