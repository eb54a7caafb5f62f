"""What a map of a day, or of a part of it, shows. The route's plot and the page's close-ups both draw it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from vrpwh_meta.itinerary import words
from vrpwh_meta.problem.plan import DRIVER
from vrpwh_meta.reports.drawing import DARK_GREY, LATE, MOST_VECTORS, color_of
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.support.arrays import Floats, Ints

MOST_LABELS = 400  # Tried, that is. Those that would overlap are left out.
HELPER_MARKERS = "sD^v<>p"
ARROW_POINTS = 16  # A leg that is drawn shorter than this has no room for an arrow.
DEPOT_POINTS = 11
WALK_ALPHA = 0.7


class Rings(NamedTuple):
    """Circles of one meaning around some places. Their diameter and line width are in points."""

    centres: Floats
    label: str
    color: str
    diameter: float
    width: float


class Scene:
    """Some of the truck's places, some outings and some stops, as lines and marks in the sketch's plane.

    Attributes:
        many: Whether there are so many stops that lines should be thin.
        size: The area of a stop's mark, in square points.
        drive: The truck's line.
        served: Where the stops of the driver and of each helper are.
        walkers: Who walks each outing.
        walks: The line of each outing.
        doors: On a map of streets, the line to each stop's door.
    """

    def __init__(self, sketch: Sketch, truck: list[int], outings: Sequence[int], stops: Ints) -> None:
        self.sketch = sketch
        self._truck = truck
        self._outings = [sketch.outings[outing] for outing in outings]
        self._stops = stops
        helpers = sketch.helper[stops]
        self.many = len(stops) > MOST_VECTORS
        self.size = float(np.clip(3000 / len(stops), 1.5, 32))
        self.drive = sketch.drive(truck)
        self.served = {who: sketch.places[1 + stops[helpers == who]] for who in np.unique(helpers).tolist()}
        self.walkers = [sketch.result.plan.outings[outing].helper for outing in outings]
        self.walks = [sketch.walk(outing) for outing in outings]
        self.walk_colors = [color_of(who) for who in self.walkers]
        self.walk_width = 0.6 if self.many else 1.4
        self.doors = sketch.door_walks(stops)
        self.door_colors = [color_of(who) for who in helpers.tolist()] if self.doors else []

    def rings(self) -> list[Rings]:
        """Around meetings, the places where the driver parks for a loop, and stops that miss their windows."""
        sketch = self.sketch
        outings = list(zip(self.walkers, self._outings, strict=True))
        meetings = {path[end] for who, path in outings if who != DRIVER and sketch.free for end in (0, -1)}
        bases = {path[0] for who, path in outings if who == DRIVER}
        unpunctual = self._stops[sketch.unpunctual[self._stops]]
        return [
            Rings(centres, label, color, self.size**0.5 + room, room / 4.5)
            for centres, label, color, room in (
                (sketch.stands[sorted(meetings)], "meeting", "#3c4043", 3),
                (sketch.stands[sorted(bases)], "parks for a loop", color_of(DRIVER), 5),
                (sketch.places[1 + unpunctual], words.missed(sketch.result.timeline), LATE, 7),
            )
            if len(centres)
        ]

    def names(self) -> dict[int, str]:
        """The stops to name where there is room: first the unpunctual ones, and then those of outings."""
        sketch = self.sketch
        in_outings = {place - 1 for path in self._outings for place in path}
        tried = self._stops[:: 1 + len(self._stops) // MOST_LABELS].tolist()
        tried.sort(key=lambda stop: (not sketch.unpunctual[stop], stop not in in_outings))
        # A close-up's lines lead on to stops of other parts of the day.
        passed = {place - 1 for place in self._truck} | in_outings
        tried += sorted(passed.difference(self._stops.tolist(), (-1, len(sketch.helper))))[:MOST_LABELS]
        return {stop: sketch.result.instance.ids[stop] for stop in tried}

    def arrows(self, to_points: Callable[[Floats], Floats]) -> list[tuple[Floats, Floats, str]]:
        """The places, directions and color of the truck's arrowheads and each walker's, one for each long leg.

        An arrowhead is short of the middle, so that a way there and back shows both.
        """
        ways = [([self.drive], DARK_GREY)]
        for who in sorted(set(self.walkers)):
            own = [walk for walk, walker in zip(self.walks, self.walkers, strict=True) if walker == who]
            ways.append((own, color_of(who)))
        arrows = []
        for lines, color in ways:
            tails = np.vstack([line[:-1] for line in lines])
            heads = np.vstack([line[1:] for line in lines])
            if (long := np.hypot(*(to_points(heads) - to_points(tails)).T) > ARROW_POINTS).any():
                legs = (heads - tails)[long]
                arrows.append((tails[long] + 0.42 * legs, legs / np.hypot(*legs.T)[:, None], color))
        return arrows


def marker_of(helper: int) -> str:
    """The shape of the driver's stops, or a helper's, by matplotlib's name for it."""
    return HELPER_MARKERS[(helper - 1) % len(HELPER_MARKERS)] if helper else "o"


def half_view(span: Floats, shape: Floats) -> Floats:
    """Half the width and height of a view that has this shape and equal scales, and holds a span with a margin."""
    return shape * (0.56 * (span / shape).max() or 1 / shape.max())
