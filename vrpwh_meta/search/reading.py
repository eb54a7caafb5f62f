"""What an operator can ask of a state. Stops count from 0."""

from vrpwh_meta.jit import kernel
from vrpwh_meta.schedule.route import offset
from vrpwh_meta.search.state import REMOVED, State, cost
from vrpwh_meta.support.arrays import NOWHERE
from vrpwh_meta.support.dice import uniform


@kernel(inline=True)
def require_stop(state: State, stop: int) -> None:
    """Compiled code has no bounds checks, so every way in makes this one."""
    if not 0 <= stop < len(state.slots):
        raise IndexError("there is no such stop")


@kernel(inline=True)
def stop_count(state: State) -> int:
    """How many stops the route has."""
    return len(state.slots)


@kernel(inline=True)
def helper_count(state: State) -> int:
    """How many helpers ride along. They count from 1."""
    return state.route.helpers


@kernel(inline=True)
def service(state: State, stop: int) -> float:
    """A stop's service time."""
    require_stop(state, stop)
    return state.route.stops[stop].service


@kernel(inline=True)
def is_eligible(state: State, stop: int) -> bool:
    """Whether a helper may serve a stop."""
    require_stop(state, stop)
    return state.route.stops[stop].eligible


@kernel(inline=True)
def walk_time(state: State, stop: int, other: int) -> float:
    """The walk between two stops, by the shorter way on a closed route."""
    require_stop(state, stop)
    require_stop(state, other)
    return abs(offset(state.route, stop, other))


@kernel(inline=True)
def helper_of(state: State, stop: int) -> int:
    """Who serves a stop: 0 for the driver, else the helper's number."""
    require_stop(state, stop)
    return state.slots[stop].helper


@kernel(inline=True)
def anchor_of(state: State, stop: int) -> int:
    """The head of a stop's group. Under drop-off the groups are the stretches, as last costed."""
    require_stop(state, stop)
    while state.route.drop_off and not state.slots[stop].opens:
        stop -= 1
    return state.slots[stop].anchor


@kernel(inline=True)
def next_in_group(state: State, stop: int) -> int:
    """Steps through a group from its anchor, and gives NOWHERE after the last stop."""
    require_stop(state, stop)
    if state.route.drop_off and stop + 1 < len(state.slots) and not state.slots[stop + 1].opens:
        return stop + 1
    return state.slots[stop].next


@kernel(inline=True)
def mate_of(state: State, stop: int) -> int:
    """Some other stop of the same group, or NOWHERE."""
    anchor = anchor_of(state, stop)
    return next_in_group(state, stop) if anchor == stop else anchor


@kernel(inline=True)
def is_free(state: State, stop: int) -> bool:
    """Whether the driver serves a stop and no round trip sets out from it."""
    return helper_of(state, stop) == 0 and state.slots[stop].next == NOWHERE


@kernel()
def waste(state: State, stop: int) -> float:
    """How much longer a stop's group takes than it would if the crew shared its services evenly."""
    cost(state)
    anchor = member = anchor_of(state, stop)
    services = 0.0
    while member != NOWHERE:
        services += service(state, member)
        member = next_in_group(state, member)
    return state.slots[anchor].dwell - services / (state.route.helpers + 1)


@kernel(inline=True)
def nearby_count(state: State, stop: int) -> int:
    """How many stops are near enough to a stop to be worth sharing a group with it."""
    require_stop(state, stop)
    return state.notes[stop].behind + state.notes[stop].ahead


@kernel(inline=True)
def nearby(state: State, stop: int, rank: int) -> int:
    """One of those stops. Ranks run from 0, outward, on both sides in turn."""
    if not 0 <= rank < nearby_count(state, stop):
        raise IndexError("there is no nearby stop of that rank")
    behind, ahead = state.notes[stop].behind, state.notes[stop].ahead
    both = min(behind, ahead)
    if rank < 2 * both:
        other = stop + (rank // 2 + 1) * (1 - 2 * (rank & 1))
    else:
        other = stop + (rank - both + 1) * (1 if ahead > behind else -1)
    count = len(state.slots)
    return other + count if other < 0 else other - count if other >= count else other


@kernel(inline=True)
def random_nearby(state: State, stop: int) -> int:
    """A random nearby stop, more often a close one. On a route of one stop, the stop itself."""
    count = nearby_count(state, stop)
    return nearby(state, stop, int(count * random(state) ** 2)) if count else stop


@kernel(inline=True)
def random(state: State) -> float:
    """A number in [0, 1) from the run's own generator, which keeps the run reproducible."""
    return uniform(state.dice)


@kernel(inline=True)
def removed_count(state: State) -> int:
    """How many stops the destroy operator removed."""
    return state.lists[REMOVED, 0]


@kernel(inline=True)
def removed(state: State, index: int) -> int:
    """One of those stops. It stays on the list when it is placed again."""
    if not 0 <= index < removed_count(state):
        raise IndexError("there is no removed stop with that index")
    return state.lists[REMOVED, index + 1]
