"""Lays a problem out in a new state."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.rules.reroute.data.state import LIBRARY, LOOP_LIBRARY, MOST_WINDOWS, STATE
from vrpwh_meta.rules.reroute.data.ways import Ways, ways_of
from vrpwh_meta.search.constraint import Constraints
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Floats, Ints, Records

ROUNDING = 5e-12  # Relative. A sum such as 0.1 + 0.2 must not miss a limit of 0.3.
FINEST_GRAIN = 1e-150  # Any lateness must be a finite number of grains.
NEAR_LEGS = 5  # A stop counts for the mean service time, or for so many drives to a near stop if they take longer.
USUAL_OUTING, LONG_OUTING = 3, 16  # Stops.


class _Memory(np.ndarray):
    """A state's memory. It keeps alive what the state has the addresses of."""

    times: Floats
    callees: object


def scale_of(problem: Problem, ways: Ways) -> float:
    """The unit of temperatures and tolerances. Longer outings make for larger steps from one plan to the next."""
    per_stop = max(float(problem.instance.service.mean()), NEAR_LEGS * ways.near_leg) or 1.0
    return per_stop * math.sqrt(min(problem.carry or LONG_OUTING, LONG_OUTING) / USUAL_OUTING)


def ways_for(problem: Problem) -> Ways:
    """With room, in the time that stands for a missing way, for all that the terms can add to a day."""
    opens, closes = problem.break_span or (0.0, 0.0)
    rest = problem.break_ + max(opens, -closes, 0.0)
    return ways_of(problem.instance, problem.handover + float(parking_times(problem).max()) + rest)


def parking_times(problem: Problem) -> Floats:
    """By stop, with 0 where the driver never parks."""
    return np.where(problem.parking < math.inf, problem.parking, 0.0)


def eligible_stops(problem: Problem) -> NDArray[np.bool_]:
    """Those that a helper may serve, can carry, and has the time for."""
    return _fitting_an_outing(problem) & problem.instance.eligible & (problem.helpers > 0)


def walkable_stops(problem: Problem) -> NDArray[np.bool_]:
    """Those that the driver may serve on a loop."""
    return _fitting_an_outing(problem) & problem.driver_loops


def _fitting_an_outing(problem: Problem) -> NDArray[np.bool_]:
    instance = problem.instance
    brief = instance.service <= limit_of(problem.max_outing)
    return brief if instance.load is None else brief & (instance.load <= limit_of(problem.carry_load, 0.0))


def own_bases(problem: Problem, ways: Ways) -> Ints:
    """Where the truck stands for the driver to serve each stop: there, or else at the nearest place on foot."""
    drivable = drivable_stops(problem, ways)
    bases = np.arange(len(drivable))
    places = np.append(np.flatnonzero(drivable), [len(drivable), ways.home])
    for stop in np.flatnonzero(walkable_stops(problem) & ~drivable):
        bases[stop] = places[np.argmin(ways.walk[places, stop] + ways.walk[stop, places])]
    return bases


def drivers_stops(problem: Problem, ways: Ways) -> NDArray[np.bool_]:
    """Those that the driver serves in a day with as little help as can be."""
    bases = own_bases(problem, ways)
    stops = np.arange(len(bases))
    loop = ways.walk[bases, stops] + problem.instance.service + ways.walk[stops, bases]
    fits = (bases != stops) & (loop <= limit_of(problem.max_outing)) & (loop < ways.no_way)
    return drivable_stops(problem, ways) | fits | ~eligible_stops(problem)


def drivable_stops(problem: Problem, ways: Ways) -> NDArray[np.bool_]:
    """Those that the driver can get to, and park at."""
    return ways.drivable & (problem.parking < math.inf)


def limit_of(amount: float | None, rounding: float = ROUNDING) -> float:
    """A term's limit, with room for the rounding of a sum."""
    return math.inf if amount is None else amount * (1 + rounding)


def empty_state(problem: Problem, ways: Ways, constraints: Constraints) -> State:
    """A state with the problem's data, and no solution yet."""
    instance, count, scale = problem.instance, len(problem.instance), scale_of(problem, ways)
    LIBRARY.link()
    memory = np.zeros(1, STATE).view(_Memory)
    state = memory[0]
    memory.times, memory.callees = ways.times, constraints.bind(memory, LIBRARY.record)
    route, totals = state["route"], state["totals"]
    totals["stops"] = count
    totals["lateness_weight"] = totals["walk_weight"] = totals["excess_weight"] = 1.0
    route["scale"], route["no_way"], route["constraints"] = scale, ways.no_way, len(constraints)
    route["grain"] = 2.0 ** round(math.log2(max(1e-8 * scale, FINEST_GRAIN)))
    route["places"], route["home"], route["nearby"] = len(ways.drive), ways.home, ways.nearby.shape[1]
    route["times"] = ways.times.ctypes.data
    state["nearby"][:count, : ways.nearby.shape[1]] = ways.nearby

    stops = route["stops"][:count]
    stops["service"], stops["load"] = instance.service, 0.0 if instance.load is None else instance.load
    stops["eligible"], stops["drivable"] = eligible_stops(problem), drivable_stops(problem, ways)
    stops["drop"], stops["pick_up"], stops["park"] = ways.drop, ways.pick_up, parking_times(problem)
    stops["base"] = own_bases(problem, ways)
    _lay_out_terms(problem, route)
    if problem.driver_loops:
        _lay_out_loops(problem, route)
    _lay_out_windows(problem, state)
    return state


def _lay_out_terms(problem: Problem, route: Records) -> None:
    count = len(problem.instance)
    route["helpers"], route["carry"] = problem.helpers, min(problem.carry or count, count)
    route["carry_load"], route["handover"] = limit_of(problem.carry_load), problem.handover
    # A running sum does not come back to exactly 0.
    route["max_outing"], route["max_walk"] = limit_of(problem.max_outing), limit_of(problem.max_walk) or route["grain"]
    route["limited"] = problem.max_outing is not None or problem.max_walk is not None
    route["parks"] = parking_times(problem).any()
    if problem.break_span is not None:
        opens, closes = problem.break_span
        route["break_"], route["break_window"] = problem.break_, (opens, closes, _deadline(closes))


def _lay_out_loops(problem: Problem, route: Records) -> None:
    LOOP_LIBRARY.link()
    count = len(problem.instance)
    route["loops"] = route["parks"] = True
    stops = route["stops"][:count]
    numbers = np.arange(count)
    stops["walkable"] = walkable_stops(problem)
    stops["loop"] = np.where(stops["base"] != numbers, numbers + 1, 0)
    for end in "drop", "pick_up":
        stops[end] = np.where(stops["eligible"] | stops["drivable"], stops[end], stops["base"])
    depots = route["stops"][count : route["places"]]
    depots["drop"] = depots["pick_up"] = np.arange(count, route["places"])
    depots["drivable"] = True


def _lay_out_windows(problem: Problem, state: State) -> None:
    instance, stops = problem.instance, state["route"]["stops"][: len(problem.instance)]
    state["route"]["timed"] = instance.windows is not None or problem.break_span is not None
    state["windows"][0] = -math.inf, math.inf, math.inf
    if instance.windows is not None:
        own = [windows or ((-math.inf, math.inf),) for windows in instance.windows]
        ends = np.cumsum([len(windows) for windows in own])
        if ends[-1] > MOST_WINDOWS:
            raise InputError(f"{instance.name}: the route has {ends[-1]:,} windows, and the limit is {MOST_WINDOWS:,}")
        stops["first_window"], stops["last_window"] = np.append(0, ends[:-1]), ends - 1
        stops["timed"] = [bool(windows) for windows in instance.windows]
        windows = state["windows"][: ends[-1]]
        windows["opens"], windows["closes"] = np.concatenate(own).T
        windows["deadline"] = _deadline(windows["closes"])


def _deadline(closes: Any) -> Any:
    return closes + ROUNDING * abs(closes)
