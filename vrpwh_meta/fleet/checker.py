"""Says what, if anything, is wrong with a fleet. Each truck goes before the referee of a single route."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.own_costs import priced_as_in
from vrpwh_meta.fleet.plan import Fleet, TruckPlan
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.problem.checker import Verdict
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import PROOF_TOLERANCE, Plan
from vrpwh_meta.problem.rules import FREE_RULE, RULES
from vrpwh_meta.problem.timeline import Timeline
from vrpwh_meta.problem.windows import DAY
from vrpwh_meta.solving.checking import check
from vrpwh_meta.support.text import counted, listing


@dataclass(frozen=True)
class FleetVerdict:
    """The faults of a fleet, as sentences. If every truck could be played through, also their verdicts and the cost."""

    faults: tuple[str, ...]
    trucks: tuple[Verdict, ...] = ()
    days: tuple[Day, ...] = ()
    cost: float | None = None

    @property
    def ok(self) -> bool:
        """Whether the fleet is legal and its figures are true."""
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok


def check_fleet(pool: Pool, fleet: Fleet, **constraints: Any) -> FleetVerdict:
    """Replay every truck, hold the fleet against its terms, and compare the cost that it states.

    Lateness, overtime and stops that are listed as unserved break no rule. A fleet whose terms have no costs has
    no cost to compare. `alone` is a search's finding, and is not verified. `plugins` and `parameters` are those of
    `check`.
    """
    pool = priced_as_in(pool, fleet.run)
    ignore_windows = bool(fleet.trucks) and all(truck.plan.ignore_windows for truck in fleet.trucks)
    problem = FleetProblem(pool.scheduled(fleet.depart, ignore_windows), fleet.terms)
    if faults := list(_strangers(pool, fleet)):
        return FleetVerdict(tuple(faults))
    duties = [duty_of(pool, truck) for truck in fleet.trucks]
    routes = (
        problem.pool.route(duty, truck.name) if duty.stops else None
        for duty, truck in zip(duties, fleet.trucks, strict=True)
    )
    return verdict_on(problem, fleet, routes, constraints)


def verdict_on(
    problem: FleetProblem, fleet: Fleet, routes: Iterable[Instance | None], constraints: dict[str, Any]
) -> FleetVerdict:
    """The verdict on a fleet that has only the pool's stops, given each truck's route, or None if it has no stop."""
    duties = [duty_of(problem.pool, truck) for truck in fleet.trucks]
    faults = list(division_faults(problem, fleet))
    verdicts = []
    days = []
    for truck, duty, route in zip(fleet.trucks, duties, routes, strict=True):
        verdict = _replayed(truck, route, fleet.run, constraints)
        faults += [f"{truck.name}: {fault}" for fault in (*_early_start(problem, truck, duty), *verdict.faults)]
        if (timeline := verdict.timeline) is not None:
            verdicts.append(verdict)
            days.append(day_of(problem, duty, truck.plan, timeline))
    if len(days) < len(duties):
        return FleetVerdict(tuple(faults))
    cost = problem.cost(days)
    if not (cost is None or fleet.cost is None or math.isclose(fleet.cost, cost, rel_tol=PROOF_TOLERANCE)):
        faults.append(f"the fleet states a cost of {fleet.cost:.10g}, but it is {cost:.10g}")
    return FleetVerdict(tuple(faults), tuple(verdicts), tuple(days), cost)


def division_faults(problem: FleetProblem, fleet: Fleet) -> Iterator[str]:
    """What is wrong with who takes which stops, whatever each truck's day is like."""
    if strangers := list(_strangers(problem.pool, fleet)):
        yield from strangers
        return
    duties = [duty_of(problem.pool, truck) for truck in fleet.trucks]
    yield from _coverage_faults(problem.pool, fleet)
    yield from _broken_limits(problem, duties)
    single = {name for vehicle in problem.pool.vehicles if vehicle.available < math.inf for name in vehicle.names}
    for name, count in Counter(truck.vehicle for truck in fleet.trucks if truck.vehicle in single).items():
        if count > 1:
            yield f"vehicle {name!r} is used by {count} trucks"
    for truck, duty in zip(fleet.trucks, duties, strict=True):
        yield from (f"{truck.name}: {fault}" for fault in _broken_terms(problem, truck, duty))


def duty_of(pool: Pool, truck: TruckPlan) -> Duty:
    """A truck's stops in the order of the day, as far as its calls tell it."""
    plan, served = truck.plan, set(truck.stops)
    at_call: dict[int, list[str]] = {number: [call.at or ""] for number, call in enumerate(plan.truck or ())}
    for outing in plan.outings:
        at_call.setdefault((outing.calls or (0, 0))[0], []).extend(outing.serve)
    in_order = [*(stop for stops in at_call.values() for stop in stops if stop in served), *truck.stops]
    vehicle = next((number for number, own in enumerate(pool.vehicles) if truck.vehicle in own.names), 0)
    return Duty(tuple(dict.fromkeys(in_order)), plan.helpers, vehicle)


def day_of(problem: FleetProblem, duty: Duty, plan: Plan, timeline: Timeline) -> Day:
    """The figures of a truck that has been replayed. A shift of its plan's own counts too."""
    day = problem.day(duty, timeline.makespan, timeline.lateness, _delay(problem.pool, duty, plan))
    return day._replace(overtime=max(day.overtime, timeline.overtime or 0.0))


def _delay(pool: Pool, duty: Duty, plan: Plan) -> float:
    if pool.depart is None or plan.depart is None:
        return 0.0
    return plan.depart - (pool.depart + pool.vehicles[duty.vehicle].leaves) % DAY


def _strangers(pool: Pool, fleet: Fleet) -> Iterator[str]:
    names = [name for vehicle in pool.vehicles for name in vehicle.names]
    for truck in fleet.trucks:
        if pool.vehicles[1:] and truck.vehicle not in names:
            yield f'{truck.name}: "vehicle" must name one of the input\'s, such as {names[0]!r}, not {truck.vehicle!r}'
        for stop in truck.stops:
            if stop not in pool.index:
                yield f"{truck.name} serves {stop!r}, which is not a stop of this pool"
    for stop in fleet.unserved:
        if stop not in pool.index:
            yield f"{stop!r} is listed as unserved, but is not a stop of this pool"


def _coverage_faults(pool: Pool, fleet: Fleet) -> Iterator[str]:
    servers: dict[str, list[str]] = {stop: [] for stop in pool.ids}
    for truck in fleet.trucks:
        for stop in set(truck.stops):
            servers[stop].append(truck.name)
    unserved = Counter(fleet.unserved)
    for stop, names in servers.items():
        if not names and not unserved[stop]:
            yield f"nobody serves stop {stop!r}, and it is not listed as unserved"
        elif names and unserved[stop]:
            yield f"stop {stop!r} is listed as unserved, but {names[0]} serves it"
        elif names[1:]:
            yield f"stop {stop!r} is served {len(names)} times: by {' and '.join(names)}"


def _broken_limits(problem: FleetProblem, duties: list[Duty]) -> Iterator[str]:
    if len(duties) > (problem.terms.trucks or math.inf):
        yield f"the fleet has {counted(len(duties), 'truck')}, but the most is {problem.terms.trucks}"
    if (helpers := sum(duty.helpers for duty in duties)) > problem.most_helpers:
        yield f"the fleet has {counted(helpers, 'helper')}, but the most is {problem.most_helpers}"
    for vehicle, spare in zip(problem.pool.vehicles, problem.spare_vehicles(duties).values(), strict=True):
        if spare < 0:
            kind = f" as vehicle {listing(vehicle.names)}" if vehicle.names else ""
            yield f"{vehicle.available - spare:g} trucks drive{kind}, but the input has {vehicle.available:g}"


def _broken_terms(problem: FleetProblem, truck: TruckPlan, duty: Duty) -> Iterator[str]:
    if not duty.stops:
        yield "it serves no stop"
    for measure, amount, most in problem.overloads(duty):
        yield f"its {measure} is {amount:.10g}, but its capacity is {most:.10g}"
    if (seats := problem.terms.seats) is not None and duty.helpers > seats:
        yield f"it has {counted(duty.helpers, 'helper')}, but {counted(seats, 'seat')}"
    for number, call in enumerate(truck.plan.truck or ()):
        if call.at in problem.pool.index and call.at not in duty.stops:
            yield f"call {number} is at {call.at!r}, but a truck calls only at the stops that its crew serves"


def _early_start(problem: FleetProblem, truck: TruckPlan, duty: Duty) -> Iterator[str]:
    if problem.pool.vehicles[duty.vehicle].names and (delay := _delay(problem.pool, duty, truck.plan)) < 0:
        yield f"it leaves {-delay:.10g} s before the hours of its vehicle begin"


def _replayed(truck: TruckPlan, route: Instance | None, run: Mapping[str, Any], constraints: dict[str, Any]) -> Verdict:
    plan = truck.plan
    if not RULES[plan.rule].free_order:
        return Verdict((f"its rule is {plan.rule}, but a fleet's is {FREE_RULE}",))
    if route is None:
        return Verdict(())
    try:
        # A pool lists no order, so there is no baseline to compare.
        return check(route, replace(plan, baseline=None, run=run), **constraints)
    except PluginError:
        raise
    except InputError as error:
        return Verdict((str(error).removeprefix(f"{truck.name}: "),))
