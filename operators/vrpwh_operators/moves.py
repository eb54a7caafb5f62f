"""Small changes at one stop, or at a pair of nearby stops. The search costs each, and keeps or undoes it."""

from vrpwh_meta import operator
from vrpwh_meta import toolkit as tk
from vrpwh_meta.jit import kernel
from vrpwh_meta.schedule.route import Floats
from vrpwh_operators.packing import repack


@operator("move")
@kernel()
def relocate(state: tk.State, stop: int, other: int, params: Floats) -> None:
    """Moves a stop into a nearby group."""
    tk.join(state, stop, other)


@operator("move")
@kernel()
def swap(state: tk.State, stop: int, other: int, params: Floats) -> None:
    """Has two stops change places."""
    tk.exchange(state, stop, other)


@operator("move", pairs=False)
@kernel()
def release(state: tk.State, stop: int, other: int, params: Floats) -> None:
    """Gives a stop back to the driver."""
    tk.release(state, stop)


@operator("move", pairs=False)
@kernel()
def re_anchor(state: tk.State, stop: int, other: int, params: Floats) -> None:
    """Makes a helper's stop the anchor of its group."""
    if tk.helper_of(state, stop) > 0:
        tk.exchange(state, stop, tk.anchor_of(state, stop))


@operator("move")
@kernel()
def merge(state: tk.State, stop: int, other: int, params: Floats) -> None:
    """Moves a whole group into a nearby one."""
    if tk.anchor_of(state, stop) != stop or tk.anchor_of(state, other) == stop:
        return
    member = tk.next_in_group(state, stop)
    while member != tk.NOWHERE:
        following = tk.next_in_group(state, member)
        tk.join(state, member, other)
        member = following
    tk.join(state, stop, other)


@operator("move", pairs=False)
@kernel()
def split(state: tk.State, stop: int, other: int, params: Floats) -> None:
    """Starts a new group at a helper's stop, with the members that are nearer to it than to their anchor."""
    if tk.helper_of(state, stop) == 0:
        return
    anchor = tk.anchor_of(state, stop)
    tk.release(state, stop)
    member = tk.next_in_group(state, anchor)
    while member != tk.NOWHERE:
        following = tk.next_in_group(state, member)
        if tk.walk_time(state, member, stop) < tk.walk_time(state, member, anchor):
            tk.join(state, member, stop)
        member = following


@operator("move", pairs=False)
@kernel()
def refill(state: tk.State, stop: int, other: int, params: Floats) -> None:
    """Refills an anchor's trips with the best subset of its own and the free stops nearby."""
    if tk.helper_of(state, stop) == 0:
        repack(state, stop)
