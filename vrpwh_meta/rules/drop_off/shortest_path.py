"""Drop-off with one helper: a shortest path over stretches, with a subset sum in each.

The sums need service times on a grid. Rounding them down gives a lower bound, and a plan that the builder then
times truly. Finer and finer grids close that bracket, and a grid that the times really lie on closes it at once.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.problem.plan import meets_bound
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.rules.drop_off.stretches import LONGEST_STRETCH, even_share_after, even_share_before, stretch_time
from vrpwh_meta.rules.drop_off.subset_sums import Bits, include, mark_subset, nearest, reset
from vrpwh_meta.rules.fixed_order.route import Route, route_of
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.search.run import Run
from vrpwh_meta.support.arrays import Floats, Ints, Records

STEPS_PER_SERVICE = (2**7, 2**12, 2**16, 2**20)  # The grids tried, in steps per mean service time.
MOST_WORDS = 2**19  # In one bitset. A stretch that needs more is bounded, not solved.
MOST_CARRY = 16  # Each parcel takes a bitset, so a larger carry is planned as this one.
WORK_PER_CALL = 5_000_000

NODE = np.dtype(
    [
        ("cost", np.float64),  # Row i: the best path over the stops before stop i.
        ("first", np.int64),  # Where its last stretch starts.
        ("amount", np.int64),  # The helper's services in that stretch, or -1 if its cost is only a bound.
        ("share_floor", np.float64),  # Over this row and those above: the least cost less the even share before,
        ("own_floor", np.float64),  # and the least cost less the ineligible services before.
    ]
)


class Pass(NamedTuple):
    """One shortest path. An `optimistic` one is a lower bound, and may hold stretches that are not real."""

    route: Route
    grid: float
    sizes: Ints  # Eligible services in grid steps, and 0 for the rest.
    own_before: Floats  # Running total of the ineligible services.
    optimistic: bool
    limited: bool  # Whether `bits` has a row per parcel.
    nodes: Records
    bits: Bits


def solve_drop_off(run: Run, halted: Callable[[], bool]) -> None:
    """Offer the run the best one-helper plan, and prove what holds for its own problem."""
    problem = run.problem
    for grid in _grids(problem):
        bound = _shortest_path(problem, grid, True, halted)
        if bound is None:
            return
        length, plan = bound
        if problem.helpers == 1:
            run.prove(length)
        if plan is None or not meets_bound(run.offer(plan), length):
            relaxed = plan is None or problem.carry is not None
            if relaxed and (real := _shortest_path(problem, grid, False, halted)) and real[1] is not None:
                length = real[0]
                run.offer(real[1])
        # No finer grid can do better than this one's rounded optimum.
        if meets_bound(run.makespan, length) or halted():
            return


def _grids(problem: Problem) -> Iterator[float]:
    """Ever finer grids, ending with the services' own if they have one."""
    services = problem.instance.service[problem.instance.eligible]
    mean = float(services.mean()) if services.any() else 1.0
    own = _own_grid(services) if services.any() else 1.0
    for steps in STEPS_PER_SERVICE:
        if own >= mean / steps / 32:
            yield own
            return
        yield mean / steps


def _own_grid(services: Floats) -> float:
    """The largest step that divides all of them, if they are decimals or decimal seconds held as minutes or hours."""
    for per_unit in (10.0**digits * factor for digits in range(7) for factor in (1, 60, 3600)):
        steps = services * per_unit
        whole = steps.round()
        if 0 < whole.max() < 2**31 and np.abs(steps - whole).max() < 1e-6:
            return float(np.gcd.reduce(whole.astype(np.int64)) / per_unit)
    return 0.0


def _shortest_path(
    problem: Problem, grid: float, optimistic: bool, halted: Callable[[], bool]
) -> tuple[float, Assignment | None] | None:
    """The rounded problem's makespan, with its assignment if all the stretches are real. None if halted."""
    instance, count = problem.instance, len(problem.instance)
    sizes = np.floor(instance.service * instance.eligible / grid + 1e-6).astype(np.int64)
    own = instance.service * ~instance.eligible
    route = route_of(Problem(replace(instance, service=own + sizes * grid), "drop-off"))
    limited = not optimistic and problem.carry is not None
    rows = min(problem.carry or 1, MOST_CARRY) if limited else 1
    search = Pass(
        route=route,
        grid=grid,
        sizes=sizes,
        own_before=np.concatenate(([0.0], np.cumsum(own))),
        optimistic=optimistic,
        limited=limited,
        nodes=np.zeros(count + 1, NODE),
        bits=np.empty((rows, min(MOST_WORDS, int(sizes.sum()) // 64 + 1)), np.uint64),
    )
    done = 0
    while done < count:
        if halted():
            return None
        done = _extend(search, done)
    length, plan, end = route.drive + float(search.nodes["cost"][count]), all_by_driver(count), count
    while end > 0:
        if halted():
            return length, None
        end = _trace(search, end, plan.helper)
    return length, plan if end == 0 else None


@kernel()
def _extend(search: Pass, last: int) -> int:
    """Extend the path from this stop on for a short while, and return the next stop."""
    route, nodes, work = search.route, search.nodes, 0
    while last < len(route.stops) and work < WORK_PER_CALL:
        here = nodes[last]
        here.share_floor = here.cost - even_share_before(route, last)
        here.own_floor = here.cost - search.own_before[last]
        if last > 0:
            here.share_floor = min(here.share_floor, nodes[last - 1].share_floor)
            here.own_floor = min(here.own_floor, nodes[last - 1].own_floor)
        work += _best_stretch_to(search, last)
        if search.optimistic and route.lap < np.inf:
            # A round trip across the depot joins the first stretch to the last. Between them, the two
            # cannot beat an even split of their work.
            _bound_stretch(nodes[last + 1], even_share_after(route, last) - even_share_before(route, 0))
            if last == len(route.stops) - 1:
                _bound_stretch(nodes[last + 1], even_share_after(route, last) + here.share_floor)
        last += 1
    return last


@kernel()
def _best_stretch_to(search: Pass, last: int) -> int:
    """Fill in the node after a stop. Returns the work done."""
    route, nodes, bits = search.route, search.nodes, search.bits
    node, share, tie = nodes[last + 1], even_share_after(route, last), 1e-11 * route.scale
    node.cost, node.first, node.amount = nodes[last].cost + route.stops[last].service, last, 0
    reset(bits)
    steps = summed = work = 0
    unsummed = last
    for first in range(last, -1, -1):
        floor = max(nodes[first].share_floor + share, nodes[first].own_floor + search.own_before[last + 1])
        if floor >= node.cost - tie:
            break
        steps += search.sizes[first]
        if last - first == LONGEST_STRETCH or steps >> 6 >= bits.shape[1]:
            if search.optimistic:
                _bound_stretch(node, floor)
            break
        work += 10
        own, even = search.own_before[last + 1] - search.own_before[first], share - even_share_before(route, first)
        if nodes[first].cost + max(own, even) >= node.cost - tie:
            continue
        while unsummed >= first:
            summed = include(bits, search.limited, summed, search.sizes[unsummed])
            work += len(bits) * (summed >> 6)
            unsummed -= 1
        # The two are level when the driver's services come to the even share.
        services = own + steps * search.grid
        level = int(max(0.0, min(steps, (services - even) / search.grid)))
        for amount in (nearest(bits, steps, level, -1), nearest(bits, steps, level + 1, 1)):
            helper = amount * search.grid
            cost = nodes[first].cost + stretch_time(route, first, last, services - helper, helper)
            if cost < node.cost - tie:
                node.cost, node.first, node.amount = cost, first, amount
    return work + 10


@kernel(inline=True)
def _bound_stretch(node: Records, cost: float) -> None:
    if cost < node.cost:
        node.cost, node.amount = cost, -1


@kernel()
def _trace(search: Pass, end: int, helper: Ints) -> int:
    """Mark the helper's stops backward from `end` for a short while. Returns how far, or -1 at an unreal stretch."""
    work = 0
    while end > 0 and work < WORK_PER_CALL:
        node = search.nodes[end]
        if node.amount < 0:
            return -1
        mark_subset(search.bits, search.limited, search.sizes, node.first, end, node.amount, helper)
        work += (end - node.first) ** 2 * (1 + (node.amount >> 6))
        end = node.first
    return end
