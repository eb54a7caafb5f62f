"""Another program's plan before the referee. The benchmark's terms hold, and no stated figure is believed."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.checker import check_fleet
from vrpwh_meta.fleet.formats.fleet_json import fleet_json, read_fleet
from vrpwh_meta.fleet.plan import Fleet, TruckPlan, duty_of
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.result import Figures
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.formats.plan_json import plan_json, read_plan
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Plan
from vrpwh_meta.problem.problem import Problem, terms_of
from vrpwh_meta.problem.rules import FREE_RULE, RULES
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.rulebook import rulebook_for
from vrpwh_meta.solving.checking import check
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.studies.outcomes import Point, crew_figures, fleet_figures, fleet_point, route_point
from vrpwh_meta.studies.runs import Task


class Replayed(NamedTuple):
    """A legal plan's rank at a moment, and its other fields for an `Outcome`."""

    point: Point
    facts: dict[str, Any]


def replayed(task: Task, file: Path, seconds: float) -> Replayed:
    """What a plan's file comes to on a task's instance. Raises InputError with the first fault."""
    given = {key: value for key, value in task.settings.items() if key != "solver"}
    registry = Registry(task.plugins)
    if isinstance(task.instance, Pool):
        return _fleet(task.instance, read_fleet(file), FleetSettings(**given), registry, seconds)
    return _route(task.instance, read_plan(file), Settings(**given), registry, seconds)


def _route(route: Instance, written: Plan, settings: Settings, registry: Registry, seconds: float) -> Replayed:
    problem = Problem(route, **settings.terms_for(route))
    if RULES[written.rule].free_order != problem.traits.free_order:
        # A plan of another kind must be legal as it stands, before it is put in this rule's form.
        if faults := check(route, _bare(written, {"rule": written.rule, "helpers": problem.helpers})).faults:
            raise InputError(faults[0])
        written = rulebook_for(problem).translated(written)
    plan = _bare(written, terms_of(problem))
    verdict = check(route, plan, **_constraints(registry, settings))
    if (timeline := verdict.timeline) is None:
        raise InputError(verdict.faults[0])
    lateness = timeline.lateness if problem.traits.free_order else 0.0
    rank = Rank(lateness, timeline.makespan, *_excess_and_penalty(registry, verdict.excess))
    plan = replace(plan, makespan=timeline.makespan, baseline=problem.baseline)
    plan = replace(plan, depart=route.depart, lateness=lateness) if problem.traits.free_order else plan
    facts = {"baseline": problem.baseline, "figures": crew_figures([timeline]), "plan": plan_json(plan, route.name)}
    return Replayed(route_point(seconds, rank), facts)


def _fleet(pool: Pool, written: Fleet, settings: FleetSettings, registry: Registry, seconds: float) -> Replayed:
    problem = settings.problem_of(pool)
    trucks = tuple(_under_the_fleets_terms(problem, truck) for truck in written.trucks)
    # Without a number of seats, the referee would allow any.
    terms = problem.terms.model_copy(update={"seats": 1}) if problem.terms.seats is None else problem.terms
    fleet = Fleet(trucks=trucks, unserved=written.unserved, terms=terms)
    verdict = check_fleet(pool, fleet, **_constraints(registry, settings))
    if verdict.faults:
        raise InputError(verdict.faults[0])
    days = []
    for day, truck in zip(verdict.days, verdict.trucks, strict=True):
        excess, penalty = _excess_and_penalty(registry, truck.excess)
        days.append(day._replace(excess=excess, penalty=penalty))
    unserved = len(set(fleet.unserved))
    timelines = [truck.timeline for truck in verdict.trucks if truck.timeline is not None]
    facts = {
        "figures": fleet_figures(Figures.of(problem, days, unserved), timelines),
        "plan": fleet_json(replace(fleet, cost=verdict.cost, depart=pool.depart), pool.name),
    }
    return Replayed(fleet_point(seconds, problem.rank(days, [truck.stops for truck in trucks]), problem), facts)


def _under_the_fleets_terms(problem: FleetProblem, truck: TruckPlan) -> TruckPlan:
    """A truck that may leave late keeps its own departure."""
    crew = problem.crew_of(duty_of(problem.pool, truck).vehicle)
    depart = truck.plan.depart if problem.leaves_latest else None
    own = {"rule": FREE_RULE, "helpers": truck.plan.helpers, "depart": depart}
    return TruckPlan(
        _bare(truck.plan, crew | own), truck.name, truck.vehicle, max(0.0, truck.delay) * problem.leaves_latest
    )


def _bare(plan: Plan, terms: Mapping[str, Any]) -> Plan:
    """Who does what in a plan, under other terms."""
    return Plan(driver=plan.driver, truck=plan.truck, outings=plan.outings, **terms)


def _constraints(registry: Registry, settings: Settings) -> dict[str, Any]:
    """The arguments that have a check ask the benchmark's constraints."""
    return {"plugins": registry.plugins, "parameters": settings.parameters} if registry.constraints else {}


def _excess_and_penalty(registry: Registry, values: Mapping[str, float]) -> tuple[float, float]:
    prices = {name: registry.constraints[name].price for name in values}
    excess = sum(values[name] for name, price in prices.items() if price is None)
    return excess, sum(price * values[name] for name, price in prices.items() if price)
