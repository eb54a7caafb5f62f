"""Ways to remove a handful of stops around a given one."""

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk
from vrpwh_operators.placing import FIXED_ORDER


@tk.kernel(inline=True)
def _how_many(state: tk.State, most: float) -> int:
    return 2 + int(tk.random(state) * (most - 1))


@operator("destroy", parameters={"size": Range(2, 30, default=8)}, default_under=FIXED_ORDER)
@tk.kernel()
def segment(state: tk.State, stop: int, params: tk.Floats) -> None:
    """Removes a run of consecutive stops."""
    tk.remove(state, stop)
    for rank in range(min(_how_many(state, params[0]) - 1, tk.nearby_count(state, stop))):
        tk.remove(state, tk.nearby(state, stop, rank))


@operator("destroy", parameters={"size": Range(2, 30, default=8)}, default_under=FIXED_ORDER)
@tk.kernel()
def random_stops(state: tk.State, stop: int, params: tk.Floats) -> None:
    """Removes stops at random from a neighborhood."""
    tk.remove(state, stop)
    for _ in range(_how_many(state, params[0]) - 1):
        tk.remove(state, tk.random_nearby(state, stop))


@operator(
    "destroy",
    parameters={"size": Range(2, 30, default=10), "contenders": Range(1, 8, default=2)},
    default_under=FIXED_ORDER,
)
@tk.kernel()
def worst_groups(state: tk.State, stop: int, params: tk.Floats) -> None:
    """Removes whole groups from a neighborhood, favoring those that waste the most time."""
    size = _how_many(state, params[0])
    for _ in range(size):
        worst, most = stop, -1e300
        for _ in range(int(params[1])):
            contender = tk.random_nearby(state, stop)
            # A stop that was removed a moment ago would always look the worst.
            if not tk.is_free(state, contender) or most == -1e300:
                wasted = tk.waste(state, contender)
                if wasted > most:
                    worst, most = contender, wasted
        anchor = tk.anchor_of(state, worst)
        member = tk.next_in_group(state, anchor)
        while member != tk.NOWHERE and tk.removed_count(state) < 2 * size:
            following = tk.next_in_group(state, member)
            tk.remove(state, member)
            member = following
        tk.remove(state, anchor)
        if tk.removed_count(state) >= size:
            return
