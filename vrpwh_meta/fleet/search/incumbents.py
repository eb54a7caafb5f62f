"""The best fleet so far, and the best with no helper. Whatever a task finds is offered to both."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vrpwh_meta.fleet.duty import DutyKey
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import FleetRank
from vrpwh_meta.fleet.search.effort import SMALL_POOL
from vrpwh_meta.fleet.search.trucks import Truck

Trucks = tuple[Truck, ...]


@dataclass(eq=False)
class Incumbent:
    """The best fleet found for one problem, with its rank."""

    problem: FleetProblem
    trucks: Trucks = ()
    rank: FleetRank = field(init=False)

    def __post_init__(self) -> None:
        self.rank = self.rank_of(self.trucks)

    def rank_of(self, trucks: Sequence[Truck]) -> FleetRank:
        """The rank of other trucks, as a fleet for the whole pool."""
        unserved = len(self.problem.pool) - sum(len(truck.duty.stops) for truck in trucks)
        return self.problem.rank([truck.day for truck in trucks], unserved)

    def offer(self, trucks: Sequence[Truck]) -> None:
        """Keep a fleet, if it is within the limits and no worse."""
        if self.rank_of(trucks) <= self.rank and self.problem.allows([truck.duty for truck in trucks]):
            self.hold(trucks)

    def hold(self, trucks: Sequence[Truck]) -> None:
        """Keep a fleet, whatever its rank."""
        self.trucks = tuple(trucks)
        self.rank = self.rank_of(trucks)


class Incumbents:
    """`plan` is never worse than `alone`, and `alone` is never worse than the plan's division without its helpers."""

    def __init__(self, problem: FleetProblem) -> None:
        self.plan = Incumbent(problem)
        self.alone = Incumbent(problem.without_helpers())
        self.known: dict[DutyKey, Truck] = {}  # The best plan for each duty that may be wanted again.

    def offer(self, trucks: Sequence[Truck]) -> None:
        """A whole fleet. A crew that is no better than its lone driver loses its helpers."""
        rank = self.plan.problem.rank
        trucks = [own.lone if own.lone and rank([own.lone.day]) <= rank([own.day]) else own for own in trucks]
        self.alone.offer([truck.lone or truck for truck in trucks])
        self.plan.offer(trucks)
        if self.alone.rank < self.plan.rank:
            self.plan.offer(self.alone.trucks)

    def offer_part(self, stops: frozenset[str], trucks: Sequence[Truck], origin: Trucks) -> None:
        """New trucks for some stops, in each fleet that has trucks for just those, such as the one they came from."""
        for fleet in dict.fromkeys((origin, self.alone.trucks, self.plan.trucks)):
            others = [truck for truck in fleet if not truck.stops <= stops]
            if all(stops.isdisjoint(truck.stops) for truck in others):
                self.offer([*others, *trucks])

    def remember(self, planned: Sequence[Truck]) -> None:
        """Keep the plans that may be wanted again: all in a small pool, and else those for a present truck's stops."""
        rank = self.plan.problem.rank
        for truck in planned:
            rival = self.known.get(truck.duty.key)
            if rival is None or rank([truck.day]) <= rank([rival.day]):
                self.known[truck.duty.key] = truck
        if len(self.plan.problem.pool) > SMALL_POOL:
            in_use = {truck.stops for truck in (*self.plan.trucks, *self.alone.trucks)}
            self.known = {key: truck for key, truck in self.known.items() if truck.stops in in_use}
