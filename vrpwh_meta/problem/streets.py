"""What an instance that was timed on a map knows of its streets."""

from collections.abc import Sequence
from typing import Literal, Protocol

from vrpwh_meta.support.arrays import Floats

Way = Literal["drive", "walk"]
WAYS: tuple[Way, Way] = "drive", "walk"
Side = Literal["right", "left"]
TURN = 20.0  # Seconds for the truck to turn round, as Valhalla counts them on the way.


class Streets(Protocol):
    """Places are numbered as the instance's coordinates are, and paths are rows of latitude and longitude."""

    @property
    def credit(self) -> str:
        """Whom the map is by. It must be shown with any path."""

    def path(self, way: Way, here: int, there: int) -> Floats | None:
        """The truck's or a walker's path between two places, or None if the map has none."""

    def door_path(self, place: int) -> Floats:
        """The walk from where the truck stands to the door."""

    def door_time(self, place: int) -> float:
        """The seconds of that walk, one way, if the stop's service includes it. Otherwise 0."""

    def turns(self, places: Sequence[int]) -> list[int]:
        """The positions among the truck's places from which it leaves the way it came, if the map timed the truck."""
