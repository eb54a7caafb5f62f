"""A first division that takes no time, for PyVRP to start from and for an early Ctrl-C to keep."""

import math

import numpy as np

from vrpwh_meta.fleet.pool import Duty
from vrpwh_meta.fleet.problem import Aim
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.problem.referee.crew import ROUNDING
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.support.arrays import Ints


def first_division(estimates: Estimates, stops: Ints, helpers: int) -> list[Duty]:
    """Fills truck after truck within its hours. If the trucks run out, it tries even shares, and then full loads."""
    problem = estimates.problem
    share = math.ceil(len(stops) / problem.most_trucks) or len(stops)
    attempts = [(True, len(stops)), (False, share), (False, len(stops))][problem.aim is Aim.LONGEST_DAY :]
    found = []
    for timed, most in attempts:
        found.append(_filled(estimates, stops, helpers, timed, min(most, MAX_FREE_STOPS)))
        if _served(found[-1]) == len(stops):
            break
    return max(found, key=_served)


def _served(duties: list[Duty]) -> int:
    return sum(len(duty.stops) for duty in duties)


def _filled(estimates: Estimates, waiting: Ints, helpers: int, timed: bool, most: int) -> list[Duty]:
    problem, duties = estimates.problem, list[Duty]()
    vehicles = problem.pool.vehicles
    for number in sorted(range(len(vehicles)), key=lambda own: (-problem.capacities[own].sum(), -problem.shift(own))):
        while len(waiting) and len(duties) < problem.most_trucks and problem.spare_vehicles(duties)[number] > 0:
            aboard = int(min(helpers, problem.most_helpers - sum(duty.helpers for duty in duties)))
            if not (stops := _nearest_first(estimates, Duty(number, aboard, ()), waiting, timed, most)):
                break
            duties.append(Duty(number, aboard, tuple(problem.pool.ids[stop] for stop in stops)))
            waiting = np.setdiff1d(waiting, stops)
    return duties


def _nearest_first(estimates: Estimates, duty: Duty, waiting: Ints, timed: bool, most: int) -> list[int]:
    """From the furthest stop, always to the one that can be served soonest and still fits."""
    problem, (number, helpers, _) = estimates.problem, duty
    vehicle, count = problem.pool.vehicles[number], len(problem.pool)
    start, end = (np.array([count + (depot or 0)]) for depot in (vehicle.start, vehicle.end))
    home = estimates.legs(
        helpers, waiting, end, estimates.ways(helpers, waiting, end)[:, 0] * (vehicle.end is not None)
    )
    opens, closes = np.array([(own[0][0], own[-1][1]) for own in estimates.windows])[waiting].T
    latest = np.minimum(closes, vehicle.leaves + estimates.shift(number) - home) if timed else np.inf
    amounts, room = problem.amounts[waiting], problem.capacities[number] * (1 + ROUNDING)
    here, now, left, stops = start, vehicle.leaves, np.ones(len(waiting), bool), list[int]()
    while len(stops) < most:
        drive = estimates.ways(helpers, here, waiting)[0]
        starts = np.maximum(opens, now + estimates.legs(helpers, here, waiting, drive))
        fits = left & (amounts <= room).all(axis=1) & (starts < np.inf)
        if stops:
            scores = np.where(fits & (starts <= latest), starts, np.inf)
        else:  # Nothing is too late to be first, but one that the truck would wait for is chosen last.
            scores = np.where(fits, -np.minimum(drive, 2 * drive + vehicle.leaves - opens), np.inf)
        if scores[chosen := int(np.argmin(scores))] == np.inf:
            break
        stops.append(int(waiting[chosen]))
        here, now, room, left[chosen] = waiting[[chosen]], starts[chosen], room - amounts[chosen], False
    return stops
