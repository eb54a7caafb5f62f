"""A pool together with the terms of its fleet, and how fleets rank."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.pool import LOAD, Pool
from vrpwh_meta.fleet.rank import Aim, FleetRank
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rounding import ROUNDING, exceeds, overrun
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.support.arrays import Floats

DIGITS = 6  # Fleets that differ only beyond them rank alike.


@dataclass(frozen=True, eq=False)
class FleetProblem:
    """What `solve_fleet` solves.

    Attributes:
        crew: The terms that all trucks share, as `Problem` takes them.
        leaves_latest: Whether each truck leaves as late as costs no lateness and ends its day no later.
        keep_routes: Whether the trucks must have the stops of the input's routes.
    """

    pool: Pool
    terms: FleetTerms
    crew: dict[str, Any] = field(default_factory=dict)
    leaves_latest: bool = False
    keep_routes: bool = False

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
        if self.terms.priced:
            return Aim.COST
        if any(self.shift(vehicle) < math.inf for vehicle in range(len(self.pool.vehicles))):
            return Aim.TRUCKS
        unlimited = not any(vehicle.capacity for vehicle in self.pool.vehicles) and self.terms.capacity is None
        return Aim.LONGEST if self.terms.trucks or (unlimited and self.most_trucks < math.inf) else Aim.TRUCKS

    @property
    def most_trucks(self) -> float:
        """Of all kinds together."""
        return min(self.terms.trucks or math.inf, sum(vehicle.available for vehicle in self.pool.vehicles))

    @property
    def most_helpers(self) -> float:
        """On all trucks together."""
        return math.inf if self.terms.helpers is None else self.terms.helpers

    @property
    def seats(self) -> int:
        """The most helpers on one truck."""
        return int(min(1 if self.terms.seats is None else self.terms.seats, self.most_helpers))

    @property
    def driver_loops(self) -> bool:
        """Whether drivers may walk loops from their parked trucks."""
        return bool(self.crew.get("driver_loops"))

    def walks(self, helpers: int) -> bool:
        """Whether anyone on a truck with so many helpers serves stops on foot, so that only a search tells its day."""
        return helpers > 0 or self.driver_loops

    def shift(self, vehicle: int) -> float:
        """A vehicle's longest day."""
        own = self.pool.vehicles[vehicle]
        return max(0.0, min(own.closes - own.leaves, math.inf if self.terms.shift is None else self.terms.shift))

    @cached_property
    def amounts(self) -> Floats:
        """A row for each stop, and a column for each of the pool's measures."""
        return np.array(list(self.pool.amounts.values())).reshape(-1, len(self.pool)).T

    @cached_property
    def capacities(self) -> Floats:
        """A row for each vehicle, with the same columns."""
        most = {LOAD: self.terms.capacity or math.inf}
        own = [dict(vehicle.capacity) for vehicle in self.pool.vehicles]
        measures = self.pool.amounts
        return np.array([[min(row.get(key, math.inf), most.get(key, math.inf)) for key in measures] for row in own])

    @cached_property
    def fits(self) -> NDArray[np.bool_]:
        """By vehicle and stop: whether the empty vehicle has the room for it, and the skills."""
        return np.array([(self.amounts <= room * (1 + ROUNDING)).all(axis=1) for room in self.capacities])

    def overloads(self, duty: Duty) -> list[tuple[str, float, float]]:
        """Each measure of which a truck has too much, with the amount and the capacity."""
        carried = map(math.fsum, self.amounts[self.pool.places(duty.stops)].T)
        measures = zip(self.pool.amounts, carried, self.capacities[duty.vehicle].tolist(), strict=True)
        return [(measure, amount, most) for measure, amount, most in measures if exceeds(amount, most)]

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
        return replace(self, pool=replace(pool, vehicles=vehicles), terms=terms)

    def without_helpers(self) -> "FleetProblem":
        """The same for lone drivers."""
        return replace(self, terms=self.terms.model_copy(update={"helpers": 0}))

    @cached_property
    def blank(self) -> Problem:
        """The crew's terms, on a route with nothing to do."""
        return Problem(self.pool.blank, FREE_RULE, **self.crew)

    def of_truck(self, duty: Duty, name: str | None = None) -> Problem:
        """One truck's own problem."""
        route = self.pool.route(duty, name)
        return Problem(route, FREE_RULE, duty.helpers, **self.crew, shift=self.own_shift(duty.vehicle))

    def own_shift(self, vehicle: int) -> float | None:
        """The shift that a truck's own plan states. Without one, its route has the depot's closing."""
        return None if self.terms.shift is None else self.shift(vehicle)

    def day(self, duty: Duty, length: float, lateness: float, delay: float = 0.0) -> Day:
        """The day of a truck that leaves so much later than its vehicle may."""
        own, shift = self.pool.vehicles[duty.vehicle], math.inf if self.terms.shift is None else self.terms.shift
        overtime = max(overrun(length, shift), overrun(own.leaves + delay + length, own.closes))
        return Day(duty.helpers, length, lateness, overtime, leaves=own.leaves + delay)

    def cost(self, days: Iterable[Day]) -> float | None:
        """What these days cost together, if there are costs."""
        return math.fsum(self.terms.cost(day.helpers, day.length) for day in days) if self.terms.priced else None

    def rank(self, days: Sequence[Day], unserved: int = 0) -> FleetRank:
        """How good a fleet with these days is. A helper who changes nothing stays at home."""
        lengths = [day.length + day.penalty for day in days]
        longest_first: tuple[float, ...] = ()
        if self.aim is Aim.COST:
            aim = math.fsum(map(self.terms.cost, (day.helpers for day in days), lengths))
        elif self.aim is Aim.TRUCKS:
            aim = len(days)
        else:
            aim = max(lengths, default=0.0)
            # The next longest days count too, or only a change to the longest would ever be a gain.
            longest_first = tuple(round(length, DIGITS) for length in sorted(lengths, reverse=True))
        return FleetRank(
            unserved=unserved,
            excess=round(math.fsum(day.excess for day in days), DIGITS),
            lateness=round(math.fsum(day.lateness + day.overtime for day in days), DIGITS),
            aim=round(aim, DIGITS),
            days=longest_first,
            time=round(math.fsum(lengths), DIGITS),
            helpers=sum(day.helpers for day in days),
        )
