"""The best fleet so far, and the best with no helper. Whatever a task finds is offered to both."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.search.effort import SMALL_POOL
from vrpwh_meta.fleet.search.trucks import Truck

Trucks = tuple[Truck, ...]


@dataclass
class Standing:
    """The best fleet found for one problem."""

    problem: FleetProblem
    trucks: Trucks = ()

    def rank(self, trucks: Sequence[Truck] | None = None) -> tuple[float, ...]:
        """Of other trucks, or by default of these."""
        trucks = self.trucks if trucks is None else trucks
        unserved = len(self.problem.pool) - sum(len(truck.stops) for truck in trucks)
        return self.problem.rank([truck.day for truck in trucks], unserved)

    def offer(self, trucks: Sequence[Truck]) -> None:
        """Keep a fleet, if it is within the limits and better."""
        if self.rank(trucks) < self.rank() and self.problem.allows([truck.duty for truck in trucks]):
            self.trucks = tuple(trucks)


class Standings:
    """`plan` is never worse than `alone`."""

    def __init__(self, problem: FleetProblem) -> None:
        self.plan, self.alone = Standing(problem), Standing(problem.without_helpers())
        self.known: dict[object, Truck] = {}  # The best plan for each duty that may be wanted again.

    def offer(self, trucks: Sequence[Truck]) -> None:
        """A whole fleet."""
        self.alone.offer(trucks)
        self.plan.offer(trucks)

    def offer_part(self, stops: frozenset[str], trucks: Sequence[Truck], origin: Trucks) -> None:
        """New trucks for some stops, in each fleet that has trucks for just those, such as the one they came from."""
        for fleet in origin, self.alone.trucks, self.plan.trucks:
            others = [truck for truck in fleet if not truck.stops <= stops]
            if all(stops.isdisjoint(truck.stops) for truck in others):
                self.offer([*others, *trucks])

    def note(self, planned: Sequence[Truck]) -> None:
        """Remember plans, and use each where a truck has the same stops, with its helpers from another if need be."""
        for truck in planned:
            rival = self.known.get(truck.duty.key)
            if rival is None or self.plan.rank([truck]) < self.plan.rank([rival]):
                self.known[truck.duty.key] = truck
        for truck in planned:
            for standing in self.alone, self.plan:
                for fleet in list(self._with(standing, self.known[truck.duty.key])):
                    self.offer(fleet)
        if len(self.plan.problem.pool) > SMALL_POOL:
            in_use = {truck.stops for truck in (*self.plan.trucks, *self.alone.trucks)}
            self.known = {key: truck for key, truck in self.known.items() if truck.stops in in_use}

    def _with(self, standing: Standing, truck: Truck) -> Iterator[list[Truck]]:
        others = [own for own in standing.trucks if own.stops != truck.stops]
        if len(others) == len(standing.trucks):
            return
        yield [*others, truck]
        lacking = sum(own.duty.helpers for own in (*others, truck)) - standing.problem.most_helpers
        for position, own in enumerate(others if lacking > 0 else ()):
            if (fewer := self.plan_for(own.duty._replace(helpers=own.duty.helpers - int(lacking)))) is not None:
                yield [*others[:position], fewer, *others[position + 1 :], truck]

    def plan_for(self, duty: Duty) -> Truck | None:
        """The best that is known."""
        return self.known.get(duty.key)
