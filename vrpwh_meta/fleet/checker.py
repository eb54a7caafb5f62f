"""Says what, if anything, is wrong with a fleet. Each truck goes before the referee of a single route."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.fleet.duty import Day, Duty
from vrpwh_meta.fleet.load_faults import load_faults
from vrpwh_meta.fleet.names import meant_by, name_of
from vrpwh_meta.fleet.own_costs import priced_as_in
from vrpwh_meta.fleet.plan import Fleet, TruckPlan, duty_of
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
    problem = problem_in(pool, fleet)
    if faults := list(_strangers(pool, fleet)):
        return FleetVerdict(tuple(faults))
    duties = [duty_of(pool, truck) for truck in fleet.trucks]
    routes = (
        problem.pool.route(duty, truck.name, truck.delay) if duty.stops else None
        for duty, truck in zip(duties, fleet.trucks, strict=True)
    )
    return verdict_on(problem, fleet, routes, constraints)


def problem_in(pool: Pool, fleet: Fleet) -> FleetProblem:
    """The pool as the fleet was made for it, under the fleet's terms."""
    ignore_windows = bool(fleet.trucks) and all(truck.plan.ignore_windows for truck in fleet.trucks)
    return FleetProblem(priced_as_in(pool, fleet.run).scheduled(fleet.depart, ignore_windows), fleet.terms)


def verdict_on(
    problem: FleetProblem, fleet: Fleet, routes: Iterable[Instance | None], constraints: dict[str, Any]
) -> FleetVerdict:
    """The verdict on a fleet that has only the pool's stops, given each truck's route, or None if it has no stop."""
    duties = [duty_of(problem.pool, truck) for truck in fleet.trucks]
    faults = list(division_faults(problem, fleet))
    verdicts = []
    days = []
    for truck, duty, route in zip(fleet.trucks, duties, routes, strict=True):
        verdict = replayed(with_its_own_terms(problem, truck.plan, duty), route, fleet.run, constraints)
        faults += [f"{truck.name}: {fault}" for fault in (*_early_start(problem, truck, duty), *verdict.faults)]
        if (timeline := verdict.timeline) is not None:
            verdicts.append(verdict)
            days.append(day_of(problem, duty, truck, timeline))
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
        faults = chain(_broken_terms(problem, truck, duty), load_faults(problem, truck.plan, duty))
        yield from (f"{truck.name}: {fault}" for fault in faults)
    yield from _wrong_trucks(problem, fleet)


def day_of(problem: FleetProblem, duty: Duty, truck: TruckPlan, timeline: Timeline) -> Day:
    """The figures of a truck that has been replayed. A shift of its plan's own counts too."""
    driving = math.fsum(span.end - span.start for span in timeline.driver if span.kind == "drive")
    day = problem.day(duty, timeline.makespan, driving, timeline.lateness, _delay(problem.pool, duty, truck))
    return day._replace(overtime=max(day.overtime, timeline.overtime or 0.0))


def _delay(pool: Pool, duty: Duty, truck: TruckPlan) -> float:
    if pool.depart is None or truck.plan.depart is None:
        return truck.delay
    return truck.plan.depart - (pool.depart + pool.vehicles[duty.vehicle].leaves) % DAY


def _strangers(pool: Pool, fleet: Fleet) -> Iterator[str]:
    names = [name for vehicle in pool.vehicles for name in vehicle.names]
    for truck in fleet.trucks:
        if (pool.vehicles[1:] or pool.vehicles[0].titled) and truck.vehicle not in names:
            yield f'{truck.name}: "vehicle" must name one of the input\'s, such as {names[0]!r}, not {truck.vehicle!r}'
        elif truck.vehicle and not names:
            yield f"{truck.name}: it is the vehicle {truck.vehicle!r}, but the input lists none. Give --vehicles again"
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
    if (seats := problem.vehicle_terms[duty.vehicle].seats) is not None and duty.helpers > seats:
        yield f"it has {counted(duty.helpers, 'helper')}, but {counted(seats, 'seat')}"
    for number, call in enumerate(truck.plan.truck or ()):
        if call.at in problem.pool.index and call.at not in duty.stops:
            yield f"call {number} is at {call.at!r}, but a truck calls only at the stops that its crew serves"


def _wrong_trucks(problem: FleetProblem, fleet: Fleet) -> Iterator[str]:
    """Those that are off the road, and those with another's pinned stops."""
    pins = problem.pool.pins | (problem.terms.pin or {})
    names = [name_of(problem.pool, truck) for truck in fleet.trucks]
    meanings = {typed: meant_by(typed, names) for typed in {*pins.values(), *(problem.terms.without or ())}}
    for typed in problem.terms.without or ():
        if meanings[typed] is not None:
            yield f"{meanings[typed]} goes out, but it is off the road"
    for name, count in Counter(names).items():
        if count > 1 and name in (meanings[typed] for typed in pins.values()):
            yield f"{count} trucks are called {name!r}, to which a stop is pinned"
    for name, truck in zip(names, fleet.trucks, strict=True):
        for stop in truck.stops:
            if stop in pins and meanings[pins[stop]] != name:
                yield f"{truck.name} serves {stop!r}, which is pinned to {pins[stop]!r}"


def with_its_own_terms(problem: FleetProblem, plan: Plan, duty: Duty) -> Plan:
    """The fleet's time to reload holds whatever the plan says, and so does a vehicle's own break."""
    vehicle = problem.pool.vehicles[duty.vehicle]
    own: dict[str, Any] = {}
    if vehicle.break_window is not None and (plan.break_ or vehicle.break_):
        own = {"break_": plan.break_ or vehicle.break_, "break_window": vehicle.break_window}
    return replace(plan, reload=problem.terms.reload, **own)


def _early_start(problem: FleetProblem, truck: TruckPlan, duty: Duty) -> Iterator[str]:
    if problem.pool.vehicles[duty.vehicle].names and (delay := _delay(problem.pool, duty, truck)) < 0:
        yield f"it leaves {-delay:.10g} s before the hours of its vehicle begin"


def replayed(plan: Plan, route: Instance | None, run: Mapping[str, Any], constraints: dict[str, Any]) -> Verdict:
    """The verdict on one truck's plan, given its route, or None if it has no stop."""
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
        return Verdict((str(error).removeprefix(f"{route.name}: "),))
