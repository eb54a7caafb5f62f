"""What a replay finds: everyone's day, and the stops that are served outside their windows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

# "wait" is for another member of the crew, and "early" is for a window to open.
Kind = Literal["drive", "ride", "walk", "serve", "wait", "handover", "early", "park", "break", "reload"]


class Activity(NamedTuple):
    """A span of one person's day. `stop` is where it ends, and None is the depot."""

    kind: Kind
    start: float
    end: float
    stop: str | None


class CallTimes(NamedTuple):
    """The truck's stay at one call."""

    arrives: float
    leaves: float


class OutingTimes(NamedTuple):
    """When an outing's handover starts, when the helper sets off, and when they reach the place to rejoin."""

    starts: float
    sets_off: float
    returns: float


class BreakTimes(NamedTuple):
    """The call of the break, when the crew is ready for it, when it starts and ends, and how late it starts."""

    call: int
    ready: float
    starts: float
    ends: float
    late: float


@dataclass(frozen=True)
class Timeline:
    """Everyone's day, without gaps. A helper rides whenever aboard, also while the truck stands.

    Attributes:
        lateness: The sum of `late`, and of how late the break starts.
        late: By how much each late stop's service starts after its last window has closed.
        early: By how much a stop's service starts before a window opens. Only a fixed order does not wait for it.
        calls: Where the order is free, the times of each of the plan's calls.
        outings: Where the order is free, the times of each of the plan's outings.
        outing_work: The walking and serving of each of the plan's outings, under any rule.
        break_: The crew's break, if it takes one.
        overtime: The time past the shift, or else past the depot's closing. None if there is neither.
    """

    driver: tuple[Activity, ...]
    helpers: tuple[tuple[Activity, ...], ...]
    makespan: float
    lateness: float = 0.0
    late: Mapping[str, float] = field(default_factory=dict, hash=False)
    early: Mapping[str, float] = field(default_factory=dict, hash=False)
    calls: tuple[CallTimes, ...] = ()
    outings: tuple[OutingTimes, ...] = ()
    outing_work: tuple[float, ...] = ()
    break_: BreakTimes | None = None
    overtime: float | None = None

    @property
    def driver_waiting(self) -> float:
        """How long the truck stands for nothing but a helper's return or handover."""
        return _spent("wait", self.driver)

    @property
    def helper_waiting(self) -> float:
        """How long the helpers, back from an outing, wait for the truck to come or to move on."""
        return sum(_spent("wait", day) for day in self.helpers)

    @property
    def window_waiting(self) -> float:
        """How long the whole crew waits for windows to open."""
        return sum(_spent("early", day) for day in (self.driver, *self.helpers))

    @property
    def parking(self) -> float:
        """How long the driver takes to park."""
        return _spent("park", self.driver)

    @property
    def walking(self) -> tuple[float, ...]:
        """How long each helper walks."""
        return tuple(_spent("walk", day) for day in self.helpers)

    @property
    def driver_walking(self) -> float:
        """How long the driver walks, on loops."""
        return _spent("walk", self.driver)


def _spent(kind: Kind, day: tuple[Activity, ...]) -> float:
    return math.fsum(activity.end - activity.start for activity in day if activity.kind == kind)
