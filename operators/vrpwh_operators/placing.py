"""Two ways to give free stops to the helpers, which moves and repairs share."""

import numpy as np

from vrpwh_meta import toolkit as tk
from vrpwh_meta.heuristics.trips import NEIGHBOR, add_neighbor, best_trip
from vrpwh_meta.jit import kernel
from vrpwh_meta.schedule.route import offset
from vrpwh_meta.support.arrays import Records

SUBSETS = 300  # Tried for each trip. A search comes by often, so each visit is kept short.


@kernel()
def place(state: tk.State, stop: int, skip: float) -> bool:
    """Put a stop, if it is still free, where it saves the most."""
    if not tk.is_free(state, stop):
        return False
    other = tk.cheapest_join(state, stop, skip)[0]
    return other != tk.NOWHERE and tk.join(state, stop, other)


@kernel(allocates=True)
def repack(state: tk.State, anchor: int) -> None:
    """Free an anchor's stops, then send each helper on the trip with the most service that fits."""
    _repack(state, anchor, np.empty(tk.nearby_count(state, anchor) + 1, NEIGHBOR))


@kernel()
def _repack(state: tk.State, anchor: int, rows: Records) -> None:
    member = tk.next_in_group(state, anchor)
    while member != tk.NOWHERE:
        following = tk.next_in_group(state, member)
        tk.release(state, member)
        member = following
    for helper in range(1, tk.helper_count(state) + 1):
        count = 0
        for rank in range(tk.nearby_count(state, anchor)):
            stop = tk.nearby(state, anchor, rank)
            if tk.is_free(state, stop):
                count = add_neighbor(state.route, anchor, stop, stop, offset(state.route, anchor, stop), rows, count)
        if count == 0:
            return
        best_trip(state.route, anchor, rows, count, False, SUBSETS)
        for row in range(count):
            if rows[row].chosen:
                tk.assign(state, rows[row].key, anchor, helper)
