"""Descent over the move operators."""

from collections.abc import Callable, Sequence

import numpy as np
from pydantic import Field

from vrpwh_meta.search.calling import Caller
from vrpwh_meta.search.constructive import SeededParameters, seeds
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Names
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.state import State, current
from vrpwh_meta.support.arrays import Ints

STOPS_PER_CALL = 200


class LocalSearchParameters(SeededParameters):
    """For `local-search`."""

    moves: Names = Field(default=None, description="The move operators. By default, all.")


@method(parameters=LocalSearchParameters, time_limit=None)
def local_search(run: Run, parameters: LocalSearchParameters) -> None:
    """Descends from the best heuristic until no move improves. An iteration starts with a pass over the route."""
    state = run.watched_state(seeds(run, parameters.initial)[0])
    everywhere = np.arange(len(run.route.stops), dtype=np.int64)
    for _ in run.iterations():
        if not descend(state, run.callers("move"), everywhere, run.done):
            break


def descend(state: State, moves: Sequence[Caller], stops: Ints, halted: Callable[[], bool]) -> bool:
    """Try every move at these stops, then at the stops that changed, and so on. Says whether any improved."""
    improved = False
    while len(stops):
        before = current(state)
        for start in range(0, len(stops), STOPS_PER_CALL):
            for move in moves:
                block = stops[start : start + STOPS_PER_CALL]
                while len(block):
                    better, block = move.descend(state, block)
                    improved = improved or better
                    if halted():
                        return improved
        stops = current(state).differences(before)
    return improved
