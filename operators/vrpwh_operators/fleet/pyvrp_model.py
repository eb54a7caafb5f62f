"""Divides strings among a line-up with PyVRP. No other file knows its interface, or its whole numbers."""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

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

if TYPE_CHECKING:
    from vrpwh_meta import Region
    from vrpwh_meta import toolkit as tk
    from vrpwh_operators.fleet.strings import Strings

DAY_DIGITS = 5  # A truck's day becomes a whole number of more than so many digits,
LOAD_DIGITS = 9  # and its capacity one of more than these.
LONGEST = 10**9  # In those units: no way, or no limit.
RATE = 100  # What a unit of time costs on the dearest truck.
TRUCK_DAYS = 3  # What a truck costs where trucks come first.
FIRST_PENALTY = 3.0  # For lateness or overload, as a multiple of what the work behind it costs.
MOST_PENALTY = 10_000.0  # For a unit of either.
PRIZE = 30 * RATE * 10 ** (DAY_DIGITS + 1)  # For a stop that may be left out. Days of lateness do not outweigh it,
PRIZE_PENALTY = PRIZE / 1000  # and at this penalty an overload of a millionth does.
ROOMY = 0.03  # The share of the trucks' room that is spare, below which that penalty starts higher,
TIGHTEST = 30  # by up to this factor.
NEIGHBOURS = 12
MOST_PERTURBED = 12  # Clients in an iteration. PyVRP's 25 would be a third of a division's strings.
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
    search = LocalSearch(model.data, dice, model.neighbours, PerturbationManager(PerturbationParams(1, MOST_PERTURBED)))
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
        self._amounts = strings.amounts()
        legs = list(map(strings.legs, self._crews))
        self._day = _usual_day(legs[-1], len(strings), len(lineup))
        self._tick = 10.0 ** (DAY_DIGITS - math.floor(math.log10(self._day)))
        most = np.minimum(np.max([own.capacity for own in region.vehicles], axis=0), self._amounts.sum(axis=0))
        self._grain = 10.0 ** (LOAD_DIGITS - np.floor(np.log10(np.where(most > 0, most, 1.0))))
        times = [self._matrix(own) for own in legs]
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in legs[0]],
            depots=[pyvrp.Depot(location) for location in range(len(strings), len(legs[0]))],
            vehicle_types=[self._vehicle_type(kind, count, longest) for kind, count in self._kinds.items()],
            distance_matrices=times,
            duration_matrices=times,
            **self._clients_and_groups(),
        )
        # By the drive alone, or the stops with the shortest services would be everyone's neighbours.
        plain = self.data.replace(distance_matrices=[self._matrix(strings.distances())] * len(times))
        self.neighbours = compute_neighbours(plain, NeighbourhoodParams(num_neighbours=NEIGHBOURS))

    def _matrix(self, times: tk.Floats) -> Any:
        whole = np.ceil(np.minimum(times * self._tick, LONGEST) - 1e-6).astype(np.int64)
        np.fill_diagonal(whole, 0)
        return whole

    def _time(self, time: float) -> int:
        return math.floor(min(max(time, 0.0) * self._tick + 1e-6, 1000 * LONGEST))

    def _clients_and_groups(self) -> dict[str, list[Any]]:
        amounts = np.round(self._amounts * self._grain).astype(np.int64).tolist()
        clients: list[Any] = []
        groups: list[Any] = []
        required = not self._optional
        for string, windows in enumerate(self._windows):
            own = {"prize": PRIZE * self._optional, "required": required}
            if windows[1:]:
                own |= {"required": False, "group": len(groups)}
                groups.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(windows))), required))
            for opens, closes in windows:
                window = {} if closes == math.inf else {"tw_late": self._time(closes)}
                clients.append(pyvrp.Client(string, amounts[string], tw_early=self._time(opens), **window | own))  # type: ignore[arg-type]
        return {"clients": clients, "groups": groups}

    def _vehicle_type(self, kind: Duty, available: int, longest: float) -> Any:
        vehicle = self._region.vehicles[kind.vehicle]
        room = np.minimum(vehicle.capacity, self._amounts.sum(axis=0) + 1) * self._grain
        rate, days = self._costs(kind)
        # Only waiting makes a day longer than its legs, and PyVRP is much quicker at costing legs.
        waits = any(own[-1][0] > vehicle.leaves for own in self._windows)
        price = max(1, round(RATE * rate))
        return pyvrp.VehicleType(
            available,
            np.round(np.minimum(room, 1e14)).astype(np.int64).tolist(),
            start_depot=self._strings.depots.index(vehicle.start),
            end_depot=self._strings.depots.index(vehicle.end),
            fixed_cost=RATE * self._time(days * self._day),
            tw_early=self._time(vehicle.leaves),
            start_late=None if vehicle.free_to_wait else self._time(vehicle.leaves),
            tw_late=self._time(max(vehicle.leaves, vehicle.closes)),
            unit_distance_cost=price - (price - 1) * waits,
            unit_duration_cost=(price - 1) * waits,
            profile=self._crews.index(kind.helpers),
            shift_duration=self._time(min(vehicle.shift, longest)),
        )

    def _costs(self, kind: Duty) -> tuple[float, float]:
        """What a truck's time costs against the dearest truck's, and what the truck costs in that one's usual days."""
        region = self._region
        fixed = region.cost(kind, 0.0)
        day_costs = {own: region.cost(own, self._day) - region.cost(own, 0.0) for own in self._kinds}
        if region.aim == "cost" and (dearest := max(day_costs.values())):
            return day_costs[kind] / dearest, min(fixed / dearest, 10 * TRUCK_DAYS)
        return 1.0, TRUCK_DAYS * (region.aim == "trucks" or (region.aim == "cost" and fixed > 0))

    def penalties(self) -> Any:
        """A penalty manager. Where stops may be left out an overload's stays at the most, or prizes would buy it."""
        measures = len(self._grain)
        if self._optional:
            unchanging = pyvrp.PenaltyParams(LONGEST, max_penalty=PRIZE_PENALTY)
            return pyvrp.PenaltyManager(([PRIZE_PENALTY] * measures, FIRST_PENALTY * RATE, 0.0), unchanging)
        per_load = RATE * self._time(self._day) / 10**LOAD_DIGITS
        changing = pyvrp.PenaltyParams(BETWEEN_UPDATES, min_penalty=1e-6, max_penalty=MOST_PENALTY)
        return pyvrp.PenaltyManager(
            ((FIRST_PENALTY * per_load * self._tightness()).tolist(), FIRST_PENALTY * RATE, 0.0), changing
        )

    def _tightness(self) -> tk.Floats:
        """By measure, how much dearer an overload starts. With no room to spare, a short run would never be legal."""
        room = sum(self._region.vehicles[kind.vehicle].capacity * count for kind, count in self._kinds.items())
        spare = 1 - self._amounts.sum(axis=0) / np.maximum(room, 1e-9)
        return ROOMY / np.clip(spare, ROOMY / TIGHTEST, ROOMY)

    def solution(self, lineup: Sequence[Duty]) -> Any:
        """The line-up's own stops, each in its last window."""
        kinds = list(self._kinds)
        client = {self._region.stops[self._strings.places[string][0]]: at for at, string in enumerate(self._clients)}
        routes = [
            pyvrp.Route(
                self.data, [client[stop] for stop in duty.stops if stop in client], kinds.index(replace(duty, stops=()))
            )
            for duty in lineup
            if duty.stops
        ]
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
