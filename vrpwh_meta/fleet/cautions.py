"""What is refused before a fleet is planned, and what its user must hear afterwards."""

import math
from collections.abc import Iterator

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.access import Access
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.itinerary.effort import longest_walk
from vrpwh_meta.problem.rounding import ROUNDING, exceeds
from vrpwh_meta.solving.burden import heavy_outing
from vrpwh_meta.solving.cautions import ESTIMATED, MOST_NAMED, hard_work, suggest_loops
from vrpwh_meta.solving.departure import Leaving
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.text import counted, listing

EVEN = 0.95  # Days are even if the shortest is this share of the longest.


def require_a_limit(problem: FleetProblem) -> None:
    """Refuse a pool that one truck could take whole."""
    limits = [
        problem.most_trucks,
        *problem.loads.capacities.ravel(),
        *map(problem.shift, range(len(problem.pool.vehicles))),
    ]
    if min(limits) == math.inf:
        raise InputError(
            f"{problem.pool.name}: nothing limits a truck, so one would take every stop. "
            "Give --shift, --capacity or --trucks" + ", or --keep-routes" * bool(problem.pool.routes)
        )


def caution(result: FleetResult, access: Access, leaving: Leaving) -> None:
    """Warn of stops that are unserved or late, of overtime, uneven days and hard work, with what would mend each."""
    work = *_hard_work(result), *heavy_outing(result.trucks)
    for remark in (*_unserved(result, access), *_delays(result), *_uneven_days(result, leaving), *work):
        warn(f"{result.problem.pool.name}: {remark}")
    if result.trucks and not (result.fleet.run["tasks"] or result.interrupted):
        warn(f"{result.problem.pool.name}: with no time to search, this is only a first guess. Raise --time-limit")
    slowest = result.problem.pool.ids[int(np.argmax(np.where(access.on_foot_only, 0.0, access.parking)))]
    suggest_loops(result.problem.of_truck(Duty((slowest,))))
    if result.problem.pool.drive_is_estimated:
        warn(ESTIMATED)


def _unserved(result: FleetResult, access: Access) -> Iterator[str]:
    for cause, stops in access.hopeless.items():
        yield f"{counted(len(stops), 'stop')} cannot be served ({cause}): {listing(stops, MOST_NAMED)}"
    servable = set(access.servable)
    left = [stop for stop in result.unserved if stop in servable]
    if pinned := [stop for stop in left if stop in access.problem.pinned]:
        yield (
            f"{counted(len(pinned), 'pinned stop')} left unserved: {listing(pinned, MOST_NAMED)}. "
            "No room was found on the trucks that they are pinned to"
        )
    if left := [stop for stop in left if stop not in pinned]:
        yield f"{counted(len(left), 'stop')} left unserved: {listing(left, MOST_NAMED)}. {_more_room(result, access)}"


def _more_room(result: FleetResult, access: Access) -> str:
    """A number of trucks is named only where the loads prove it."""
    problem = access.problem
    if problem.keep_routes:
        return "No route was found to have room for them. Leave out --keep-routes to have all stops divided anew"
    amounts = problem.loads.bulk[problem.pool.places(access.servable)].sum(axis=0)
    for amount, capacities in zip(amounts.tolist(), problem.loads.rooms.T, strict=True):
        if exceeds(amount, _most_room(problem, capacities)):
            fewest = max(int(problem.most_trucks) + 1, math.ceil(amount / capacities.max() * (1 - ROUNDING)))
            others = "or a larger capacity" if problem.terms.reload is not None else "a larger capacity, or --reload"
            where = " on the road" * bool(problem.terms.without)
            return f"The trucks are full. It would take at least {fewest:,} trucks{where}, {others}"
    remedies = ["a longer search"] + ["more trucks"] * (result.figures.trucks >= problem.most_trucks)
    unserved = problem.pool.places(set(result.unserved).intersection(access.servable))
    remedies += ["another vehicle that can take them"] * (not problem.fits[:, unserved].all())
    if access.needs_a_helper[unserved].any():
        remedies += ["more --helpers"] * (result.figures.helpers >= problem.most_helpers)
        remedies += ["looser limits on foot"] * bool(problem.crew["max_walk"] or problem.crew["max_outing"])
    return f"No truck was found to have the room, the skills and the ways for them. Try {' or '.join(remedies)}"


def _most_room(problem: FleetProblem, capacities: Floats) -> float:
    """Of one measure, in the largest trucks that may drive."""
    room = 0.0
    trucks = problem.most_trucks
    for vehicle in np.argsort(-capacities):
        count = min(trucks, problem.pool.vehicles[vehicle].available)
        if count and capacities[vehicle]:
            room += count * capacities[vehicle]
            trucks = trucks - count if count < math.inf else 0
    return room


def _delays(result: FleetResult) -> Iterator[str]:
    days = {truck.instance.name: day for truck, day in zip(result.trucks, result.days, strict=True)}
    if over := [f"{name} by {_length(result, day.overtime)}" for name, day in days.items() if day.overtime]:
        longer = f"days that may be {_length(result, max(day.overtime for day in result.days))} longer"
        remedies = " or ".join([*_more_hands(result), longer])
        yield f"overtime on {counted(len(over), 'truck')}: {_first(over)}. Try {remedies}"
    late = [f"{stop!r} by {_length(result, by)}" for own in result.trucks for stop, by in own.timeline.late.items()]
    late += [f"the break of {own.instance.name}" for own in result.trucks if getattr(own.timeline.break_, "late", 0)]
    if late:
        remedies = " or ".join([*_more_hands(result), "an earlier --depart", "wider windows"])
        yield f"no fleet was found that keeps every window. Late: {_first(late)}. Try {remedies}"
    if unmet := [name for name, day in days.items() if day.excess]:
        yield f"no fleet was found that meets every constraint. There is some excess on {_first(unmet)}"


def _more_hands(result: FleetResult) -> Iterator[str]:
    """The limits that the fleet has run up against."""
    problem, figures = result.problem, result.figures
    if problem.keep_routes:
        yield "a new division (leave out --keep-routes)"
    elif figures.trucks >= problem.most_trucks and any(len(truck.instance) > 1 for truck in result.trucks):
        yield "more trucks"
    if problem.most_helpers <= figures.helpers < figures.trucks:
        yield "more --helpers"


def _uneven_days(result: FleetResult, leaving: Leaving) -> Iterator[str]:
    """Where the days were to be even, and a window keeps one truck out for longer than another has work."""
    shortest = min((day.length for day in result.days), default=0.0)
    if result.problem.aim is not Aim.LONGEST or shortest >= EVEN * result.figures.longest:
        return
    route = max(result.trucks, key=lambda truck: truck.makespan).instance
    opens = np.array([own[0][0] if own else 0.0 for own in route.windows or [()] * len(route)])
    back = np.where(opens > 0, opens + route.service + route.travel.drive[1 : len(route) + 1, route.travel.home], 0.0)
    if EVEN * result.figures.longest <= back[stop := int(np.argmax(back))] < math.inf:
        remedies = [leaving.advice] * (not result.problem.leaves_latest)
        remedies += ["fewer --helpers" if result.figures.helpers else "fewer --trucks"]
        yield (
            f"the days are uneven, since {route.name} must stay out until {route.ids[stop]!r} opens. "
            f"To even them out, try {' or '.join(remedies)}"
        )


def _hard_work(result: FleetResult) -> Iterator[str]:
    """Of the truck whose helpers walk most. The same flags would mend the others."""
    for truck in sorted(
        (own for own in result.trucks if own.plan.outings), key=lambda truck: -longest_walk(truck).time
    ):
        if remarks := list(hard_work(truck)):
            yield from (f"on {truck.instance.name}, {remark}" for remark in remarks)
            return


def _length(result: FleetResult, time: float) -> str:
    """Rounded up, so that what is said to mend something does."""
    if result.problem.pool.time_unit is None:
        return f"{time:.4g}"
    return f"{math.ceil(time)} s" if time < 60 else f"{math.ceil(time / 60):,} min"


def _first(items: list[str]) -> str:
    return ", ".join(items[:MOST_NAMED]) + f" and {len(items) - MOST_NAMED:,} more" * (len(items) > MOST_NAMED)
