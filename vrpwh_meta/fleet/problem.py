"""A pool together with the terms of its fleet, and how fleets rank."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.pool import LOAD, Duty, Pool
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.referee.crew import exceeds, overrun
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.support.arrays import Floats

DIGITS = 6  # Fleets that differ only beyond them rank alike.
EVEN = 0.95  # Days are even if the shortest is this share of the longest.


class Aim(Enum):
    """What decides between fleets that serve as many stops, and are as punctual."""

    COST = "the least cost"
    LONGEST_DAY = "the shortest longest day"
    TRUCKS = "the fewest trucks, and then the least time in all"


class Day(NamedTuple):
    """What a truck's day comes to, as planned or as estimated. `excess` and `penalty` are as in `Rank`."""

    helpers: int
    length: float
    lateness: float = 0.0
    overtime: float = 0.0
    excess: float = 0.0
    penalty: float = 0.0
    leaves: float = 0.0  # After the pool's departure.


@dataclass(frozen=True, eq=False)
class FleetProblem:
    """What `solve_fleet` solves.

    Attributes:
        crew: The terms that all trucks share, as `Problem` takes them.
        leaves_latest: Whether each truck leaves as late as costs no lateness and ends its day no later.
    """

    pool: Pool
    terms: FleetTerms
    crew: dict[str, Any] = field(default_factory=dict)
    leaves_latest: bool = False

    def __post_init__(self) -> None:
        if self.terms.capacity is not None and LOAD not in self.pool.amounts:
            raise InputError(
                f"{self.pool.name}: --capacity needs a load for each stop. Name it with --column load=HEADER"
            )

    @cached_property
    def aim(self) -> Aim:
        """A depot's closing and a vehicle's hours count as a shift, and a list of vehicles as `trucks`."""
        if self.terms.priced:
            return Aim.COST
        if any(self.shift(vehicle) < math.inf for vehicle in range(len(self.pool.vehicles))):
            return Aim.TRUCKS
        unlimited = not any(vehicle.capacity for vehicle in self.pool.vehicles) and self.terms.capacity is None
        return Aim.LONGEST_DAY if self.terms.trucks or (unlimited and self.most_trucks < math.inf) else Aim.TRUCKS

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
        return replace(self, pool=replace(pool, vehicles=vehicles), terms=self.terms.model_copy(update=left))

    def without_helpers(self) -> "FleetProblem":
        """The same for lone drivers."""
        return replace(self, terms=self.terms.model_copy(update={"helpers": 0}))

    @cached_property
    def blank(self) -> Problem:
        """The crew's terms, on a route with nothing to do."""
        return Problem(self.pool.blank, FREE_RULE, **self.crew)

    def of_truck(self, duty: Duty, name: str | None = None) -> Problem:
        """One truck's own problem."""
        shift = None if self.terms.shift is None else self.shift(duty.vehicle)
        return Problem(self.pool.route(duty, name), FREE_RULE, duty.helpers, **self.crew, shift=shift)

    def day(self, duty: Duty, length: float, lateness: float, delay: float = 0.0) -> Day:
        """The day of a truck that leaves so much later than its vehicle may."""
        own, shift = self.pool.vehicles[duty.vehicle], math.inf if self.terms.shift is None else self.terms.shift
        overtime = max(overrun(length, shift), overrun(own.leaves + delay + length, own.closes))
        return Day(duty.helpers, length, lateness, overtime, leaves=own.leaves + delay)

    def cost(self, days: Iterable[Day]) -> float | None:
        """What these days cost together, if there are costs."""
        return math.fsum(self.terms.cost(day.helpers, day.length) for day in days) if self.terms.priced else None

    def rank(self, days: Sequence[Day], unserved: int) -> tuple[float, ...]:
        """The lesser of two is the better fleet. A helper who changes nothing stays at home."""
        lengths = [day.length + day.penalty for day in days]
        if self.aim is Aim.COST:
            aim = [math.fsum(map(self.terms.cost, (day.helpers for day in days), lengths))]
        elif self.aim is Aim.TRUCKS:
            aim = [len(days)]
        else:  # The next longest days count too, or only a change to the longest would ever be a gain.
            aim = [*sorted(lengths, reverse=True), 0.0]
        excess, delay = math.fsum(day.excess for day in days), math.fsum(day.lateness + day.overtime for day in days)
        figures = unserved, excess, delay, *aim, math.fsum(lengths), sum(day.helpers for day in days)
        return tuple(round(figure, DIGITS) for figure in figures)
