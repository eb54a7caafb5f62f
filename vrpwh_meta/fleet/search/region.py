"""What a fleet operator sees."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.rank import FleetRank
from vrpwh_meta.fleet.search.proposals import keeps_the_terms
from vrpwh_meta.fleet.search.trucks import Truck
from vrpwh_meta.fleet.search.workspace import Workspace
from vrpwh_meta.problem.windows import Window
from vrpwh_meta.support.arrays import Floats, Ints


class RegionVehicle(NamedTuple):
    """A kind of truck.

    Attributes:
        start: The place at which its day starts, and `end` the one at which it ends.
        capacity: The most that it takes of each of the measures in `Region.amounts`.
        leaves: When it may leave. Unless it is `free_to_wait`, it leaves then.
        closes: When it must be back.
        shift: Its longest day.
        seats: The most helpers that it takes.
        reloads: How often it may go back to its start and load again.
    """

    start: int
    end: int
    capacity: Floats
    leaves: float
    free_to_wait: bool
    closes: float
    shift: float
    seats: int
    reloads: float


class Region:
    """A few neighbouring trucks, and the unserved stops near them. Times count from the departure, and skip the break.

    A place is a number: first the region's `stops` in their order, and then the depots.

    Attributes:
        duties: The trucks' present duties.
        unserved: The region's stops that no duty has.
        spare_helpers: How many more helpers the duties may have together.
        aim: "cost", "trucks" or "longest".
        kept: The stops that must stay on their trucks, because the routes are kept.
        rng: The only source of randomness that lets a run repeat.
        stops: The ids of all the region's stops.
        service: Each stop's service time, by place.
        amounts: By place and measure, what each stop takes up in a truck until it is served, and `pickups` after
            that. A skill is a measure too, and so is a pin.
        priority: By place, how much it matters that each stop is served.
        reload: How long a truck takes to load again.
        windows: By place, the spans in which each stop's service may start. A stop with none is always open.
    """

    duties: tuple[Duty, ...]
    unserved: tuple[str, ...]
    spare_helpers: float
    aim: str
    kept: frozenset[str]
    rng: np.random.Generator
    stops: tuple[str, ...]
    service: Floats
    amounts: Floats
    pickups: Floats
    priority: Floats
    reload: float
    windows: Sequence[tuple[Window, ...]]

    def __init__(self, workspace: Workspace, trucks: Sequence[Truck]) -> None:
        self._workspace = workspace
        problem = workspace.problem
        served = frozenset[str]().union(*(truck.stops for truck in trucks))
        self.duties = tuple(truck.duty for truck in trucks)
        self.unserved = tuple(stop for stop in problem.pool.ids if stop not in served)
        self.spare_helpers = problem.most_helpers - sum(duty.helpers for duty in self.duties)
        self.aim = str(problem.aim)
        self.kept = problem.kept
        self.rng = workspace.planner.rng
        self.stops = problem.pool.ids
        self.service = _read_only(problem.pool.service)
        self._pinned_to = np.unique(list(problem.pinned.values()))
        pins = np.equal.outer(problem.pins, self._pinned_to)
        self.amounts = _read_only(np.hstack((problem.loads.deliveries, pins)))
        self.pickups = _read_only(np.hstack((problem.loads.pickups, np.zeros(pins.shape))))
        self.priority = _read_only(problem.priority)
        self.reload = problem.terms.reload or 0.0
        self.windows = tuple(workspace.estimates.windows)

    @cached_property
    def vehicles(self) -> tuple[RegionVehicle, ...]:
        """The kinds of truck, each with its depots, `capacity`, hours, `seats` and `reloads`."""
        problem = self._workspace.problem
        estimates = self._workspace.estimates
        return tuple(
            RegionVehicle(
                *estimates.ends(number),
                capacity=np.append(problem.loads.capacities[number], np.where(self._pinned_to == number, np.inf, 0.0)),
                leaves=own.leaves,
                free_to_wait=problem.leaves_latest,
                closes=own.closes,
                shift=estimates.shift(number),
                seats=problem.seats_of(number),
                reloads=problem.loads.trips[number] - 1,
            )
            for number, own in enumerate(problem.pool.vehicles)
        )

    @cached_property
    def spare_vehicles(self) -> tuple[int, ...]:
        """The vehicles of which one more truck may be used."""
        problem = self._workspace.problem
        spare = problem.spare_vehicles(self.duties) if len(self.duties) < problem.most_trucks else {}
        return tuple(number for number, left in spare.items() if left > 0)

    def places(self, stops: Iterable[str]) -> Ints:
        """The places of some stops."""
        return self._workspace.problem.pool.places(stops)

    def drives(self, origins: ArrayLike, ends: ArrayLike, on_foot: bool = False) -> Floats:
        """The time from each of some places to each of others. Infinity is no way."""
        return self._workspace.estimates.drives(_places(origins), _places(ends), on_foot)

    def legs(self, origins: ArrayLike, ends: ArrayLike, helpers: int = 0) -> Floats:
        """The estimated time from starting to serve each origin to starting to serve each end, with so many helpers."""
        return self._workspace.estimates.legs(helpers, _places(origins), _places(ends))

    def path(self, duty: Duty) -> Floats:
        """The estimated legs of a duty: to each of its stops, and home, with no reload."""
        return self._workspace.estimates.path(duty)

    def reloads(self, duty: Duty) -> tuple[int, ...]:
        """The positions of the stops before which a duty's truck would reload. The framework places these itself."""
        return self._workspace.estimates.reloads(duty)

    def estimate(self, duty: Duty) -> Day:
        """A quick estimate of any duty's day, with its stops in their order."""
        return self._workspace.estimates.day(duty)

    def day(self, duty: Duty) -> Day:
        """A duty's true day, which is infinite if it cannot be done. A new duty is planned first, which is slow."""
        if not duty.stops:
            return Day(0, 0.0)
        truck = self._workspace.plan(self._workspace.estimates.loadable(duty))
        return Day(duty.helpers, math.inf, math.inf, math.inf) if truck is None else truck.day

    def cost(self, duty: Duty, length: float, driving: float = 0.0) -> float:
        """What a duty's truck and crew cost for a day of some length, with so much driving. It is 0 with no costs."""
        problem = self._workspace.problem
        return problem.vehicle_terms[duty.vehicle].cost(duty.helpers, length, driving) + problem.surcharge

    def change_costs(self, vehicle: int) -> Floats:
        """By place, how much longer a vehicle's day counts for serving each stop, if the start gave it to another."""
        problem = self._workspace.problem
        return problem.change_cost * np.array([problem.homes.get(stop, vehicle) != vehicle for stop in self.stops])

    def rank(self, duties: Iterable[Duty]) -> FleetRank:
        """How good some duties are for the region: by their true days where those are known, and else by estimates."""
        duties = [self._workspace.estimates.loadable(duty) for duty in duties if duty.stops]
        return self._workspace.rank_of(duties, list(map(self._workspace.best_guess, duties)))

    def allows(self, duties: Iterable[Duty]) -> bool:
        """Whether the terms allow these duties together. One with no stops counts as a truck here."""
        return keeps_the_terms(self._workspace, list(map(self._workspace.estimates.loadable, duties)))

    def budget(self, share: float = 1.0) -> Callable[[], bool]:
        """For a search of the operator's own: a test, to ask in each iteration, for the end of a share of the task."""
        return self._workspace.budget(share)


def _places(given: ArrayLike) -> Ints:
    return np.atleast_1d(np.asarray(given, np.int64))


def _read_only(array: Floats) -> Floats:
    view = array.view()
    view.flags.writeable = False
    return view
