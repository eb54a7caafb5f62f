"""What a truck is given to do, and what its day comes to."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Duty:
    """One truck's work. `dataclasses.replace` gives a changed copy.

    Attributes:
        stops: Their ids, in the order in which a lone driver would serve them.
        helpers: How many ride along.
        vehicle: The kind of truck, by its position in `Region.vehicles`.
    """

    stops: tuple[str, ...] = ()
    helpers: int = 0
    vehicle: int = 0

    def __post_init__(self) -> None:
        if isinstance(self.stops, list):
            object.__setattr__(self, "stops", tuple(self.stops))

    # The rest serves the framework, and may change.

    @property
    def key(self) -> "DutyKey":
        """What the same work in another order has in common with it."""
        return frozenset(self.stops), self.helpers, self.vehicle


DutyKey = tuple[frozenset[str], int, int]


class Day(NamedTuple):
    """What a truck's day comes to, as planned or as estimated. `excess` and `penalty` are as in `Rank`."""

    helpers: int
    length: float
    lateness: float = 0.0
    overtime: float = 0.0
    excess: float = 0.0
    penalty: float = 0.0
    leaves: float = 0.0  # After the pool's departure.
