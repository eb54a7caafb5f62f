"""Descent over the move operators."""

from collections.abc import Sequence

import numpy as np

from vrpwh_meta.search.calling import Caller
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Ints

STOPS_PER_CALL = 200


def descend(run: Run, state: State, moves: Sequence[Caller], stops: Ints | None = None) -> bool:
    """Try every move at these stops or at all, then at those that changed, and so on. Says whether any improved."""
    stops = np.arange(run.rule.count, dtype=np.int64) if stops is None else stops
    improved = False
    while len(stops):
        before = run.rule.current(state)
        for start in range(0, len(stops), STOPS_PER_CALL):
            for move in moves:
                block = stops[start : start + STOPS_PER_CALL]
                while len(block):
                    better, block = move.descend(state, block)
                    improved = improved or better
                    if run.done():
                        return improved
        stops = run.rule.current(state).differences(before)
    return improved


def polish(run: Run) -> None:
    """Descend from the best plan, if there is time and any move."""
    if not run.done() and run.callers("move"):
        descend(run, run.watched_state(run.best), run.callers("move"))
