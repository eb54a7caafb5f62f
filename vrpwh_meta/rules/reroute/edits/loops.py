"""What the toolkit reads of the driver's loops, and its edits of them. Each edit declines unless loops are allowed."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.links import link, new_loop, set_loop, unlink
from vrpwh_meta.rules.reroute.data.loops import along_loop, end_of_loop, fits_a_loop, may_park, measure_loop
from vrpwh_meta.rules.reroute.data.state import DRIVER, base_of, node_at, some_depot, stop_at
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import NOWHERE


@kernel(inline=True)
def _is_drivers(state: State, stop: int) -> bool:
    return node_at(state, stop).group != NOWHERE and node_at(state, stop).helper == DRIVER


@kernel(inline=True)
def _is_on_a_loop(state: State, stop: int) -> bool:
    return node_at(state, stop).group != NOWHERE and node_at(state, stop).loop != 0


@kernel(inline=True)
def loop_of(state: State, stop: int) -> int:
    """The first stop of a stop's loop, or NOWHERE."""
    return end_of_loop(state, stop, False) if _is_on_a_loop(state, stop) else NOWHERE


@kernel(inline=True)
def next_in_loop(state: State, stop: int) -> int:
    """The stop that follows on the same loop, or NOWHERE."""
    return along_loop(state, stop, True) if _is_on_a_loop(state, stop) else NOWHERE


@kernel(inline=True)
def parked_at(state: State, stop: int) -> int:
    """The base of a stop's loop, with NOWHERE for a depot. A stop that is on no loop is its own."""
    base = base_of(state, stop) if _is_on_a_loop(state, stop) else stop
    return base if base < state.totals.stops else NOWHERE


@kernel()
def join_loop(state: State, stop: int, other: int, after: bool) -> bool:
    """Move a stop beside another of the driver's: onto that one's loop, or else onto a new loop from there."""
    if stop == other or not (stop_at(state, stop).walkable and _is_drivers(state, other)):
        return False
    target = node_at(state, other)
    if target.loop and loop_of(state, stop) != loop_of(state, other):
        count, load, _, _ = measure_loop(state, loop_of(state, other))
        if not fits_a_loop(state, count + 1, load + stop_at(state, stop).load):
            return False
    if not may_park(state, target.base):
        return False
    unlink(state, stop)
    link(state, stop, target.group, DRIVER, other if after else target.prev)
    set_loop(state, stop, target.base, target.loop if target.loop else new_loop(state))
    return True


@kernel()
def start_loop(state: State, stop: int, place: int) -> bool:
    """Begin a loop from a place with a stop of the driver's, which brings along the rest of its present loop."""
    if not (stop_at(state, stop).walkable and _is_drivers(state, stop)):
        return False
    base = some_depot(state) if place == NOWHERE else place
    if not may_park(state, base):
        return False
    loop = new_loop(state)
    while stop != NOWHERE:
        following = along_loop(state, stop, True)
        set_loop(state, stop, base, loop)
        stop = following
    return True


@kernel()
def leave_loop(state: State, stop: int) -> bool:
    """Have the truck call at a stop of a loop, in the same turn."""
    if not (_is_on_a_loop(state, stop) and may_park(state, stop)):
        return False
    set_loop(state, stop, stop, 0)
    return True
