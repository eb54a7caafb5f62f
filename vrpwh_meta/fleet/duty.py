"""What a truck is given to do, and what its day comes to."""

from dataclasses import dataclass
from typing import NamedTuple

from vrpwh_meta.support.tuples import WithExtras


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


class _Day(NamedTuple):
    helpers: int
    length: float
    lateness: float = 0.0
    overtime: float = 0.0
    excess: float = 0.0
    penalty: float = 0.0
    leaves: float = 0.0  # After the pool's departure.


class Day(WithExtras, _Day):
    """What a truck's day comes to, as planned or as estimated. `excess` and `penalty` are as in `Rank`.

    Beside the fields that it unpacks into, it has `driving`: how long the truck moves, `vehicle`: the kind of truck,
    and `moved`: how many of its stops the start gave to another truck, where that has a cost.
    """

    _extras = ("driving", "vehicle", "moved")
    driving: float = 0.0
    vehicle: int = 0
    moved: int = 0
