"""The problem as plain lists. A solution maps each stop to its anchor."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate

from vrpwh_meta import Instance


class Model:
    """One helper, round trips, no carry limit."""

    def __init__(self, instance: Instance) -> None:
        self.service, self.eligible = instance.service.tolist(), instance.eligible.tolist()
        *self.position, lap = accumulate(instance.walk.tolist())
        self.lap, self.drive = lap if instance.closed else math.inf, float(instance.drive.sum())
        self.stops = range(len(instance))

    def offset(self, anchor: int, stop: int) -> float:
        """The signed walk from an anchor to a stop, by the shorter way."""
        ahead = self.position[stop] - self.position[anchor]
        return ahead - math.copysign(self.lap, ahead) if 2 * abs(ahead) > self.lap else ahead

    def trip(self, anchor: int, members: Iterable[int]) -> float:
        """How long the helper is away."""
        services = behind = ahead = 0.0
        for stop in members:
            offset = self.offset(anchor, stop)
            services, behind, ahead = services + self.service[stop], min(behind, offset), max(ahead, offset)
        return services + min(2 * (ahead - behind), self.lap)

    def dwell(self, anchor: int, members: Iterable[int]) -> float:
        """How long the truck stands."""
        return max(self.service[anchor], self.trip(anchor, members))

    def groups(self, anchors: Sequence[int]) -> dict[int, list[int]]:
        """Each anchor's members. A stop whose anchor is not the driver's goes to the driver."""
        groups: dict[int, list[int]] = {}
        for stop, anchor in enumerate(anchors):
            if anchor != stop and anchors[anchor] == anchor:
                groups.setdefault(anchor, []).append(stop)
            else:
                groups.setdefault(stop, [])
        return groups

    def makespan(self, anchors: Sequence[int]) -> float:
        """The length of the day."""
        return self.drive + sum(self.dwell(*group) for group in self.groups(anchors).items())

    @cached_property
    def candidates(self) -> list[list[int]]:
        """The anchors from which each stop can save time, nearest first. A shorter anchor is never the best."""

        def useful(anchor: int, stop: int) -> bool:
            longer = (self.service[anchor], anchor) > (self.service[stop], stop) or not self.eligible[anchor]
            return longer and 2 * abs(self.offset(anchor, stop)) < self.service[anchor]

        return [
            sorted((a for a in self.stops if useful(a, stop)), key=lambda a: abs(self.offset(a, stop)))
            if self.eligible[stop]
            else []
            for stop in self.stops
        ]
