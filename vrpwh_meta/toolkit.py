"""All that an operator or a constraint needs. Every function works from plain Python and from `numba.njit` code alike.

Each hands over to the code of the state's rule, so an operator is written once. No edit leaves the solution infeasible.
"""

from vrpwh_meta.jit import forwarder, kernel
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.state import (
    State,
    helper_count,
    is_eligible,
    kernels_of,
    mate_of,
    random,
    random_nearby,
    removed,
    removed_count,
    require_stop,
    service,
    stop_count,
)
from vrpwh_meta.support.arrays import NOWHERE, Floats, Ints

__all__ = [
    "NOWHERE",
    "Assignment",
    "Floats",
    "Ints",
    "State",
    "anchor_of",
    "assign",
    "cheapest_join",
    "cost",
    "depot_drive_time",
    "depot_walk_time",
    "donor_next",
    "drive_time",
    "excess",
    "exchange",
    "expand",
    "helper_count",
    "helper_of",
    "improved",
    "inherit",
    "insert",
    "is_eligible",
    "is_free",
    "join",
    "join_loop",
    "keep",
    "kernel",
    "lateness",
    "lateness_of",
    "leave_loop",
    "load_of",
    "loop_of",
    "mate_of",
    "meet",
    "meeting_places",
    "merge_groups",
    "move_groups",
    "nearby",
    "nearby_count",
    "next_in_group",
    "next_in_loop",
    "next_in_outing",
    "next_outing",
    "outing_of",
    "outing_walk",
    "parked_at",
    "put_beside",
    "random",
    "random_nearby",
    "refill",
    "refit_groups",
    "release",
    "remove",
    "removed",
    "removed_count",
    "reverse",
    "reverse_groups",
    "served_next",
    "service",
    "service_start",
    "split_group",
    "start_loop",
    "stop_count",
    "swap_tails",
    "undo",
    "walk_time",
    "waste",
    "window",
    "window_count",
]


@forwarder
def walk_time(state: State, stop: int, other: int) -> float:
    """The walk from one stop to another."""
    require_stop(state, stop)
    require_stop(state, other)
    return kernels_of(state).walk_time(state, stop, other)


@forwarder
def depot_drive_time(state: State, stop: int, back: bool) -> float:
    """The drive from the depot to a stop, or `back` from it to where the day ends. A fixed order follows the route."""
    require_stop(state, stop)
    return kernels_of(state).depot_drive_time(state, stop, back)


@forwarder
def depot_walk_time(state: State, stop: int, back: bool) -> float:
    """The walk from the depot to a stop, or `back` from it to where the day ends."""
    require_stop(state, stop)
    return kernels_of(state).depot_walk_time(state, stop, back)


@forwarder
def nearby_count(state: State, stop: int) -> int:
    """How many stops are near enough to a stop to be worth sharing a group with it."""
    require_stop(state, stop)
    return kernels_of(state).nearby_count(state, stop)


@kernel(inline=True)
def nearby(state: State, stop: int, rank: int) -> int:
    """One of those stops. Ranks run from 0, outward."""
    if not 0 <= rank < nearby_count(state, stop):
        raise IndexError("there is no nearby stop of that rank")
    return kernels_of(state).nearby(state, stop, rank)


@forwarder
def helper_of(state: State, stop: int) -> int:
    """Who serves a stop: 0 for the driver, else the helper's number."""
    require_stop(state, stop)
    return kernels_of(state).helper_of(state, stop)


@forwarder
def anchor_of(state: State, stop: int) -> int:
    """The head of a stop's group."""
    require_stop(state, stop)
    return kernels_of(state).anchor_of(state, stop)


@forwarder
def next_in_group(state: State, stop: int) -> int:
    """Steps through a group from its anchor, and gives NOWHERE after the last stop."""
    require_stop(state, stop)
    return kernels_of(state).next_in_group(state, stop)


@forwarder
def is_free(state: State, stop: int) -> bool:
    """Whether the driver serves a stop and no outing is tied to it."""
    require_stop(state, stop)
    return kernels_of(state).is_free(state, stop)


@forwarder
def cost(state: State) -> float:
    """The makespan, with every change so far."""
    return kernels_of(state).cost(state)


@forwarder
def improved(state: State) -> bool:
    """Whether the changes since the last `keep` make the plan rank better: by excess, by lateness, and then by cost."""
    return kernels_of(state).improved(state)


@forwarder
def waste(state: State, stop: int) -> float:
    """How much longer a stop's group takes than it would if the crew shared its services evenly."""
    require_stop(state, stop)
    return kernels_of(state).waste(state, stop)


@forwarder
def cheapest_join(state: State, stop: int, skip: float) -> tuple[int, float, float]:
    """For a free stop: the nearby stop that is best to `join`, the change in cost, and the runner-up's change.

    Staying free changes nothing, and is given as NOWHERE. Each group is overlooked with probability `skip`.
    """
    require_stop(state, stop)
    return kernels_of(state).cheapest_join(state, stop, skip)


@forwarder
def join(state: State, stop: int, other: int) -> bool:
    """Move a stop into another's group, with the cheapest helper, or as its anchor if it suits that better.

    Returns False, and changes nothing, if eligibility or carry forbids it.
    """
    require_stop(state, stop)
    require_stop(state, other)
    return kernels_of(state).join(state, stop, other)


@forwarder
def assign(state: State, stop: int, anchor: int, helper: int) -> None:
    """Release a stop, and have this helper serve it from this anchor, which is released if it is no anchor.

    Raises ValueError if that is infeasible. `join` is the way that cannot fail.
    """
    _require_assignable(state, stop, anchor, helper)
    kernels_of(state).assign(state, stop, anchor, helper)


@forwarder
def exchange(state: State, stop: int, other: int) -> None:
    """Have two stops change places, as far as eligibility allows."""
    require_stop(state, stop)
    require_stop(state, other)
    kernels_of(state).exchange(state, stop, other)


@forwarder
def release(state: State, stop: int) -> None:
    """Give a stop to the driver, on its own. A group that it anchors passes to another of its stops.

    Under a free order, a stop that the driver cannot serve gets an outing of its own.
    """
    require_stop(state, stop)
    kernels_of(state).release(state, stop)


@forwarder
def remove(state: State, stop: int) -> None:
    """Release a stop, and list it for the repair operator."""
    require_stop(state, stop)
    kernels_of(state).remove(state, stop)


@forwarder
def refill(state: State, anchor: int) -> None:
    """Free an anchor's stops, then send each helper on a trip to free stops nearby that fills the driver's time."""
    require_stop(state, anchor)
    kernels_of(state).refill(state, anchor)


@forwarder
def expand(state: State, samples: int) -> None:
    """Place the removed stops by the paper's randomized expansion, with so many random trips for each."""
    kernels_of(state).expand(state, samples)


@forwarder
def keep(state: State) -> None:
    """Make the changes so far permanent. In a move, destroy or repair operator, leave this to the search."""
    kernels_of(state).keep(state)


@forwarder
def undo(state: State) -> None:
    """Take back every change since the last `keep`."""
    kernels_of(state).undo(state)


# The rest needs a free order. An edit that returns False has declined, and has changed nothing.


@forwarder
def drive_time(state: State, stop: int, other: int) -> float:
    """The truck's quickest way from one stop to another."""
    require_stop(state, stop)
    require_stop(state, other)
    return kernels_of(state).drive_time(state, stop, other)


@forwarder
def served_next(state: State, stop: int, forward: bool) -> int:
    """The stop that the same person serves next, or else just before. NOWHERE if there is none in the groups near."""
    require_stop(state, stop)
    return kernels_of(state).served_next(state, stop, forward)


@forwarder
def load_of(state: State, stop: int) -> float:
    """A stop's load, or 0 if the instance has none."""
    require_stop(state, stop)
    return kernels_of(state).load_of(state, stop)


@forwarder
def window_count(state: State, stop: int) -> int:
    """How many time windows a stop has. With none, any time will do."""
    require_stop(state, stop)
    return kernels_of(state).window_count(state, stop)


@forwarder
def window(state: State, stop: int, index: int) -> tuple[float, float]:
    """When one of them opens and closes, counted from the departure. An open end is infinite."""
    require_stop(state, stop)
    return kernels_of(state).window(state, stop, index)


@forwarder
def service_start(state: State, stop: int) -> float:
    """When a stop's service starts, counted from the departure. The first call after a change times the whole day."""
    require_stop(state, stop)
    return kernels_of(state).service_start(state, stop)


@forwarder
def lateness_of(state: State, stop: int) -> float:
    """How long after its last window a stop's service starts, or 0."""
    require_stop(state, stop)
    return kernels_of(state).lateness_of(state, stop)


@forwarder
def lateness(state: State) -> float:
    """The lateness in all, with every change so far."""
    return kernels_of(state).lateness(state)


@forwarder
def excess(state: State) -> float:
    """The sum of the hard constraints' values, with every change so far."""
    return kernels_of(state).excess(state)


@forwarder
def next_outing(state: State, stop: int) -> int:
    """The first stop of the outing that follows a stop's. NOWHERE is both ends of the day."""
    require_stop(state, 0 if stop == NOWHERE else stop)
    return kernels_of(state).next_outing(state, stop)


@forwarder
def outing_of(state: State, stop: int) -> int:
    """The first stop of a stop's outing, or NOWHERE for a stop of the driver's."""
    require_stop(state, stop)
    return kernels_of(state).outing_of(state, stop)


@forwarder
def next_in_outing(state: State, stop: int) -> int:
    """Steps through an outing in walking order, and gives NOWHERE after the last stop."""
    require_stop(state, stop)
    return kernels_of(state).next_in_outing(state, stop)


@forwarder
def outing_walk(state: State, stop: int) -> float:
    """The walking time of a stop's whole outing, from the truck to the truck. It is 0 for a stop of the driver's."""
    require_stop(state, stop)
    return kernels_of(state).outing_walk(state, stop)


@forwarder
def meeting_places(state: State, stop: int) -> tuple[int, int]:
    """The stops at which the helpers of a stop's group leave and rejoin the truck. NOWHERE is a depot."""
    require_stop(state, stop)
    return kernels_of(state).meeting_places(state, stop)


@forwarder
def put_beside(state: State, stop: int, other: int, after: bool) -> bool:
    """Have whoever serves `other` serve a stop in the same group: right after it, or else right before."""
    require_stop(state, stop)
    require_stop(state, other)
    return kernels_of(state).put_beside(state, stop, other, after)


@forwarder
def insert(state: State, stop: int, skip: float, share: float) -> None:
    """Put a stop at the best place near it, for anyone. Each place is overlooked with probability `skip`.

    A place's price is an estimate of what it adds to the day, plus `share` of what it adds to its server's work.
    """
    require_stop(state, stop)
    _require_share(share)
    kernels_of(state).insert(state, stop, skip, share)


@forwarder
def reverse(state: State, first: int, last: int) -> bool:
    """Reverse the stops from one to another that the same person serves later in the same group."""
    require_stop(state, first)
    require_stop(state, last)
    return kernels_of(state).reverse(state, first, last)


@forwarder
def swap_tails(state: State, stop: int, other: int) -> bool:
    """Have two stops change places, each with those that follow it in its server's part of its group."""
    require_stop(state, stop)
    require_stop(state, other)
    return kernels_of(state).swap_tails(state, stop, other)


@forwarder
def split_group(state: State, stop: int, other: int) -> bool:
    """Have the crew meet just before a stop, and before `other` if someone else in the group serves that."""
    require_stop(state, stop)
    require_stop(state, other)
    return kernels_of(state).split_group(state, stop, other)


@forwarder
def merge_groups(state: State, stop: int, forward: bool) -> bool:
    """Make one group of a stop's and the next, or else the one before."""
    require_stop(state, stop)
    return kernels_of(state).merge_groups(state, stop, forward)


@forwarder
def move_groups(state: State, stop: int, count: int, other: int, backward: bool) -> bool:
    """Move `count` groups, from a stop's on, to just after another's. Or turn them round and put them before it."""
    require_stop(state, stop)
    require_stop(state, other)
    return kernels_of(state).move_groups(state, stop, count, other, backward)


@forwarder
def refit_groups(state: State, stop: int, count: int, noise: float) -> bool:
    """Move `count` groups, from or up to a stop's, to where the truck's detour is least, either way round.

    Each detour is blurred by up to `noise`, which is in the unit of temperatures.
    """
    require_stop(state, stop)
    return kernels_of(state).refit_groups(state, stop, count, noise)


@forwarder
def reverse_groups(state: State, first: int, last: int) -> bool:
    """Turn round the groups from one stop's to another's, which is the same or soon after."""
    require_stop(state, first)
    require_stop(state, last)
    return kernels_of(state).reverse_groups(state, first, last)


@forwarder
def meet(state: State, stop: int, place: int, rejoining: bool) -> bool:
    """Have a stop's group rejoin the truck, or else leave it, at any stop, or with NOWHERE at a depot.

    With parking times or limits on foot, a free stop is first handed to a helper. Otherwise it declines that.
    """
    require_stop(state, stop)
    require_stop(state, stop if place == NOWHERE else place)
    return kernels_of(state).meet(state, stop, place, rejoining)


@forwarder
def donor_next(state: State, stop: int) -> tuple[int, bool]:
    """In a crossover: the donor's next stop, group by group, and whether it starts a group. NOWHERE is both ends."""
    require_stop(state, 0 if stop == NOWHERE else stop)
    return kernels_of(state).donor_next(state, stop)


@forwarder
def inherit(state: State, stop: int, count: int) -> None:
    """In a crossover: copy the donor's groups, from a stop's on until they hold `count` stops, to where they fit."""
    require_stop(state, stop)
    kernels_of(state).inherit(state, stop, count)


# The driver's loops. To all the functions above, a stop on one is the driver's. Without them these edits decline.


@forwarder
def loop_of(state: State, stop: int) -> int:
    """The first stop of a stop's loop, or NOWHERE for a stop that is on none."""
    require_stop(state, stop)
    return kernels_of(state).loop_of(state, stop)


@forwarder
def next_in_loop(state: State, stop: int) -> int:
    """Steps through a loop in walking order, and gives NOWHERE after the last stop."""
    require_stop(state, stop)
    return kernels_of(state).next_in_loop(state, stop)


@forwarder
def parked_at(state: State, stop: int) -> int:
    """Where the truck stands during a stop's loop, with NOWHERE for a depot. For a stop on no loop, the stop itself."""
    require_stop(state, stop)
    return kernels_of(state).parked_at(state, stop)


@forwarder
def join_loop(state: State, stop: int, other: int, after: bool) -> bool:
    """Have the driver walk to a stop right after `other`, or else before: on its loop, or on a new loop from there."""
    require_stop(state, stop)
    require_stop(state, other)
    return kernels_of(state).join_loop(state, stop, other, after)


@forwarder
def start_loop(state: State, stop: int, place: int) -> bool:
    """Have the driver park at any stop, or with NOWHERE at a depot, and walk to a stop and the rest of its loop."""
    require_stop(state, stop)
    require_stop(state, stop if place == NOWHERE else place)
    return kernels_of(state).start_loop(state, stop, place)


@forwarder
def leave_loop(state: State, stop: int) -> bool:
    """Have the driver drive to a stop of a loop, and park there. The stops before and after it stay on loops."""
    require_stop(state, stop)
    return kernels_of(state).leave_loop(state, stop)


@kernel(inline=True)
def _require_share(share: float) -> None:
    if not 0 <= share <= 1e6:
        raise ValueError("share must be from 0 to a million")


@kernel(inline=True)
def _require_assignable(state: State, stop: int, anchor: int, helper: int) -> None:
    if not 1 <= helper <= helper_count(state):
        raise ValueError("infeasible: there is no such helper")
    if not is_eligible(state, stop):
        raise ValueError("infeasible: the stop is not eligible for a helper")
    require_stop(state, anchor)
