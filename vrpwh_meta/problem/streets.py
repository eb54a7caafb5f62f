"""What an instance that was timed on a map knows of its streets."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.support.arrays import Floats, Ints

Way = Literal["drive", "walk"]
WAYS: tuple[Way, Way] = "drive", "walk"
Side = Literal["right", "left"]
TURN = 20.0  # Seconds for the truck to turn round, as Valhalla counts them on the way.
MAIN_ROAD, STREET, YARD, FOOTWAY = range(4)  # The ranks of ways, from the widest.


class Stretch(NamedTuple):
    """A part of a path: the turn into it, such as "left", and its street's name. Either may be empty."""

    turn: str
    street: str
    metres: float


class StreetLines(NamedTuple):
    """A map's ways, for drawing.

    Attributes:
        points: The latitudes and longitudes of one line after another.
        line: By point, the number of its line.
        rank: By line, its kind of way.
        name: By line, the position of its name in `names`.
    """

    points: Floats
    line: Ints
    rank: Ints
    name: Ints
    names: NDArray[np.str_]


class Streets(Protocol):
    """Places are numbered as the instance's coordinates are, and paths are rows of latitude and longitude."""

    @property
    def credit(self) -> str:
        """Whom the map is by. It must be shown with any path."""

    def path(self, way: Way, here: int, there: int) -> Floats | None:
        """The truck's or a walker's path between two places, or None if the map has none."""

    def stretches(self, way: Way, here: int, there: int) -> tuple[Stretch, ...]:
        """The streets and the turns of that path."""

    def street(self, place: int) -> str:
        """The name of the street where the truck stands for a place, or nothing."""

    def lines(self) -> StreetLines:
        """The ways round all the places."""

    def door_path(self, place: int) -> Floats:
        """The walk from where the truck stands to the door."""

    def door_time(self, place: int) -> float:
        """The seconds of that walk, one way, if the stop's service includes it. Otherwise 0."""

    def turns(self, places: Sequence[int]) -> list[int]:
        """The positions among the truck's places from which it leaves the way it came, if the map timed the truck."""
