"""What is refused before a fleet is planned, and what its user must hear afterwards."""

import math
from collections.abc import Iterator

import numpy as np

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.pool import LOAD
from vrpwh_meta.fleet.problem import EVEN, Aim, FleetProblem
from vrpwh_meta.fleet.result import FleetResult
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.solving.cautions import ESTIMATED, MOST_NAMED, hard_work
from vrpwh_meta.solving.departure import LATEST
from vrpwh_meta.solving.effort import longest_walk
from vrpwh_meta.support.text import counted, listing


def require_a_limit(problem: FleetProblem) -> None:
    """Refuse a pool that one truck could take whole."""
    limits = [problem.most_trucks, *problem.capacities.ravel(), *map(problem.shift, range(len(problem.pool.vehicles)))]
    if min(limits) == math.inf:
        raise InputError(
            f"{problem.pool.name}: nothing limits a truck, so one would take every stop. "
            "Give --shift, --capacity or --trucks" + ", or --keep-routes" * bool(problem.pool.routes)
        )


def hopeless_stops(estimates: Estimates) -> dict[str, list[str]]:
    """The stops that no fleet can serve, by the cause."""
    problem, pool, causes = estimates.problem, estimates.problem.pool, {}
    for measure, amounts, most in zip(pool.amounts, problem.amounts.T, problem.capacities.max(axis=0), strict=True):
        causes["heavier than any truck can take" if measure == LOAD else f"no truck has the {measure}"] = amounts > most
    fits = np.array([(problem.amounts <= room).all(axis=1) for room in problem.capacities]).any(axis=0)
    causes["no one truck meets all the needs"] = ~fits & ~np.any([np.zeros(len(pool), bool), *causes.values()], axis=0)
    helped = estimates.walkable & (problem.seats > 0)
    causes["the driver cannot park or drive there, and no helper may go"] = estimates.never & ~helped
    return {cause: [pool.ids[stop] for stop in np.flatnonzero(own)] for cause, own in causes.items() if own.any()}


def caution(result: FleetResult, hopeless: dict[str, list[str]]) -> None:
    """Warn of stops that are unserved or late, of overtime, uneven days and hard work, with what would mend each."""
    for remark in (*_unserved(result, hopeless), *_delays(result), *_uneven_days(result), *_hard_work(result)):
        warn(f"{result.problem.pool.name}: {remark}")
    if result.trucks and not (result.fleet.run["tasks"] or result.interrupted):
        warn(f"{result.problem.pool.name}: the search ended before any task did, so this is only a first guess")
    if result.problem.pool.drive_is_estimated:
        warn(ESTIMATED)


def _unserved(result: FleetResult, hopeless: dict[str, list[str]]) -> Iterator[str]:
    for cause, stops in hopeless.items():
        yield f"{counted(len(stops), 'stop')} cannot be served ({cause}): {listing(stops, MOST_NAMED)}"
    excused = {stop for stops in hopeless.values() for stop in stops}
    if left := [stop for stop in result.unserved if stop not in excused]:
        yield f"{counted(len(left), 'stop')} left unserved: {listing(left, MOST_NAMED)}. {_more_room(result, excused)}"


def _more_room(result: FleetResult, excused: set[str]) -> str:
    problem, pool = result.problem, result.problem.pool
    if result.fleet.run["keep_routes"]:
        return "They are on none of the input's routes. Leave out --keep-routes to have them divided too"
    if result.figures.trucks < problem.most_trucks:
        helpers = " More --helpers may mend that" * (result.figures.helpers >= problem.most_helpers)
        return f"No truck that is left was found to have the room and the ways for them.{helpers}".removesuffix(".")
    amounts = problem.amounts[pool.places(stop for stop in pool.ids if stop not in excused)].sum(axis=0)
    shares = [amount / most for amount, most in zip(amounts, problem.capacities.max(axis=0), strict=True) if most]
    trucks = max(result.figures.trucks + 1, math.ceil(max(shares, default=0.0)))
    return f"The trucks are full. It would take at least {trucks:,} trucks, or a larger capacity"


def _delays(result: FleetResult) -> Iterator[str]:
    days = {truck.instance.name: day for truck, day in zip(result.trucks, result.days, strict=True)}
    if over := [f"{name} by {_length(result, day.overtime)}" for name, day in days.items() if day.overtime]:
        longer = f"days that may be {_length(result, max(day.overtime for day in result.days))} longer"
        remedies = " or ".join([*_more_hands(result), longer])
        yield f"overtime on {counted(len(over), 'truck')}: {_first(over)}. It would take {remedies}"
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
    if result.fleet.run["keep_routes"]:
        yield "a new division (leave out --keep-routes)"
    elif figures.trucks >= problem.most_trucks:
        # What a truck can do within its hours, once it has driven out and back.
        ways = math.fsum(truck.instance.drive[[0, -1]].sum() for truck in result.trucks)
        useful = (figures.time - figures.overtime - ways) / figures.trucks
        if useful > 0:
            yield f"about {counted(max(1, math.ceil(figures.overtime / useful)), 'more truck')}"
    if problem.most_helpers <= figures.helpers < figures.trucks:
        yield "more --helpers"


def _uneven_days(result: FleetResult) -> Iterator[str]:
    """Where the days were to be even, and a window keeps one truck out for longer than another has work."""
    shortest = min((day.length for day in result.days), default=0.0)
    if result.problem.aim is not Aim.LONGEST_DAY or shortest >= EVEN * result.figures.longest:
        return
    route = max(result.trucks, key=lambda truck: truck.makespan).instance
    opens = np.array([own[0][0] if own else 0.0 for own in route.windows or [()] * len(route)])
    back = np.where(opens > 0, opens + route.service + route.travel.drive[1 : len(route) + 1, route.travel.home], 0.0)
    if EVEN * result.figures.longest <= back[stop := int(np.argmax(back))] < math.inf:
        remedies = [f"--depart {LATEST}"] * (not result.problem.leaves_latest)
        remedies += ["fewer --helpers" if result.figures.helpers else "fewer --trucks"]
        yield (
            f"the days are uneven, since {route.name} must stay out until {route.ids[stop]!r} opens. "
            f"To even them out, try {' or '.join(remedies)}"
        )


def _hard_work(result: FleetResult) -> Iterator[str]:
    """Of the truck whose helpers walk most. The same flags would mend the others."""
    for truck in sorted(result.trucks, key=lambda truck: -longest_walk(truck).time):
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
