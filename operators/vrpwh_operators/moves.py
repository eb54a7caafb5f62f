"""Small changes at one stop, or at a pair of nearby stops. The search costs each, and keeps or undoes it."""

from vrpwh_meta import operator
from vrpwh_meta import toolkit as tk
from vrpwh_operators.placing import FIXED_ORDER, place


@operator("move")
@tk.kernel()
def relocate(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Moves a stop into a nearby group."""
    tk.join(state, stop, other)


@operator("move", default_under=FIXED_ORDER)
@tk.kernel()
def swap(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Has two stops change places."""
    tk.exchange(state, stop, other)


@operator("move", default_under=FIXED_ORDER)
@tk.kernel()
def eject(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Puts a stop in another's place, and that one wherever it saves the most."""
    if stop == other:
        return
    mate = tk.mate_of(state, other)
    tk.release(state, other)
    if mate == tk.NOWHERE:
        tk.release(state, stop)
    else:
        tk.join(state, stop, mate)
    place(state, other, 0.0)


@operator("move", default_under=FIXED_ORDER)
@tk.kernel()
def regroup(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Starts a new group of two stops, and finds new places for the mates that they leave alone."""
    mates = tk.mate_of(state, stop), tk.mate_of(state, other)
    tk.release(state, stop)
    tk.release(state, other)
    tk.join(state, stop, other)
    for mate in mates:
        if mate != tk.NOWHERE:
            place(state, mate, 0.0)


@operator("move", pairs=False, default_under=FIXED_ORDER)
@tk.kernel()
def release(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Gives a stop back to the driver."""
    tk.release(state, stop)


@operator("move", pairs=False, default_under=FIXED_ORDER)
@tk.kernel()
def re_anchor(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Makes a helper's stop the anchor of its group."""
    anchor = tk.anchor_of(state, stop)
    # With one helper, a shorter stop is never the better anchor.
    if tk.helper_count(state) > 1 or tk.service(state, stop) > tk.service(state, anchor):
        tk.exchange(state, stop, anchor)


@operator("move", default_under=FIXED_ORDER)
@tk.kernel()
def merge(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Moves a whole group into a nearby one."""
    if tk.anchor_of(state, stop) != stop or tk.anchor_of(state, other) == stop:
        return
    member = tk.next_in_group(state, stop)
    while member != tk.NOWHERE:
        following = tk.next_in_group(state, member)
        tk.join(state, member, other)
        member = following
    tk.join(state, stop, other)


@operator("move", pairs=False, default_under=FIXED_ORDER)
@tk.kernel()
def split(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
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


@operator("move", pairs=False, default_under=FIXED_ORDER)
@tk.kernel()
def refill(state: tk.State, stop: int, other: int, params: tk.Floats) -> None:
    """Refills an anchor's trips with the best subset of its own and the free stops nearby."""
    if tk.helper_of(state, stop) == 0:
        tk.refill(state, stop)
