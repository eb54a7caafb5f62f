"""`solve_fleet`: from a pool of stops to a verified fleet."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any, Literal, Unpack, cast

import numpy as np

import vrpwh_meta
from vrpwh_meta.errors import InputError, PluginError, located, warn
from vrpwh_meta.fleet.cautions import caution, require_a_limit
from vrpwh_meta.fleet.formats.fleet_json import read_fleet
from vrpwh_meta.fleet.formats.routes import pool_of
from vrpwh_meta.fleet.names import under_todays_names
from vrpwh_meta.fleet.plan import Fleet
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.rank import Aim
from vrpwh_meta.fleet.result import FleetCutShort, FleetProgress, FleetResult
from vrpwh_meta.fleet.roster import Roster
from vrpwh_meta.fleet.search.budget import Budget
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.loop import FleetSearch
from vrpwh_meta.fleet.search.repairing import require_related
from vrpwh_meta.fleet.search.starting import first_fleets, given_trucks, take_up
from vrpwh_meta.fleet.search.tally import Tally
from vrpwh_meta.fleet.search.trucks import Planner
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.fleet.verifying import figures_of, given_figures, verified
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.rules import FREE_RULE, RULES
from vrpwh_meta.problem.terms import CrewArguments
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.solving.cautions import MOST_NAMED
from vrpwh_meta.solving.departure import Leaving
from vrpwh_meta.solving.interrupt import catching_interrupt
from vrpwh_meta.solving.registry import Plugin, Registry
from vrpwh_meta.solving.settings import settings_from, warn_of_idle_plugins
from vrpwh_meta.solving.workers import Workers, local_jobs
from vrpwh_meta.support import clock
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.signatures import spelt_out

SECONDS_PER_STOP = 0.05  # The default time limit.
FEWEST_SECONDS = 5.0
_RECORDED = {"method", "seed", "time_limit", "iterations", "jobs", "parameters", "keep_routes"}


@spelt_out(after="keep_routes")
def solve_fleet(
    pool: Pool | Instance | Sequence[Instance],
    method: str | None = None,
    *,
    trucks: int | None = None,
    helpers: int | None = None,
    seats: int | None = None,
    capacity: float | None = None,
    shift: float | str | None = None,
    truck_cost: float | None = None,
    hour_cost: float | None = None,
    helper_cost: float | None = None,
    drive_cost: float | None = None,
    reload: float | str | None = None,
    pin: Mapping[str, str] | None = None,
    aim: Literal["cost", "trucks", "longest"] | None = None,
    keep_routes: bool | None = None,
    depart: str | float | None = None,
    ignore_windows: bool = False,
    seed: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    jobs: int | None = None,
    parameters: Mapping[str, Any] | Parameters | None = None,
    config: StrPath | None = None,
    start: Fleet | StrPath | None = None,
    without: str | Sequence[str] | None = None,
    change_cost: float | str | None = None,
    plugins: Iterable[Plugin] = (),
    callbacks: Sequence[Callable[[FleetProgress], bool | None]] = (),
    scheduler: str | None = None,
    debug: bool = False,
    **crew: Unpack[CrewArguments],
) -> FleetResult:
    """Divide stops among trucks, choose which get helpers, and plan each. Ctrl-C returns the best fleet so far.

    The arguments that are not described here are those of `solve`, and apply to each truck.

    Args:
        pool: What `read_pool` gives, or an instance, or several that are the routes to compare with.
        trucks: The most trucks. By default, as many as it takes.
        helpers: The most helpers in all. By default, no limit.
        seats: The most helpers on one truck. By default 1.
        capacity: The most load on a truck. It is never exceeded.
        shift: The longest day of any truck.
        truck_cost: For each truck used.
        hour_cost: For each hour of a truck's day.
        helper_cost: For each hour of each helper, who is paid for the truck's whole day.
        drive_cost: For each hour in which a truck moves, on top of `hour_cost`.
        reload: How long a truck takes to load again at its depot. By default it cannot.
        pin: For some stops, the name of the only truck that may serve them.
        aim: What to minimize: the cost, the number of trucks, or the longest day. By default, what the terms imply.
        keep_routes: Keep the input's routes, and only share out the helpers and the stops that have no route.
        time_limit: Seconds for the whole fleet. By default 1 for every 20 stops, and at least 5.
        iterations: For each search of a truck. Without `time_limit` the clock is off, and the run repeats exactly.
        parameters: The method's own, and under the key "fleet" the fleet search's. `vrpwh list fleet` shows those.
        start: A fleet, or a fleet's file, to start from. Whatever has changed since is repaired. If nothing has, the
            result is never worse.
        without: The names of the trucks that are off the road.
        change_cost: How much of a truck's day it counts as, to give a stop to another truck than the start did.
        callbacks: Each is called with a `FleetProgress`, and ends the search by returning True.

    Raises:
        InputError: For bad settings. Its subclass PluginError names a plugin that failed. If that happened
            during the search, its `result` is the best fleet until then.
    """
    arguments = locals() | crew
    began = clock.now()
    registry = Registry(plugins)
    leaving = Leaving.of(depart)
    pool = _as_a_pool(pool).scheduled(leaving.earliest, ignore_windows)
    settings = _settings(registry, config, arguments, len(pool))
    if change_cost is not None and start is None:
        raise InputError("--change-cost needs the fleet whose changes it counts. Give that with --start")
    roster = _roster(settings.problem_of(pool, leaving.latest), start)
    problem = roster.searched
    planner = Planner(Estimates(problem), settings.for_a_truck, registry, np.random.default_rng(settings.seed), debug)
    access = planner.estimates.access

    with catching_interrupt() as interrupt, _workers(settings.jobs, scheduler) as workers:
        given = given_trucks(planner)
        best = first_fleets(planner, roster, given)

        def watch(spent: float) -> bool:
            figures = (figures_of(problem, fleet.trucks) for fleet in (best.plan, best.alone))
            progress = FleetProgress(clock.now() - began, spent, *figures)
            return any([callback(progress) for callback in callbacks]) or interrupt.requested  # noqa: C419

        budget = Budget(settings, len(access.servable), 1 if workers is None else workers.jobs, began, watch)
        if start is not None:
            take_up(best, planner, roster, budget.effort)
        tally = Tally(best)
        failure = None
        try:
            FleetSearch(best, planner, settings, budget, tally).run(workers)
        except PluginError as error:
            failure = error
        except KeyboardInterrupt:  # During compilation, or a second time.
            interrupt.requested = True
        ended: dict[str, Any] = {"tasks": tally.tasks, "crews": tally.crews, "conclusive": tally.is_conclusive}
        ended |= {"seconds": budget.seconds, "interrupted": interrupt.requested or failure is not None}
        best.settle()
        tally.note_the_plan(budget.seconds)
        record = _record(settings, registry, pool) | ended
        result = verified(best, roster, given_figures(problem, given), access.has_alone, record)
    result = replace(result, history=tuple(tally.history), operators=tally.operators)
    if failure is not None:
        cut_short = FleetCutShort(*failure.args)
        cut_short.result = result
        raise cut_short from failure
    caution(result, access, leaving)
    return result


def _roster(problem: FleetProblem, start: Fleet | StrPath | None) -> Roster:
    _require_sense(problem)
    if start is None:
        return Roster(replace(problem, change_cost=0.0))  # A configuration may keep one for the runs that have a start.
    fleet = start if isinstance(start, Fleet) else read_fleet(start)
    with located("start" if isinstance(start, Fleet) else start):
        require_related(problem.pool, fleet)
    today = under_todays_names(problem.pool, fleet)
    pairs = zip(fleet.trucks, today.trucks, strict=True)
    if renamed := [f"{old.name} is now {new.name}" for old, new in pairs if old.name != new.name]:
        more = ", and so on" * (len(renamed) > MOST_NAMED)
        warn(f"{problem.pool.name}: the start's {', '.join(renamed[:MOST_NAMED])}{more}")
    return Roster(problem, today)


def _workers(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Workers | None]:
    return nullcontext() if scheduler is None and local_jobs(jobs) == 1 else Workers(jobs, scheduler)


def _as_a_pool(given: Any) -> Pool:
    if isinstance(given, Pool):
        return given
    routes = list(given) if isinstance(given, list | tuple) else [given]
    if not (routes and all(isinstance(route, Instance) for route in routes)):
        raise InputError(f"solve_fleet needs a pool, such as read_pool(path) gives, not {type(given).__name__}")
    return pool_of(routes, "fleet" if routes[1:] else routes[0].name)


def _settings(registry: Registry, config: StrPath | None, arguments: dict[str, Any], stops: int) -> FleetSettings:
    given = {name: value for name, value in arguments.items() if name in FleetSettings.model_fields}
    if isinstance(given["parameters"], Parameters):
        given["parameters"] = dict(given["parameters"])
    settings = cast(FleetSettings, settings_from(registry, config, given, FleetSettings))
    if not RULES[settings.rule].free_order:
        raise InputError(f"{config}: it is for the {settings.rule} rule, but a fleet's rule is {FREE_RULE}")
    settings.fleet_operators(registry)  # It raises if the fleet's parameters are wrong.
    warn_of_idle_plugins(registry, settings)
    if settings.time_limit or settings.iterations:
        return settings
    return settings.model_copy(update={"time_limit": max(FEWEST_SECONDS, SECONDS_PER_STOP * stops)})


def _record(settings: FleetSettings, registry: Registry, pool: Pool) -> dict[str, Any]:
    """What it takes to repeat the run, beside the terms, as plain JSON data."""
    record = settings.model_dump(include=_RECORDED | ({"change_cost"} if settings.change_cost else set()))
    values = settings.parameters.get("operators", {})
    for name, one in registry.constraints.items():
        record.setdefault("constraints", {})[name] = {"parameters": values.get(name, {}), "price": one.price}
    record |= {"assumptions": pool.assumptions, "version": vrpwh_meta.__version__}
    return json.loads(json.dumps(record, default=repr))


def _require_sense(problem: FleetProblem) -> None:
    pool = problem.pool
    if not problem.keep_routes:
        require_a_limit(problem)
    elif not pool.routes:
        raise InputError(f"{pool.name}: --keep-routes needs several routes. Name them with --column route=HEADER")
    if problem.aim is Aim.COST and not problem.priced:
        raise InputError("--aim cost needs a cost. Give --truck-cost, --hour-cost, --drive-cost or --helper-cost")
    if problem.aim is Aim.LONGEST and problem.most_trucks == math.inf and not problem.keep_routes:
        raise InputError("--aim longest needs --trucks, or each stop would get a truck of its own")
    if len(pool) > MAX_FREE_STOPS * problem.most_trucks:
        raise InputError(f"{pool.name}: a truck may have {MAX_FREE_STOPS:,} stops, so {len(pool):,} need more trucks")
    for kind, vehicle in enumerate(pool.vehicles):
        crew = problem.crew_of(kind)
        if vehicle.titled and vehicle.break_window and not crew["break_"]:
            raise InputError(f"{vehicle.names[0]} has a break_window, so give the break's length, as in --break 30min")
        with located(vehicle.names[0]) if vehicle.titled and crew["break_"] else nullcontext():
            Problem(pool.blank, FREE_RULE, **crew)  # It raises if the crew's terms make no sense.
