"""Lays a problem out in a new state."""

import math

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.rules.reroute import kernels  # noqa: F401 - All of the library must be there to be linked.
from vrpwh_meta.rules.reroute.data.state import LIBRARY, MOST_WINDOWS, STATE
from vrpwh_meta.rules.reroute.data.ways import Ways
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Floats

ROUNDING = 5e-12  # Relative. A sum such as 0.1 + 0.2 must not miss a limit of 0.3.
FINEST_GRAIN = 1e-150  # Any lateness must be a finite number of grains.
NEAR_LEGS = 5  # A stop counts for the mean service time, or for so many drives to a near stop if they take longer.
USUAL_OUTING, LONG_OUTING = 3, 16  # Stops.


class _Memory(np.ndarray):
    """A state's memory. It keeps alive the times that the state has the address of."""

    times: Floats


def scale_of(problem: Problem, ways: Ways) -> float:
    """The unit of temperatures and tolerances. Longer outings make for larger steps from one plan to the next."""
    per_stop = max(float(problem.instance.service.mean()), NEAR_LEGS * ways.near_leg) or 1.0
    return per_stop * math.sqrt(min(problem.carry or LONG_OUTING, LONG_OUTING) / USUAL_OUTING)


def eligible_stops(problem: Problem) -> NDArray[np.bool_]:
    """Those that a helper may serve, and can carry."""
    instance = problem.instance
    if problem.carry_load is None or instance.load is None:
        return instance.eligible
    return instance.eligible & (instance.load <= problem.carry_load)


def empty_state(problem: Problem, ways: Ways) -> State:
    """A state with the problem's data, and no solution yet."""
    instance, count, scale = problem.instance, len(problem.instance), scale_of(problem, ways)
    LIBRARY.link()
    memory = np.zeros(1, STATE).view(_Memory)
    memory.times, state = ways.times, memory[0]
    route, totals = state["route"], state["totals"]
    totals["stops"], totals["lateness_weight"] = count, 1.0
    route["helpers"], route["carry"] = problem.helpers, min(problem.carry or count, count)
    route["carry_load"] = math.inf if problem.carry_load is None else problem.carry_load * (1 + ROUNDING)
    route["handover"], route["scale"], route["no_way"] = problem.handover, scale, ways.no_way
    route["grain"] = 2.0 ** round(math.log2(max(1e-8 * scale, FINEST_GRAIN)))
    route["places"], route["home"], route["nearby"] = len(ways.drive), ways.home, ways.nearby.shape[1]
    route["times"], route["timed"] = ways.times.ctypes.data, instance.windows is not None

    stops = route["stops"][:count]
    stops["service"], stops["eligible"] = instance.service, eligible_stops(problem)
    stops["load"] = 0.0 if problem.carry_load is None else instance.load
    stops["drop"], stops["pick_up"] = ways.drop, ways.pick_up
    state["nearby"][:count, : ways.nearby.shape[1]] = ways.nearby

    if instance.windows is not None:
        own = [windows or ((-math.inf, math.inf),) for windows in instance.windows]
        ends = np.cumsum([len(windows) for windows in own])
        if ends[-1] > MOST_WINDOWS:
            raise InputError(f"{instance.name}: the route has {ends[-1]:,} windows, and the limit is {MOST_WINDOWS:,}")
        stops["first_window"], stops["last_window"] = np.append(0, ends[:-1]), ends - 1
        stops["timed"] = [bool(windows) for windows in instance.windows]
        windows = state["windows"][: ends[-1]]
        windows["opens"], windows["closes"] = np.concatenate(own).T
        windows["deadline"] = windows["closes"] + ROUNDING * abs(windows["closes"])
    return state
