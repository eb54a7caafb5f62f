"""Ruin and recreate for a free order."""

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk

LARGE_GROUP = 30  # Stops.


@operator(
    "destroy",
    parameters={
        "size": Range(2, 20, default=5),
        "growth": Range(0.0, 1.0, default=0.4),
        "longest": Range(1, 10, default=2),
        "outings": Range(0.0, 1.0, default=0.25),
    },
    rules="reroute",
)
@tk.kernel()
def strings(state: tk.State, stop: int, params: tk.Floats) -> None:
    """Removes short strings of stops around a stop: more from a large group, and at times its outings first."""
    most = params[0] + params[1] * _group_size(state, stop)
    size, seed = 2 + int(tk.random(state) * (most - 1)), stop
    if tk.random(state) < params[3]:
        _remove_outings(state, stop, size)
    for _ in range(tk.nearby_count(state, stop) + 1):
        forward = tk.random(state) < 0.5
        for _ in range(1 + int(tk.random(state) * params[2])):
            following = tk.served_next(state, seed, forward)
            tk.remove(state, seed)
            if tk.removed_count(state) >= size:
                return
            if following == tk.NOWHERE:
                break
            seed = following
        seed = tk.random_nearby(state, stop)


@tk.kernel(inline=True)
def _group_size(state: tk.State, stop: int) -> int:
    size, member = 0, tk.anchor_of(state, stop)
    while member != tk.NOWHERE and size < LARGE_GROUP:
        size, member = size + 1, tk.next_in_group(state, member)
    return size


@tk.kernel(inline=True)
def _remove_outings(state: tk.State, stop: int, most: int) -> None:
    member = tk.anchor_of(state, stop)
    while member != tk.NOWHERE and tk.removed_count(state) < most:
        following = tk.next_in_group(state, member)
        if tk.helper_of(state, member):
            tk.remove(state, member)
        member = following


@operator(
    "repair",
    parameters={
        "skip": Range(0.0, 0.3, default=0.01),
        "share": Range(0.0, 3.0, default=0.7),
        "long_first": Range(0.0, 1.0, default=0.7),
    },
    rules="reroute",
)
@tk.kernel()
def cheapest_insertion(state: tk.State, params: tk.Floats) -> None:
    """Puts each stop at its best place in the order, often the long ones first, overlooking a place now and then."""
    share, count, mean = params[1] * tk.random(state), tk.removed_count(state), 0.0
    for index in range(count if tk.random(state) < params[2] else 0):
        mean += tk.service(state, tk.removed(state, index)) / count
    for turn in range(2):
        for index in range(count):
            if (tk.service(state, tk.removed(state, index)) > mean) == (turn == 0):
                tk.insert(state, tk.removed(state, index), params[0], share)
