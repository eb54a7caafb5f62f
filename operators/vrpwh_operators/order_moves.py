"""Moves for a free order: of strings of stops, of whole groups, and of the places where the crew meets."""

from vrpwh_meta import Range, operator
from vrpwh_meta import toolkit as tk


@tk.kernel(inline=True)
def _coin(state: tk.State) -> bool:
    return tk.random(state) < 0.5


@operator("move", parameters={"longest": Range(1, 12, default=4)}, rules="reroute", default_under=())
@tk.kernel()
def shift_string(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Moves a few stops in a row next to a nearby one, either way round, whoever serves that."""
    forward, after = _coin(state), _coin(state)
    for _ in range(1 + int(tk.random(state) ** 2 * params[0])):
        following = tk.served_next(state, stop, forward)
        if not tk.put_beside(state, stop, other, after) or following == tk.NOWHERE or following == other:
            return
        stop, other = following, stop


@operator("move", rules="reroute", default_under=())
@tk.kernel()
def two_opt(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Makes two nearby stops neighbors, by reversing the stops or the groups between them."""
    forward = _coin(state)
    beside = tk.served_next(state, stop, forward)
    if beside == tk.NOWHERE:
        return
    first, last = (beside, other) if forward else (other, beside)
    if not tk.reverse(state, first, last):
        tk.reverse_groups(state, first, last)


@operator("move", rules="reroute", default_under=())
@tk.kernel()
def cross_over(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Sends a stop's server on to a nearby stop of another's, and has the two finish each other's work."""
    following = tk.served_next(state, stop, True)
    if following != tk.NOWHERE and tk.anchor_of(state, stop) == tk.anchor_of(state, other):
        tk.swap_tails(state, following, other)


@operator("move", parameters={"longest": Range(1, 40, default=8)}, rules="reroute", default_under=())
@tk.kernel()
def shift_groups(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Moves a few groups in a row next to a nearby one, either way round."""
    tk.move_groups(state, stop, 1 + int(tk.random(state) ** 2 * params[0]), other, _coin(state))


@operator(
    "move",
    pairs=False,
    parameters={"longest": Range(1, 60, default=20), "noise": Range(0.0, 2.0, default=0.6)},
    rules="reroute",
)
@tk.kernel()
def refit(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Moves a few groups in a row to where they fit best, either way round."""
    tk.refit_groups(state, stop, 1 + int(tk.random(state) ** 2 * params[0]), params[1])


@operator("move", rules="reroute")
@tk.kernel()
def recut(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Adds a meeting at a stop, drops the meeting beside its group, or does both."""
    choice = tk.random(state)
    if choice < 0.7:
        tk.split_group(state, stop, other)
    if choice > 0.3:
        forward = _coin(state)
        side = stop if forward else tk.served_next(state, stop, False)
        tk.merge_groups(state, stop if side == tk.NOWHERE else side, forward)


@operator("move", rules="reroute")
@tk.kernel()
def meet_elsewhere(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Has a group leave or rejoin at a nearby stop, whoever serves that, or at the depot."""
    choice = tk.random(state)
    tk.meet(state, stop, tk.NOWHERE if choice < 0.1 else stop if choice < 0.25 else other, _coin(state))


@operator("move", parameters={"followers": Range(0.0, 1.0, default=0.0)}, rules="reroute")
@tk.kernel()
def reinsert(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Takes out two nearby stops, at times with one that is served beside each, and puts each at its best place."""
    followers = _follower(state, stop, params[0]), _follower(state, other, params[0])
    for taken in (other, *followers):
        if taken != tk.NOWHERE:
            tk.remove(state, taken)
    tk.insert(state, stop, 0.1, 0.3)
    for taken in (other, *followers):
        if taken != tk.NOWHERE:
            tk.insert(state, taken, 0.0, 0.3)


@tk.kernel(inline=True)
def _follower(state: tk.State, stop: int, chance: float) -> int:
    return tk.served_next(state, stop, _coin(state)) if tk.random(state) < chance else tk.NOWHERE
