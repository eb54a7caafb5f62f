"""`solve_fleet`: from a pool of stops to a verified fleet."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any, cast

import vrpwh_meta
from vrpwh_meta.errors import InputError
from vrpwh_meta.fleet.cautions import caution, hopeless_stops, require_a_limit
from vrpwh_meta.fleet.formats.routes import pool_of
from vrpwh_meta.fleet.plan import Fleet
from vrpwh_meta.fleet.pool import Pool
from vrpwh_meta.fleet.problem import FleetProblem
from vrpwh_meta.fleet.result import FleetProgress, FleetResult
from vrpwh_meta.fleet.search.estimates import Estimates
from vrpwh_meta.fleet.search.running import FleetSearch
from vrpwh_meta.fleet.search.starting import Start
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.fleet.verifying import figures_of, verified
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import FREE_RULE, RULES
from vrpwh_meta.problem.travel import MAX_FREE_STOPS
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.solving.departure import LATEST
from vrpwh_meta.solving.interrupt import catching_interrupt
from vrpwh_meta.solving.registry import Plugin, Registry
from vrpwh_meta.solving.settings import settings_from, warn_of_idle_plugins
from vrpwh_meta.solving.workers import Workers, local_jobs
from vrpwh_meta.support import clock
from vrpwh_meta.support.files import StrPath

SECONDS_PER_STOP, FEWEST_SECONDS = 0.05, 5.0  # The default time limit.
_RECORDED = {"method", "seed", "time_limit", "iterations", "jobs", "parameters", "keep_routes"}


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
    keep_routes: bool | None = None,
    carry: int | None = None,
    handover: float | str | None = None,
    carry_load: float | None = None,
    park: float | str | None = None,
    max_outing: float | str | None = None,
    max_walk: float | str | None = None,
    break_: float | str | None = None,
    break_window: str | Sequence[float | str] | None = None,
    driver_loops: bool | None = None,
    depart: str | float | None = None,
    ignore_windows: bool = False,
    seed: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    jobs: int | None = None,
    parameters: Mapping[str, Any] | Parameters | None = None,
    config: StrPath | None = None,
    start: Fleet | StrPath | None = None,
    plugins: Iterable[Plugin] = (),
    callbacks: Sequence[Callable[[FleetProgress], bool | None]] = (),
    scheduler: str | None = None,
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
        keep_routes: Keep the input's routes, and only share out the helpers.
        time_limit: Seconds for the whole fleet. By default 1 for every 20 stops, and at least 5.
        iterations: For each search of a truck. Without `time_limit` the clock is off, and the run repeats exactly.
        start: A fleet, or a fleet's file, to start from. The result is never worse.
        callbacks: Each is called with a `FleetProgress`, and ends the search by returning True.

    Raises:
        InputError: For bad settings. Its subclass PluginError names a plugin that failed.
    """
    given = dict(locals())
    began, registry, latest = clock.now(), Registry(plugins), depart == LATEST
    given["parameters"] = dict(parameters) if isinstance(parameters, Parameters) else parameters
    pool = _as_a_pool(pool).scheduled(None if latest else depart, ignore_windows)
    settings = _settings(registry, config, given, len(pool))
    problem = settings.problem_of(pool, latest)
    _require_sense(problem, settings)
    estimates = Estimates(problem)
    hopeless = hopeless_stops(estimates)
    excused = {stop for stops in hopeless.values() for stop in stops}
    servable = [stop for stop in pool.ids if stop not in excused]

    with catching_interrupt() as interrupt:
        first = Start(estimates, servable, settings, registry, start)
        standings = first.standings

        def watch(spent: float) -> bool:
            figures = (figures_of(problem, own.trucks) for own in (standings.plan, standings.alone))
            progress = FleetProgress(clock.now() - began, spent, *figures)
            return any([callback(progress) for callback in callbacks]) or interrupt.requested  # noqa: C419

        search = FleetSearch(standings, estimates, servable, settings, registry, began, watch)
        here = scheduler is None and local_jobs(settings.jobs) == 1
        if servable:
            with nullcontext() if here else Workers(settings.jobs, scheduler) as workers:
                search.run(workers)
        ended: dict[str, Any] = {"tasks": search.tasks, "crews": search.crews}
        ended |= {"seconds": clock.now() - began, "interrupted": interrupt.requested}
        result = verified(standings, first.given, first.has_alone, _record(settings, registry, pool) | ended)
    caution(result, hopeless)
    return result


def _as_a_pool(given: Any) -> Pool:
    if isinstance(given, Pool):
        return given
    routes = list(given) if isinstance(given, list | tuple) else [given]
    if not (routes and all(isinstance(route, Instance) for route in routes)):
        raise InputError(f"solve_fleet needs a pool, such as read_pool(path) gives, not {type(given).__name__}")
    return pool_of(routes, "fleet" if routes[1:] else routes[0].name)


def _settings(registry: Registry, config: StrPath | None, arguments: dict[str, Any], stops: int) -> FleetSettings:
    given = {name: value for name, value in arguments.items() if name in FleetSettings.model_fields}
    settings = cast(FleetSettings, settings_from(registry, config, given, FleetSettings))
    if not RULES[settings.rule].free_order:
        raise InputError(f"{config}: it is for the {settings.rule} rule, but a fleet's rule is {FREE_RULE}")
    warn_of_idle_plugins(registry, settings)
    if settings.time_limit or settings.iterations:
        return settings
    return settings.model_copy(update={"time_limit": max(FEWEST_SECONDS, SECONDS_PER_STOP * stops)})


def _record(settings: FleetSettings, registry: Registry, pool: Pool) -> dict[str, Any]:
    """What it takes to repeat the run, beside the terms, as plain JSON data."""
    record = settings.model_dump(include=_RECORDED)
    values = settings.parameters.get("operators", {})
    for name, one in registry.constraints.items():
        record.setdefault("constraints", {})[name] = {"parameters": values.get(name, {}), "price": one.price}
    record |= {"assumptions": pool.assumptions, "version": vrpwh_meta.__version__}
    return json.loads(json.dumps(record, default=repr))


def _require_sense(problem: FleetProblem, settings: FleetSettings) -> None:
    pool = problem.pool
    if not settings.keep_routes:
        require_a_limit(problem)
    elif not pool.routes:
        raise InputError(f"{pool.name}: --keep-routes needs several routes. Name them with --column route=HEADER")
    if len(pool) > MAX_FREE_STOPS * problem.most_trucks:
        raise InputError(f"{pool.name}: a truck may have {MAX_FREE_STOPS:,} stops, so {len(pool):,} need more trucks")
    if problem.leaves_latest and pool.depart is None and pool.windows is not None:
        raise InputError(f"{pool.name}: --depart {LATEST} needs the time of day that the windows count from")
    problem.blank  # noqa: B018 - It raises if the crew's terms make no sense.
