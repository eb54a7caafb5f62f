"""The best fleet so far, and the best with no helper. Whatever a task finds is offered to both."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from vrpwh_meta.fleet.duty import DutyKey
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import FleetRank
from vrpwh_meta.fleet.search.effort import SMALL_POOL
from vrpwh_meta.fleet.search.trucks import Truck

Trucks = tuple[Truck, ...]


@dataclass(eq=False)
class Incumbent:
    """The best fleet found for one problem, with its rank.

    Attributes:
        searched: The problem as the search sees it, in which a truck may cost more.
        current: The best fleet found for that one, which the search works on.
    """

    problem: FleetProblem
    trucks: Trucks = ()
    rank: FleetRank = field(init=False)
    searched: FleetProblem = field(init=False)
    current: Trucks = field(init=False)
    _current_rank: FleetRank = field(init=False)

    def __post_init__(self) -> None:
        self.hold(self.trucks)

    def offer(self, trucks: Sequence[Truck]) -> None:
        """Keep a fleet, if it is within the limits and no worse."""
        if not self.problem.allows([truck.duty for truck in trucks]):
            return
        rank = rank_of(self.problem, trucks)
        if rank <= self.rank:
            self.trucks = tuple(trucks)
            self.rank = rank
        if self.searched is not self.problem:
            rank = rank_of(self.searched, trucks)
        if rank <= self._current_rank:
            self.current = tuple(trucks)
            self._current_rank = rank

    def hold(self, trucks: Sequence[Truck], surcharge: float = 0.0) -> None:
        """Keep a fleet, whatever its rank, and search on from it as if each truck cost so much more."""
        self.trucks = self.current = tuple(trucks)
        self.rank = rank_of(self.problem, trucks)
        self.searched = replace(self.problem, surcharge=surcharge) if surcharge else self.problem
        self._current_rank = rank_of(self.searched, trucks)


def rank_of(problem: FleetProblem, trucks: Sequence[Truck]) -> FleetRank:
    """How good these trucks are for all of a problem's stops."""
    return problem.rank([truck.day for truck in trucks], [truck.duty.stops for truck in trucks])


class Incumbents:
    """`plan` is never worse than `alone`, and `alone` is never worse than the plan's division without its helpers.

    Where changes to a start have a cost, the plan takes nothing from other fleets until `settle`. Otherwise any fleet
    that is on time would displace a start that is still a minute late, and the search would never come back to it.
    """

    def __init__(self, problem: FleetProblem) -> None:
        self.plan = Incumbent(problem)
        self.alone = Incumbent(problem.without_helpers())
        self.known: dict[DutyKey, Truck] = {}  # The best plan for each duty that may be wanted again.
        self._others = Incumbent(problem) if problem.homes else self.plan

    def offer(self, trucks: Sequence[Truck], from_the_plan: bool = True) -> None:
        """A whole fleet. A crew that is no better than its lone driver loses its helpers."""
        rank = self.plan.problem.rank
        trucks = [own.lone if own.lone and rank([own.lone.day]) <= rank([own.day]) else own for own in trucks]
        self.alone.offer([truck.lone or truck for truck in trucks])
        (self.plan if from_the_plan else self._others).offer(trucks)
        if self.alone.rank < self._others.rank:
            self._others.offer(self.alone.trucks)

    def settle(self) -> None:
        """When the search has ended."""
        self.plan.offer(self._others.trucks)

    def offer_part(self, stops: frozenset[str], trucks: Sequence[Truck], origin: Trucks, from_the_plan: bool) -> None:
        """New trucks for some stops, in each fleet that has trucks for just those, such as the one they came from."""
        fleets = origin, self.alone.current, self.plan.current
        for fleet in {tuple((truck.stops, truck.day) for truck in fleet): fleet for fleet in fleets}.values():
            others = [truck for truck in fleet if not truck.stops <= stops]
            if all(stops.isdisjoint(truck.stops) for truck in others):
                self.offer([*others, *trucks], from_the_plan)

    def remember(self, planned: Sequence[Truck]) -> None:
        """Keep the plans that may be wanted again: all in a small pool, and else those for a present truck's stops."""
        rank = self.plan.problem.rank
        for truck in planned:
            rival = self.known.get(truck.duty.key)
            if rival is None or rank([truck.day]) <= rank([rival.day]):
                self.known[truck.duty.key] = truck
        if len(self.plan.problem.pool) > SMALL_POOL:
            in_use = {truck.stops for truck in (*self.plan.current, *self.alone.current)}
            self.known = {key: truck for key, truck in self.known.items() if truck.stops in in_use}
