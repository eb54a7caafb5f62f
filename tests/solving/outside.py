"""Someone else's plugins, loaded from this file by the tests beside it."""

import os
import signal
import time
from pathlib import Path
from typing import Annotated

import numba

from vrpwh_meta import Parameters, Range, method, operator
from vrpwh_meta import toolkit as tk


@operator("move")
def plain_move(state, stop, other, params):
    tk.join(state, other, stop)


@operator("move", parameters={"chance": Range(0.0, 1.0, default=0.5)})
@numba.njit
def jitted_move(state, stop, other, params):
    if tk.random(state) < params[0]:
        tk.exchange(state, stop, other)


@operator("repair")
def plain_repair(state, params):
    for index in range(tk.removed_count(state)):
        stop = tk.removed(state, index)
        if tk.is_free(state, stop) and (other := tk.cheapest_join(state, stop, 0.0)[0]) != tk.NOWHERE:
            tk.join(state, stop, other)


class PairsParameters(Parameters):
    pairs: Annotated[int, Range(0, 4)] = 0
    note: str = ""  # A folder in which each run leaves a file.
    pause: float = 0.0
    fatal: int = -1  # The restart that kills its own process.
    fail: bool = False


@method(parameters=PairsParameters, time_limit=None)
def pair_up(run, parameters):
    """Pairs the first stops, so more pairs are better on a route of equal stops at one point."""
    if parameters.fail and run.problem.instance.name == "cursed":
        raise ZeroDivisionError("cursed")
    time.sleep(parameters.pause)
    if parameters.fatal == run.index:
        time.sleep(1)
        os.kill(os.getpid(), signal.SIGKILL)
    anchor, helper = run.best
    for pair in range(parameters.pairs):
        anchor[2 * pair + 1], helper[2 * pair + 1] = 2 * pair, 1
    if parameters.note:
        Path(parameters.note, f"{os.getpid()}-{time.time_ns()}").touch()
    return anchor, helper
