"""A pool together with the terms of its fleet, and how fleets rank."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.loads import Loads
from vrpwh_meta.fleet.pool import LOAD, Pool
from vrpwh_meta.fleet.rank import Aim, FleetRank
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rounding import overrun
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.support.arrays import Floats, Ints

DIGITS = 6  # Fleets that differ only beyond them rank alike.
ANY_TRUCK = -1
NO_TRUCK = -2  # For a stop that is pinned to a truck that is off the road.
_OWN_TERMS = "shift", "seats", "truck_cost", "hour_cost", "drive_cost"  # A vehicle may have these.


@dataclass(frozen=True, eq=False)
class FleetProblem:
    """What `solve_fleet` solves.

    Attributes:
        crew: The terms that all trucks share, as `Problem` takes them.
        leaves_latest: Whether each truck leaves as late as costs no lateness and ends its day no later.
        keep_routes: Whether the trucks must have the stops of the input's routes.
        change_cost: How much of a truck's day it counts as, to serve a stop with another vehicle than its home.
        usual_day: Where a day's length has no price, changes that add up to this long count as a truck.
        homes: For some stops, the vehicle that the start gave them to.
        pinned: For some stops, the only vehicle that may serve them.
        kept: The stops that stay with their routes, where those are kept.
        surcharge: How much dearer each truck counts than it is.
    """

    pool: Pool
    terms: FleetTerms
    crew: dict[str, Any] = field(default_factory=dict)
    leaves_latest: bool = False
    keep_routes: bool = False
    change_cost: float = 0.0
    usual_day: float = math.inf
    homes: Mapping[str, int] = field(default_factory=dict)
    pinned: Mapping[str, int] = field(default_factory=dict)
    kept: frozenset[str] = frozenset()
    surcharge: float = 0.0

    def __post_init__(self) -> None:
        if self.terms.capacity is not None and LOAD not in self.pool.amounts:
            raise InputError(
                f"{self.pool.name}: --capacity needs a load for each stop. Name it with --column load=HEADER"
            )

    @cached_property
    def aim(self) -> Aim:
        """The one that the terms name or imply. Closing times count as a shift, and listed vehicles as `trucks`."""
        if self.terms.aim is not None:
            return Aim(self.terms.aim)
        if self.priced:
            return Aim.COST
        if any(self.shift(vehicle) < math.inf for vehicle in range(len(self.pool.vehicles))):
            return Aim.TRUCKS
        limits = (key for own in self.pool.vehicles for key, _ in own.capacity if not (own.titled and key != LOAD))
        unlimited = not any(limits) and self.terms.capacity is None
        return Aim.LONGEST if self.terms.trucks or (unlimited and self.most_trucks < math.inf) else Aim.TRUCKS

    @cached_property
    def most_trucks(self) -> float:
        """Of all kinds together."""
        return min(self.terms.trucks or math.inf, sum(vehicle.available for vehicle in self.pool.vehicles))

    @property
    def most_helpers(self) -> float:
        """On all trucks together."""
        return math.inf if self.terms.helpers is None else self.terms.helpers

    @cached_property
    def vehicle_terms(self) -> list[FleetTerms]:
        """By vehicle, the terms with its own. A table's cells win over the flags, and the flags over other files."""
        found = []
        for vehicle in self.pool.vehicles:
            own = {name: value for name in _OWN_TERMS if (value := getattr(vehicle, name)) not in (None, math.inf)}
            if not vehicle.titled:
                given = {name: value for name in own if (value := getattr(self.terms, name)) is not None}
                own |= given | ({"shift": min(given["shift"], vehicle.shift)} if "shift" in given else {})
            found.append(self.terms.model_copy(update=own) if own else self.terms)
        return found

    @cached_property
    def priced(self) -> bool:
        """Whether the terms or the vehicles have any cost."""
        return any(terms.priced for terms in self.vehicle_terms)

    def seats_of(self, vehicle: int) -> int:
        """The most helpers on one kind of truck."""
        seats = self.vehicle_terms[vehicle].seats
        return int(min(1 if seats is None else seats, self.most_helpers))

    @cached_property
    def seats(self) -> int:
        """The most helpers on any truck."""
        return max(map(self.seats_of, range(len(self.pool.vehicles))))

    @property
    def driver_loops(self) -> bool:
        """Whether drivers may walk loops from their parked trucks."""
        return bool(self.crew.get("driver_loops"))

    def walks(self, helpers: int) -> bool:
        """Whether anyone on a truck with so many helpers serves stops on foot, so that only a search tells its day."""
        return helpers > 0 or self.driver_loops

    def crew_of(self, vehicle: int) -> dict[str, Any]:
        """The crew's terms, with a vehicle's own break."""
        own = self.pool.vehicles[vehicle]
        rest = {"break_": own.break_, "break_window": own.break_window}
        return self.crew | {name: value for name, value in rest.items() if value is not None}

    def shift(self, vehicle: int) -> float:
        """A vehicle's longest day."""
        own = self.pool.vehicles[vehicle]
        shift = self.vehicle_terms[vehicle].shift
        return max(0.0, min(own.closes - own.leaves, math.inf if shift is None else shift))

    @cached_property
    def loads(self) -> Loads:
        """What the stops take up, and what the vehicles hold."""
        return Loads(self.pool, self.vehicle_terms)

    @cached_property
    def pins(self) -> Ints:
        """By stop, the only vehicle that may serve it, or ANY_TRUCK."""
        return np.array([self.pinned.get(stop, ANY_TRUCK) for stop in self.pool.ids], np.int64)

    @cached_property
    def priority(self) -> Floats:
        """By stop. It is 0 where the pool gives none."""
        return np.zeros(len(self.pool)) if self.pool.priority is None else self.pool.priority

    @cached_property
    def fits(self) -> NDArray[np.bool_]:
        """By vehicle and stop: whether the empty vehicle has the room for it and the skills, and no pin forbids it."""
        vehicles = np.arange(len(self.pool.vehicles))[:, None]
        return self.loads.fits & ((self.pins == ANY_TRUCK) | (self.pins == vehicles))

    def takes(self, duty: Duty) -> bool:
        """Whether a truck has the seats for a duty's helpers, and may serve its stops in their order."""
        if duty.helpers > self.seats_of(duty.vehicle) or len(duty.stops) > MAX_FREE_STOPS:
            return False
        return not (_count_elsewhere(self.pinned, duty) or self.loads.overloads(duty))

    def spare_vehicles(self, duties: Iterable[Duty]) -> dict[int, float]:
        """How many of each vehicle these trucks leave, which is below 0 if they take too many."""
        used = Counter(duty.vehicle for duty in duties)
        return {number: vehicle.available - used[number] for number, vehicle in enumerate(self.pool.vehicles)}

    def allows(self, duties: Sequence[Duty]) -> bool:
        """Whether there are enough trucks and helpers."""
        enough = len(duties) <= self.most_trucks and sum(duty.helpers for duty in duties) <= self.most_helpers
        return enough and min(self.spare_vehicles(duties).values()) >= 0

    def part(self, stops: Iterable[str], others: Sequence[Duty] = ()) -> "FleetProblem":
        """The same for some of the stops, with the trucks and helpers that other duties leave."""
        pool, spare = self.pool.part(stops), self.spare_vehicles(others)
        vehicles = tuple(own._replace(available=spare[number]) for number, own in enumerate(pool.vehicles))
        taken = {"trucks": len(others), "helpers": sum(duty.helpers for duty in others)}
        left = {name: most - taken[name] for name in taken if (most := getattr(self.terms, name)) is not None}
        terms = self.terms.model_copy(update=left | {"aim": self.aim})
        homes = {stop: self.homes[stop] for stop in pool.ids if stop in self.homes}
        pinned = {stop: self.pinned[stop] for stop in pool.ids if stop in self.pinned}
        pool = replace(pool, vehicles=vehicles)
        return replace(self, pool=pool, terms=terms, homes=homes, pinned=pinned, kept=self.kept.intersection(pool.ids))

    def without_helpers(self) -> "FleetProblem":
        """The same for lone drivers. Their changes are free, or helpers would get the credit for avoiding those."""
        terms = self.terms.model_copy(update={"helpers": 0})
        return replace(self, terms=terms, change_cost=0.0 if self.seats else self.change_cost)

    @cached_property
    def blank(self) -> Problem:
        """The crew's terms, on a route with nothing to do."""
        return Problem(self.pool.blank, FREE_RULE, **self.crew_of(0))

    def of_truck(self, duty: Duty, name: str | None = None) -> Problem:
        """One truck's own problem."""
        route = self.pool.route(duty, name)
        return Problem(route, FREE_RULE, duty.helpers, **self.crew_of(duty.vehicle), shift=self.own_shift(duty.vehicle))

    def own_shift(self, vehicle: int) -> float | None:
        """The shift that a truck's own plan states. Without one, its route has the depot's closing."""
        return None if self.vehicle_terms[vehicle].shift is None else self.shift(vehicle)

    def day(self, duty: Duty, length: float, driving: float, lateness: float, delay: float = 0.0) -> Day:
        """The day of a truck that leaves so much later than its vehicle may."""
        own = self.pool.vehicles[duty.vehicle]
        shift = self.vehicle_terms[duty.vehicle].shift
        overtime = overrun(own.leaves + delay + length, own.closes)
        overtime = max(overtime, overrun(length, math.inf if shift is None else shift))
        extras = {"driving": driving, "vehicle": duty.vehicle, "moved": _count_elsewhere(self.homes, duty)}
        return Day(duty.helpers, length, lateness, overtime, 0.0, 0.0, own.leaves + delay, **extras)

    def delay_of(self, day: Day) -> float:
        """How much later a truck leaves than it may, if there is no clock for its plan to tell that."""
        return day.leaves - self.pool.vehicles[day.vehicle].leaves if self.pool.depart is None else 0.0

    def cost(self, days: Iterable[Day]) -> float | None:
        """What these days cost together, if there are costs."""
        costs = (self.vehicle_terms[day.vehicle].cost(day.helpers, day.length, day.driving) for day in days)
        return math.fsum(costs) if self.priced else None

    def rank(self, days: Sequence[Day], served: Sequence[Collection[str]] | None = None) -> FleetRank:
        """How good a fleet with these days is. `served` has each truck's stops, where the rest count as unserved."""
        unserved = () if served is None else self._others(served)
        dropped = [self.homes[stop] for stop in unserved if stop in self.homes]  # To take a stop off is a change too.
        lengths = [day.length + day.penalty + day.moved * self.change_cost for day in days]
        longest_first: tuple[float, ...] = ()
        if self.aim is Aim.COST:
            aim = math.fsum([*map(self._ranked_cost, days), *(self._change_price(home, 0) for home in dropped)])
        elif self.aim is Aim.TRUCKS:
            changes = (len(dropped) + sum(day.moved for day in days)) * self.change_cost
            aim = len(days) + int(changes // self.usual_day)
        else:
            aim = max(lengths, default=0.0)
            # The next longest days count too, or only a change to the longest would ever be a gain.
            longest_first = tuple(round(length, DIGITS) for length in sorted(lengths, reverse=True))
        priority = 0.0 if self.pool.priority is None else math.fsum(self.pool.priority[self.pool.places(unserved)])
        return FleetRank(
            priority=round(priority, DIGITS),
            unserved=len(unserved),
            excess=round(math.fsum(day.excess for day in days), DIGITS),
            lateness=round(math.fsum(day.lateness + day.overtime for day in days), DIGITS),
            aim=round(aim, DIGITS),
            days=longest_first,
            time=round(math.fsum(lengths) + len(dropped) * self.change_cost, DIGITS),
            helpers=sum(day.helpers for day in days),
        )

    def _others(self, served: Sequence[Collection[str]]) -> Collection[str]:
        return () if sum(map(len, served)) == len(self.pool) else self.pool.index.keys() - chain.from_iterable(served)

    def _ranked_cost(self, day: Day) -> float:
        cost = self.vehicle_terms[day.vehicle].cost(day.helpers, day.length + day.penalty, day.driving)
        return cost + self.surcharge + (day.moved and day.moved * self._change_price(day.vehicle, day.helpers))

    def _change_price(self, vehicle: int, helpers: int) -> float:
        """Where the day's length has no price, a change counts as driving, or else as a part of a truck."""
        terms = self.vehicle_terms[vehicle]
        return self.change_cost * (terms.rate(helpers) or terms.drive_rate or (terms.truck_cost or 0) / self.usual_day)


def _count_elsewhere(vehicles: Mapping[str, int], duty: Duty) -> int:
    """How many of a duty's stops belong to another vehicle."""
    return sum(vehicles.get(stop, duty.vehicle) != duty.vehicle for stop in duty.stops) if vehicles else 0
