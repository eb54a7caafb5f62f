"""Ways to place the removed stops again. A search hands them over in random order."""

import numpy as np

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk
from vrpwh_meta.heuristics.expansion import Expansion, begin_expansion, expand
from vrpwh_meta.jit import kernel
from vrpwh_meta.support.arrays import Floats, Ints
from vrpwh_operators.placing import place, repack

REGRET_WINDOW = 4  # Stops weighed against each other at a time.


@operator("repair", parameters={"skip": Range(0.0, 0.5, default=0.05)})
@kernel()
def greedy(state: tk.State, params: Floats) -> None:
    """Puts each stop where it saves the most, overlooking a place now and then."""
    for index in range(tk.removed_count(state)):
        place(state, tk.removed(state, index), params[0])


@operator("repair")
@kernel()
def regret(state: tk.State, params: Floats) -> None:
    """Places first the stop that would lose the most by missing its best place."""
    start = 0
    while start < tk.removed_count(state):
        urgent, target, most, weighed = tk.NOWHERE, tk.NOWHERE, -1.0, 0
        for index in range(start, tk.removed_count(state)):
            stop = tk.removed(state, index)
            other, least, second = tk.NOWHERE, 0.0, 0.0
            if tk.is_free(state, stop):
                other, least, second = tk.cheapest_join(state, stop, 0.0)
            if other != tk.NOWHERE:
                weighed += 1
                if second - least > most:
                    urgent, target, most = stop, other, second - least
            elif weighed == 0:
                start = index + 1
            if weighed == REGRET_WINDOW:
                break
        if weighed:
            tk.join(state, urgent, target)


@operator("repair")
@kernel()
def best_subset(state: tk.State, params: Floats) -> None:
    """Refills the anchor that suits each stop with its best subset, then places the rest greedily."""
    for index in range(tk.removed_count(state)):
        stop = tk.removed(state, index)
        if place(state, stop, 0.0) and tk.helper_of(state, tk.anchor_of(state, stop)) == 0:
            repack(state, tk.anchor_of(state, stop))
    for index in range(tk.removed_count(state)):
        place(state, tk.removed(state, index), 0.0)


@operator("repair", parameters={"samples": Range(1, 1000, default=3, log=True)})
@kernel(allocates=True)
def random_expansion(state: tk.State, params: Floats) -> None:
    """The paper's randomized expansion over the removed stops. It never makes the driver wait."""
    stops = np.empty(tk.removed_count(state), np.int64)
    _sort_removed(state, stops)
    _expand_into(state, begin_expansion(stops, int(params[0]), int(tk.random(state) * 2.0**53)))


@kernel()
def _sort_removed(state: tk.State, stops: Ints) -> None:
    # By insertion: the list is either short, or a whole block that is in order already.
    for index in range(len(stops)):
        stop, place = tk.removed(state, index), index
        while place > 0 and stops[place - 1] > stop:
            stops[place] = stops[place - 1]
            place -= 1
        stops[place] = stop


@kernel()
def _expand_into(state: tk.State, expansion: Expansion) -> None:
    expand(state.route, expansion, state.dice, 2**62)
    for index in range(len(expansion.stops)):
        if expansion.role[index] > 0:
            tk.assign(state, expansion.stops[index], expansion.anchor[index], expansion.role[index])
