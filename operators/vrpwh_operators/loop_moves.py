"""Moves that make, change and dissolve the driver's loops. They are defaults only where the driver may walk any."""

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk

SKIP, SHARE = 0.1, 0.3  # For `insert`.


@operator("move", rules="reroute", loops=True)
@tk.kernel()
def walk_over(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Puts a stop on a nearby stop's loop, or on a new loop from there. At times the rest of its own loop follows."""
    following = tk.next_in_loop(state, stop)
    apart = tk.loop_of(state, stop) != tk.loop_of(state, other)
    if tk.join_loop(state, stop, other, tk.random(state) < 0.5) and apart and tk.random(state) < 0.5:
        _walk_on(state, following, stop)


@operator("move", parameters={"gathered": Range(0, 12, default=6)}, rules="reroute", loops=True)
@tk.kernel()
def park_elsewhere(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Starts a loop at a stop, from a nearby stop or from the depot. At times it puts the nearest stops back anew."""
    choice = tk.random(state)
    place = tk.NOWHERE if choice < 0.1 else tk.parked_at(state, stop) if choice < 0.3 else other
    if not tk.start_loop(state, stop, place):
        return
    gathered = min(int(tk.random(state) ** 2 * (params[0] + 1)), tk.nearby_count(state, stop))
    for rank in range(gathered):
        tk.remove(state, tk.nearby(state, stop, rank))
    first = int(tk.random(state) * gathered)
    for rank in range(gathered):
        tk.insert(state, tk.nearby(state, stop, (first + rank) % gathered), SKIP, SHARE)


@operator("move", pairs=False, rules="reroute", loops=True)
@tk.kernel()
def park_here(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Parks at a stop of a loop, and walks the same round from there, or drives to the rest of the loop too."""
    first = tk.loop_of(state, stop)
    base = tk.parked_at(state, stop)
    following = tk.next_in_loop(state, stop)
    if not tk.leave_loop(state, stop):
        return
    if tk.random(state) < 0.3:
        _dissolve(state, following)
        return
    last = _walk_on(state, following, stop)
    if base != tk.NOWHERE and base != stop and tk.helper_of(state, base) == 0 and tk.loop_of(state, base) == tk.NOWHERE:
        last = _walk_on(state, base, last)
    if first != stop:
        _walk_on(state, first, last)


@tk.kernel(inline=True)
def _dissolve(state: tk.State, stop: int) -> None:
    while stop != tk.NOWHERE:
        following = tk.next_in_loop(state, stop)
        tk.leave_loop(state, stop)
        stop = following


@tk.kernel(inline=True)
def _walk_on(state: tk.State, stop: int, last: int) -> int:
    """Have the driver walk from `last` to a stop and the rest of its loop. Returns the last stop that was moved."""
    while stop != tk.NOWHERE:
        following = tk.next_in_loop(state, stop)
        if not tk.join_loop(state, stop, last, True):
            break
        last = stop
        stop = following
    return last
