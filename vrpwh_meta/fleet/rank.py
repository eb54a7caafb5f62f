"""How good a fleet is."""

from enum import StrEnum
from typing import NamedTuple


class Aim(StrEnum):
    """What decides between fleets that serve as many stops, and are as punctual."""

    COST = "cost"
    TRUCKS = "trucks"
    LONGEST = "longest"


class FleetRank(NamedTuple):
    """The lesser of two is the better fleet. The fields count in their order.

    Attributes:
        priority: The sum of the unserved stops' priorities, and `unserved` their number.
        excess: The sum of the hard constraints' values.
        lateness: Lateness and overtime together.
        aim: The cost, the number of trucks, or the longest day.
        days: Where the aim is the longest day, all the days from longest to shortest.
        time: The sum of the days.
    """

    priority: float
    unserved: int
    excess: float
    lateness: float
    aim: float
    days: tuple[float, ...]
    time: float
    helpers: int

    @property
    def faults(self) -> tuple[float, float, float, float]:
        """The fields that count before the aim."""
        return self.priority, self.unserved, self.excess, self.lateness

    @property
    def feasible(self) -> bool:
        """Whether every stop is served, with no excess, lateness or overtime."""
        return not any(self.faults)
