"""Divides stops among a line-up of trucks with PyVRP. No other file knows its interface, or its whole numbers."""

import math
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks
from pyvrp.search import OPERATORS, LocalSearch, NeighbourhoodParams, PerturbationManager, compute_neighbours

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.problem import Aim
from vrpwh_meta.fleet.search.effort import Limit
from vrpwh_meta.fleet.search.strings import Strings
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import Floats

DAY_DIGITS, LOAD_DIGITS = 5, 9  # A truck's day and its capacity become whole numbers of at least so many digits.
LONGEST = 10**9  # In those units: no way, or no limit.
RATE = 100  # What a unit of time costs on the dearest truck.
TRUCK_DAYS = 3  # What a truck costs where trucks come first.
MOST_PENALTY = 10_000.0  # For a unit of lateness or overload.
FIRST_PENALTY = 3.0  # Times what the work behind such a unit costs.
PRIZE = 3 * MOST_PENALTY * 10 ** (DAY_DIGITS + 1)  # For a stop that may be left out. No lateness outweighs it.
NEIGHBOURS = 15
HISTORY = 50  # Of the late acceptance. PyVRP's 300 and 500 are for far longer runs.
BETWEEN_UPDATES = 30  # Iterations between changes to the penalties.


def divide(
    strings: Strings,
    lineup: Sequence[Duty],
    limit: Limit,
    rng: np.random.Generator,
    halted: Callable[[], bool],
    *,
    longest: float = math.inf,
    optional: bool = False,
) -> list[Duty]:
    """The best division found of the strings, starting from those that the line-up has already.

    It has the least overload, then the least lateness and overtime, and then the least cost. No day should be longer
    than `longest`. If the stops are `optional`, those for which there is no room are left out.
    """
    began, iterations, model = clock.now(), count(), _Model(strings, lineup, longest, optional)

    def done(best_cost: int) -> bool:
        if limit.seconds is None:
            return next(iterations) >= (limit.iterations or 0) or halted()
        return clock.now() - began >= limit.seconds or halted()

    data, dice = model.data, pyvrp.RandomNumberGenerator(seed=int(rng.integers(2**31)))
    search = LocalSearch(data, dice, model.neighbours, PerturbationManager())
    for operator in OPERATORS:
        if operator.supports(data):
            search.add_operator(operator(data))
    penalties, best = model.penalties(), _Best()
    start = best.offer(model.solution(lineup))
    start = best.offer(search(start, penalties.cost_evaluator(), exhaustive=True))
    with warnings.catch_warnings(action="ignore", category=PenaltyBoundWarning):
        parameters = pyvrp.IteratedLocalSearchParams(history_length=HISTORY, callbacks=best)
        best.offer(pyvrp.IteratedLocalSearch(data, penalties, search, start, parameters).run(done, False).best)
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
            self.key, self.solution = key, solution
        return solution

    def on_iteration(self, current: Any, candidate: Any, best: Any, cost_evaluator: Any) -> None:
        self.offer(candidate)


class _Model:
    """The estimates as PyVRP's data. A crew of each size has its own times, with the services folded into them."""

    def __init__(self, strings: Strings, lineup: Sequence[Duty], longest: float, optional: bool) -> None:
        self._strings, self._estimates, self._problem = strings, strings.estimates, strings.estimates.problem
        self._optional = optional
        self._kinds = Counter((duty.vehicle, duty.helpers) for duty in lineup)
        self._crews = sorted({helpers for _, helpers in self._kinds})
        drives = list(map(strings.drives, self._crews))
        legs, self._windows = list(map(strings.legs, self._crews, drives)), strings.windows(self._crews)
        self._day = _usual_day(legs[-1][:-1, :-1], len(strings), len(lineup))
        self._tick = 10.0 ** (DAY_DIGITS - math.floor(math.log10(self._day)))
        most = np.minimum(self._problem.capacities.max(axis=0), self._problem.amounts.sum(axis=0))
        self._grain = 10.0 ** (LOAD_DIGITS - np.floor(np.log10(np.where(most > 0, most, 1.0))))
        # A stop with several windows is a client for each, of which one is served.
        self._clients = [string for string, own in enumerate(self._windows) for _ in own]
        times = [self._matrix(own) for own in legs]
        self.data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in legs[0]],
            depots=[pyvrp.Depot(location) for location in range(len(strings), len(legs[0]))],
            vehicle_types=[self._vehicle_type(*kind, number, longest) for kind, number in self._kinds.items()],
            distance_matrices=times,
            duration_matrices=times,
            **self._clients_and_groups(),
        )
        # By the drive alone, or the stops with the shortest services would be everyone's neighbours.
        plain = self.data.replace(distance_matrices=[self._matrix(own) for own in drives])
        self.neighbours = compute_neighbours(plain, NeighbourhoodParams(num_neighbours=NEIGHBOURS))

    def _matrix(self, times: Floats) -> Any:
        whole = np.ceil(np.minimum(times * self._tick, LONGEST) - 1e-6).astype(np.int64)
        np.fill_diagonal(whole, 0)
        return whole

    def _time(self, time: float) -> int:
        return math.floor(min(max(time, 0.0) * self._tick + 1e-6, 1000 * LONGEST))

    def _clients_and_groups(self) -> dict[str, list[Any]]:
        amounts = np.round(self._strings.amounts() * self._grain).astype(np.int64).tolist()
        clients, groups, required = list[Any](), list[Any](), not self._optional
        for string, windows in enumerate(self._windows):
            own = {"prize": int(PRIZE) * self._optional, "required": required}
            if windows[1:]:
                own |= {"required": False, "group": len(groups)}
                groups.append(pyvrp.ClientGroup(list(range(len(clients), len(clients) + len(windows))), required))
            for opens, closes in windows:
                window = {} if closes == math.inf else {"tw_late": self._time(closes)}
                clients.append(pyvrp.Client(string, amounts[string], tw_early=self._time(opens), **window | own))  # type: ignore[arg-type]
        return {"clients": clients, "groups": groups}

    def _vehicle_type(self, number: int, helpers: int, available: int, longest: float) -> Any:
        problem, vehicle = self._problem, self._problem.pool.vehicles[number]
        dearest, fixed = problem.terms.rate(self._crews[-1]), problem.terms.truck_cost or 0.0
        if problem.aim is Aim.COST and dearest:
            rate, days = problem.terms.rate(helpers) / dearest, min(fixed / dearest / self._day, 10 * TRUCK_DAYS)
        else:
            rate, days = 1.0, TRUCK_DAYS * (problem.aim is Aim.TRUCKS or fixed > 0)
        room = np.minimum(problem.capacities[number], problem.amounts.sum(axis=0) + 1) * self._grain
        shift = min(self._estimates.shift(number), longest)
        # Only waiting makes a day longer than its legs, and PyVRP is much quicker at costing legs.
        waits = any(own[-1][0] > vehicle.leaves for own in self._windows)
        price = max(1, round(RATE * rate))
        return pyvrp.VehicleType(
            available,
            np.round(np.minimum(room, 1e14)).astype(np.int64).tolist(),
            start_depot=problem.pool.depots if vehicle.start is None else vehicle.start,
            end_depot=problem.pool.depots if vehicle.end is None else vehicle.end,
            fixed_cost=RATE * self._time(days * self._day),
            tw_early=self._time(vehicle.leaves),
            start_late=None if problem.leaves_latest else self._time(vehicle.leaves),
            tw_late=self._time(max(vehicle.leaves, vehicle.closes)),
            unit_distance_cost=price - (price - 1) * waits,
            unit_duration_cost=(price - 1) * waits,
            profile=self._crews.index(helpers),
            shift_duration=self._time(shift),
        )

    def penalties(self) -> Any:
        """A penalty manager. Where stops may be left out it starts at the most, or the prizes would buy overloads."""
        per_unit = RATE * self._time(self._day) / 10**LOAD_DIGITS
        first = MOST_PENALTY if self._optional else FIRST_PENALTY * per_unit, FIRST_PENALTY * RATE
        parameters = pyvrp.PenaltyParams(BETWEEN_UPDATES, min_penalty=1e-6, max_penalty=MOST_PENALTY)
        return pyvrp.PenaltyManager(([first[0]] * len(self._grain), first[1], 0.0), parameters)

    def solution(self, lineup: Sequence[Duty]) -> Any:
        """The line-up's own stops, each in its last window."""
        kinds, ids = list(self._kinds), self._problem.pool.ids
        client = {ids[self._strings.stops[string][0]]: number for number, string in enumerate(self._clients)}
        routes = [
            pyvrp.Route(self.data, [client[stop] for stop in stops if stop in client], kinds.index((vehicle, helpers)))
            for vehicle, helpers, stops in lineup
            if stops
        ]
        return pyvrp.Solution(self.data, routes)

    def duties(self, solution: Any) -> list[Duty]:
        """The trucks that a solution uses."""
        kinds, ids, duties = list(self._kinds), self._problem.pool.ids, []
        for route in solution.routes():
            strings = (self._strings.stops[self._clients[at.idx]] for at in route if at.is_client())
            vehicle, helpers = kinds[route.vehicle_type()]
            duties.append(Duty(vehicle, helpers, tuple(ids[stop] for own in strings for stop in own)))
        return duties


def _usual_day(legs: Floats, stops: int, trucks: int) -> float:
    """Roughly: the way out and back, and a truck's share of the shortest legs from each stop."""
    legs = np.where(np.eye(len(legs), dtype=bool), np.inf, legs)
    parts = legs[:stops].min(axis=1), legs[stops:, :stops].min(axis=0)
    onward, out = (float(np.mean(part[part < np.inf])) if (part < np.inf).any() else 0.0 for part in parts)
    return 2 * out + onward * stops / trucks or 1.0
