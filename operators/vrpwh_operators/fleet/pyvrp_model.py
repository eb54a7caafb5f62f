"""Divides strings among a line-up with PyVRP. No other file knows its interface, or its whole numbers."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks
from pyvrp.search import (
    OPERATORS,
    LocalSearch,
    NeighbourhoodParams,
    PerturbationManager,
    PerturbationParams,
    compute_neighbours,
)

from vrpwh_meta import Duty
from vrpwh_operators.fleet.prices import Prices, prices_of

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk
    from vrpwh_operators.fleet.strings import Strings

DAY_DIGITS = 5  # A truck's day becomes a whole number of more than so many digits,
LOAD_DIGITS = 9  # and its capacity one of more than these.
LONGEST = 10**9  # In those units: no way, or no limit.
RATE = 1000  # What a unit of time costs on the dearest truck.
OPTIONAL_RATE = 100  # The same where stops may be left out, so that the prizes stay within 64 bits.
SHARES = 20  # Trucks have one matrix of costs, if driving is the same number of twentieths of their rates.
FIRST_PENALTY = 3.0  # For lateness or overload, as a multiple of what the work behind it costs.
MOST_PENALTY = 100.0 * RATE  # For a unit of either.
PRIZE = (
    30 * OPTIONAL_RATE * 10 ** (DAY_DIGITS + 1)
)  # For a stop that may be left out. Days of lateness do not outweigh it,
PRIZE_PENALTY = PRIZE / 1000  # and at this penalty an overload of a millionth does.
URGENT = 300  # The stop with the highest priority has so many prizes more.
LOADED = 0.1  # One that it would be a change to leave out has this share of a prize more.
NO_VEHICLE = -1
ROOMY = 0.03  # The share of the trucks' room that is spare, below which that penalty starts higher,
TIGHTEST = 30  # by up to this factor.
# A client's neighbours, and the most clients that an iteration perturbs. Short routes gain by moves between many
# trucks. On long ones that only costs time, and PyVRP's 25 clients would be a third of a division's strings.
NARROW = 12, 12
WIDE = 30, 25
SHORT_ROUTE = 40  # Stops.
HISTORY = 50  # Of the late acceptance. PyVRP's 300 and 500 are for far longer runs.
BETWEEN_UPDATES = 30  # Iterations between changes to the penalties.


def solve(
    region: Region,
    strings: Strings,
    lineup: Sequence[Duty],
    is_spent: Callable[[], bool],
    longest: float,
    optional: bool,
) -> list[Duty]:
    """The best division found of the strings, starting from those that the line-up has already.

    It has the least overload, then the least lateness and overtime, and then the least cost. No day should be longer
    than `longest`. If the stops are `optional`, those for which there is no room are left out.
    """
    model = _Model(region, strings, lineup, longest, optional)
    dice = pyvrp.RandomNumberGenerator(seed=int(region.rng.integers(2**31)))
    is_short = len(strings) == sum(map(len, strings.places)) <= SHORT_ROUTE * len(lineup)
    neighbours, perturbed = WIDE if is_short else NARROW
    perturbation = PerturbationManager(PerturbationParams(1, perturbed))
    search = LocalSearch(model.data, dice, model.neighbours(neighbours), perturbation)
    for operator in OPERATORS:
        if operator.supports(model.data):
            search.add_operator(operator(model.data))
    penalties = model.penalties()
    best = _Best()
    start = best.offer(search(best.offer(model.solution(lineup)), penalties.cost_evaluator(), exhaustive=True))
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        parameters = pyvrp.IteratedLocalSearchParams(history_length=HISTORY, callbacks=best)
        iterated = pyvrp.IteratedLocalSearch(model.data, penalties, search, start, parameters)
        best.offer(iterated.run(lambda cost: is_spent(), collect_stats=False).best)
    if not best.solution.is_feasible():
        best.offer(search(best.solution, penalties.max_cost_evaluator(), exhaustive=True))
    return model.duties(best.solution)


class _Best(IteratedLocalSearchCallbacks):
    """PyVRP's own best is the start for as long as nothing is feasible."""

    key: tuple[float, ...] = (math.inf,)
    solution: Any

    def offer(self, solution: Any) -> Any:
        cost = solution.distance_cost() + solution.duration_cost() + solution.fixed_vehicle_cost()
        faults = solution.num_missing_clients() + solution.num_missing_groups(), sum(solution.excess_load())
        if (key := (*faults, solution.uncollected_prizes(), solution.time_warp(), cost)) < self.key:
            self.key = key
            self.solution = solution
        return solution

    def on_iteration(self, current: Any, candidate: Any, best: Any, cost_evaluator: Any) -> None:
        self.offer(candidate)


class _Profile(NamedTuple):
    """What a truck's matrices depend on: its crew, the weight of its drives against its legs, and any change costs."""

    helpers: int
    drives: float
    changes: tuple[float, ...]


class _Model:
    """The estimates as PyVRP's data. A crew of each size has its own times, with the services folded into them."""

    def __init__(
        self, region: Region, strings: Strings, lineup: Sequence[Duty], longest: float, optional: bool
    ) -> None:
        self._region = region
        self._strings = strings
        self._optional = optional
        self._kinds = Counter(replace(duty, stops=()) for duty in lineup)
        self._crews = sorted({kind.helpers for kind in self._kinds})
        self._windows = strings.windows(self._crews)
        # A stop with several windows is a client for each, of which one is served.
        self._clients = [string for string, own in enumerate(self._windows) for _ in own]
        self._rate = OPTIONAL_RATE if optional else RATE
        vehicles = [region.vehicles[kind.vehicle] for kind in self._kinds]
        bulk = strings.sums(np.maximum(region.amounts, region.pickups))
        self._measures = np.flatnonzero(bulk.sum(axis=0) > np.min([own.capacity for own in vehicles], axis=0))
        self._amounts = bulk[:, self._measures]
        self._reloads = bool(len(self._measures)) and any(own.reloads for own in vehicles)
        # Only waiting and reloading make a day longer than its legs, and PyVRP is much quicker at costing legs.
        self._waits = self._reloads or any(own[-1][0] > min(one.leaves for one in vehicles) for own in self._windows)
        legs = {helpers: strings.legs(helpers) for helpers in self._crews}
        self._day = _usual_day(legs[self._crews[-1]], len(strings), len(lineup))
        self._tick = 10.0 ** (DAY_DIGITS - math.floor(math.log10(self._day)))
        most = np.minimum(np.max([own.capacity[self._measures] for own in vehicles], axis=0), self._amounts.sum(axis=0))
        self._grain = 10.0 ** (LOAD_DIGITS - np.floor(np.log10(np.where(most > 0, most, 1.0))))
        self._prices = prices_of(region, self._kinds, self._day)
        self._profiles = list(dict.fromkeys(map(self._profile, self._kinds)))
        self._drives = drives = self._matrix(strings.distances())
        times = {helpers: self._matrix(own) for helpers, own in legs.items()}
        depots = range(len(strings), len(drives))
        reloading = [pyvrp.Depot(depot, service_duration=self._time(region.reload)) for depot in depots]
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in drives],
            depots=[*map(pyvrp.Depot, depots), *reloading * self._reloads],
            vehicle_types=[self._vehicle_type(kind, count, longest) for kind, count in self._kinds.items()],
            distance_matrices=[self._costs(own, times[own.helpers]) for own in self._profiles],
            duration_matrices=[times[own.helpers] for own in self._profiles],
            **self._clients_and_groups(),
        )

    def neighbours(self, count: int) -> Any:
        """By the drive alone, or the stops with the shortest services would be everyone's neighbours."""
        plain = self.data.replace(distance_matrices=[self._drives] * len(self._profiles))
        return compute_neighbours(plain, NeighbourhoodParams(num_neighbours=count))

    def _matrix(self, times: tk.Floats) -> Any:
        whole = np.ceil(np.minimum(times * self._tick, LONGEST) - 1e-6).astype(np.int64)
        np.fill_diagonal(whole, 0)
        return whole

    def _time(self, time: float) -> int:
        return math.floor(min(max(time, 0.0) * self._tick + 1e-6, 1000 * LONGEST))

    def _clients_and_groups(self) -> dict[str, list[Any]]:
        deliveries, pickups = (
            np.round(self._strings.sums(own[:, self._measures]) * self._grain).astype(np.int64).tolist()
            for own in (self._region.amounts, self._region.pickups)
        )
        priority = self._strings.sums(self._region.priority)
        on_a_truck = self._strings.sums(self._region.change_costs(NO_VEHICLE)) > 0  # In the start.
        weights = 1 + URGENT * priority / (priority.max() or 1.0) + LOADED * on_a_truck
        prizes = (PRIZE * self._optional * weights).astype(np.int64).tolist()
        clients: list[Any] = []
        groups: list[Any] = []
        required = not self._optional
        for string, windows in enumerate(self._windows):
            own = {"pickup": pickups[string], "prize": prizes[string], "required": required}
            if windows[1:]:
                own |= {"required": False, "group": len(groups)}
                groups.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(windows))), required))
            for opens, closes in windows:
                window = {} if closes == math.inf else {"tw_late": self._time(closes)}
                clients.append(pyvrp.Client(string, deliveries[string], tw_early=self._time(opens), **window | own))  # type: ignore[arg-type]
        return {"clients": clients, "groups": groups}

    def _vehicle_type(self, kind: Duty, available: int, longest: float) -> Any:
        vehicle = self._region.vehicles[kind.vehicle]
        room = np.minimum(vehicle.capacity[self._measures], self._amounts.sum(axis=0) + 1) * self._grain
        prices = self._prices[kind]
        start = self._strings.depots.index(vehicle.start)
        reloads = int(min(vehicle.reloads, len(self._strings))) * self._reloads
        return pyvrp.VehicleType(
            available,
            np.round(np.minimum(room, 1e14)).astype(np.int64).tolist(),
            start_depot=start,
            end_depot=self._strings.depots.index(vehicle.end),
            fixed_cost=self._rate * self._time(prices.fixed),
            tw_early=self._time(vehicle.leaves),
            start_late=None if vehicle.free_to_wait else self._time(vehicle.leaves),
            tw_late=self._time(max(vehicle.leaves, vehicle.closes)),
            unit_distance_cost=max(1, round(self._rate * self._matrix_price(prices))),
            unit_duration_cost=round(self._rate * prices.time) * self._waits,
            profile=self._profiles.index(self._profile(kind)),
            reload_depots=[len(self._strings.depots) + start] * bool(reloads),
            max_reloads=reloads,
            shift_duration=self._time(min(vehicle.shift, longest)),
        )

    def _matrix_price(self, prices: Prices) -> float:
        """What a unit in a truck's matrix of costs stands for. A little of its legs keeps a day that waits compact."""
        return prices.driving + prices.time / (self._rate if self._waits else 1)

    def _profile(self, kind: Duty) -> _Profile:
        prices = self._prices[kind]
        price = max(self._matrix_price(prices), 1 / self._rate)
        drives = round(SHARES * prices.driving / price) / SHARES
        changes = self._strings.sums(self._region.change_costs(kind.vehicle)) * (prices.time or prices.driving) / price
        return _Profile(kind.helpers, drives, tuple(changes.tolist()) if changes.any() else ())

    def _costs(self, profile: _Profile, legs: Any) -> Any:
        """A matrix of costs, from the legs as whole numbers. A way that does not exist is dear whatever it weighs."""
        if not (profile.drives or profile.changes):
            return legs
        costs = (1 - profile.drives) * legs + profile.drives * self._drives
        costs[:, : len(profile.changes)] += np.minimum(np.multiply(profile.changes, self._tick), LONGEST)
        costs = np.where(legs < LONGEST, costs, LONGEST).round().astype(np.int64)
        np.fill_diagonal(costs, 0)
        return costs

    def penalties(self) -> Any:
        """A penalty manager. Where stops may be left out an overload's stays at the most, or prizes would buy it."""
        measures = len(self._grain)
        if self._optional:
            unchanging = pyvrp.PenaltyParams(LONGEST, max_penalty=PRIZE_PENALTY)
            return pyvrp.PenaltyManager(([PRIZE_PENALTY] * measures, FIRST_PENALTY * self._rate, 0.0), unchanging)
        # An overload may save a whole truck, with its own cost.
        dearest = max(self._day + own.fixed for own in self._prices.values())
        per_load = RATE * self._time(dearest) / 10**LOAD_DIGITS
        changing = pyvrp.PenaltyParams(BETWEEN_UPDATES, min_penalty=1e-6, max_penalty=MOST_PENALTY)
        return pyvrp.PenaltyManager(
            ((FIRST_PENALTY * per_load * self._tightness()).tolist(), FIRST_PENALTY * self._rate, 0.0), changing
        )

    def _tightness(self) -> tk.Floats:
        """By measure, how much dearer an overload starts. With no room to spare, a short run would never be legal."""
        vehicles = self._region.vehicles
        room = sum(vehicles[kind.vehicle].capacity[self._measures] * count for kind, count in self._kinds.items())
        spare = 1 - self._amounts.sum(axis=0) / np.maximum(room, 1e-9)
        return ROOMY / np.clip(np.ones_like(spare) if self._reloads else spare, ROOMY / TIGHTEST, ROOMY)

    def solution(self, lineup: Sequence[Duty]) -> Any:
        """The line-up's own stops, each in its last window."""
        kinds = list(self._kinds)
        client = {self._region.stops[self._strings.places[string][0]]: at for at, string in enumerate(self._clients)}
        routes = []
        for duty in filter(attrgetter("stops"), lineup):
            kind = kinds.index(replace(duty, stops=()))
            vehicle = self.data.vehicle_type(kind)
            reloads = self._region.reloads(duty)[: vehicle.max_reloads]
            activities = []
            for position, stop in enumerate(duty.stops):
                if position in reloads:
                    activities.append(pyvrp.Activity(pyvrp.ActivityType.DEPOT, vehicle.reload_depots[0]))
                if stop in client:
                    activities.append(pyvrp.Activity(pyvrp.ActivityType.CLIENT, client[stop]))
            routes.append(pyvrp.Route(self.data, activities, kind))
        return pyvrp.Solution(self.data, routes)

    def duties(self, solution: Any) -> list[Duty]:
        """The trucks that a solution uses."""
        kinds = list(self._kinds)
        duties = []
        for route in solution.routes():
            strings = (self._strings.places[self._clients[at.idx]] for at in route if at.is_client())
            stops = tuple(self._region.stops[place] for own in strings for place in own)
            duties.append(replace(kinds[route.vehicle_type()], stops=stops))
        return duties


def _usual_day(legs: tk.Floats, strings: int, trucks: int) -> float:
    """Roughly: the way out and back, and a truck's share of the shortest legs from each string."""
    legs = np.where(np.eye(len(legs), dtype=bool), np.inf, legs)
    parts = legs[:strings].min(axis=1), legs[strings:, :strings].min(axis=0)
    onward, out = (float(np.mean(part[part < np.inf])) if (part < np.inf).any() else 0.0 for part in parts)
    return 2 * out + onward * strings / trucks or 1.0
