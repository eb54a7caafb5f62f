"""Ruin and recreate for a free order."""

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk


@operator("destroy", parameters={"size": Range(2, 30, default=10), "longest": Range(1, 20, default=5)}, rules="reroute")
@tk.kernel()
def strings(state: tk.State, stop: int, params: tk.Floats) -> None:
    """Removes short strings of stops that are served in a row, around a stop and its nearest."""
    size, seed = 1 + int(tk.random(state) * params[0]), stop
    for rank in range(tk.nearby_count(state, stop) + 1):
        forward = tk.random(state) < 0.5
        for _ in range(1 + int(tk.random(state) * params[1])):
            following = tk.served_next(state, seed, forward)
            tk.remove(state, seed)
            if tk.removed_count(state) >= size:
                return
            if following == tk.NOWHERE:
                break
            seed = following
        if rank < tk.nearby_count(state, stop):
            seed = tk.nearby(state, stop, rank)


@operator(
    "repair", parameters={"skip": Range(0.0, 0.3, default=0.01), "share": Range(0.0, 4.0, default=1.5)}, rules="reroute"
)
@tk.kernel()
def cheapest_insertion(state: tk.State, params: tk.Floats) -> None:
    """Puts each stop at its best place in the order, for anyone, overlooking a place now and then."""
    share = params[1] * tk.random(state)
    for index in range(tk.removed_count(state)):
        tk.insert(state, tk.removed(state, index), params[0], share)
