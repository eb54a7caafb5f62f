"""A study's instances, and the guards that keep a stored study from being mixed with another."""

import hashlib
import json
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, count, product
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.fleet.cautions import require_a_limit
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.formats.reading import read_pool
from vrpwh_meta.fleet.formats.routes import pool_of
from vrpwh_meta.fleet.generator import generate_pool
from vrpwh_meta.fleet.pool import Pool, Vehicle
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.formats.reading import read_all
from vrpwh_meta.problem.generator import generate
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.problem import Problem, Terms, terms_of
from vrpwh_meta.problem.rules import FREE_RULE, RULES
from vrpwh_meta.problem.terms import DEFAULTS, FREE_TERMS, TERMS, flag_of, key_of
from vrpwh_meta.solving.registry import PluginFile, Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.studies.folders import files_of
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

Case = Instance | Pool  # What one run solves.
Source = StrPath | Case

FLEET_TERMS = tuple(name for name in FleetSettings.model_fields if name not in Settings.model_fields)
# What a record means by not naming a term. Those of the first release name none of these.
_UNSTATED = {name: DEFAULTS[name] for name in FREE_TERMS}
_ROWS_AT_A_TIME = 256


def gather(
    sources: Iterable[Source] | Source, families: Iterable[str], seeds: range, table: Mapping[str, Any], terms: Terms
) -> list[Any]:
    """The sources' routes, or under a fleet's terms their pools, and then one of each family for each seed.

    A folder stands for the inputs in it. The terms must suit them all.
    """
    listed = files_of(sources)
    drawn = [(family, seed) for family in families for seed in seeds]
    if not listed and not drawn:
        raise InputError("there are no instances: give files, or a family with --family")
    cases = (_pools if isinstance(terms, FleetTerms) else _routes)(listed, drawn, table, terms)
    firsts: dict[str, str] = {}
    for case in cases:
        if (first := firsts.setdefault(fingerprint(case, terms), case.name)) != case.name:
            warn(f"{case.name!r} is the same problem as {first!r}, but the statistics count them as two")
    return cases


def _routes(listed: list[Any], drawn: list[tuple[str, int]], table: Mapping[str, Any], terms: Terms) -> list[Any]:
    if pools := [source.name for source in listed if isinstance(source, Pool)]:
        raise InputError(f"{pools[0]} is a pool, so it takes --fleet")
    generated = [generate(family, seed=seed) for family, seed in drawn]
    routes = read_all([*listed, *generated], **{**table, "free_order": RULES[terms.rule].free_order})
    routes = [route.scheduled(table.get("depart"), bool(table.get("ignore_windows"))) for route in routes]
    for route in routes:
        Problem(route, **terms_of(terms)).require_servable()
    _caution(routes, terms)
    return routes


def _pools(listed: list[Any], drawn: list[tuple[str, int]], table: Mapping[str, Any], terms: Terms) -> list[Any]:
    if table.get("vehicles") and (drawn or any(isinstance(source, Instance | Pool) for source in listed)):
        raise InputError("--vehicles is read with each input's file, so it cannot go with a pool that has no file")
    pools: dict[str, Pool] = {}
    for source in [*listed, *(generate_pool(family, seed) for family, seed in drawn)]:
        if isinstance(source, Instance):
            source = pool_of([source], source.name)
        pool = source if isinstance(source, Pool) else read_pool(source, **table)
        names = chain([pool.name], (f"{pool.name} ({copy})" for copy in count(2)))
        pool = replace(pool, name=next(name for name in names if name not in pools))
        pools[pool.name] = pool.scheduled(table.get("depart"), bool(table.get("ignore_windows")))
    for pool in pools.values():
        problem = fleet_settings(terms).problem_of(pool)
        if not problem.keep_routes:
            require_a_limit(problem)
    return list(pools.values())


def whole_route(pool: Pool) -> Instance:
    """All the stops of a pool as one route, from the depot of its first vehicle."""
    return pool.route(Duty(vehicle=0, helpers=0, stops=pool.ids))


def fleet_settings(terms: Terms) -> FleetSettings:
    """A fleet's stated terms, as `solve_fleet` sees them."""
    return FleetSettings(**stated_terms(terms))


def _caution(routes: list[Instance], terms: Terms) -> None:
    """Say once what `solve` would say with every run."""
    if not RULES[terms.rule].free_order:
        if timed := [route.name for route in routes if route.windows]:
            warn(f"{terms.rule} ignores the time windows of {listing(timed)}. --rule {FREE_RULE} plans within them")
    elif estimated := [route.name for route in routes if route.geographic and route.drive_matrix is None]:
        warn(f"the drive times of {listing(estimated)} are estimated from straight lines, which favours a new order")


def fingerprint(instance: Case, terms: Terms) -> str:
    """Changes whenever the problem does. Stored studies hold it, so its definition must stay as it is."""
    if isinstance(instance, Pool):
        return _pool_fingerprint(instance)
    arrays = (instance.service, instance.drive, instance.walk, instance.eligible)
    content = b"".join(array.astype("<f8").tobytes() for array in arrays) + bytes([instance.closed])
    if RULES[terms.rule].free_order:  # A fixed order sees no more than the legs.
        load = None if instance.load is None else instance.load.tolist()
        content += json.dumps([instance.windows, load, instance.starts_at_depot, instance.ends_at_depot]).encode()
        content += b"".join(times.astype("<f8").tobytes() for times in (instance.travel.drive, instance.travel.walk))
        content += json.dumps([instance.depart, instance.terms]).encode() if terms.break_ or instance.terms else b""
    content += b"" if instance.park is None else json.dumps(instance.park.tolist()).encode()
    return hashlib.sha256(content).hexdigest()[:16]


def _pool_fingerprint(pool: Pool) -> str:
    vehicles = [(own.start, own.end, own.capacity, own.leaves, own.closes, own.available) for own in pool.vehicles]
    routes = [pool.places(duty.stops) for duty in pool.routes.values()]
    facts = pool.service, pool.eligible, pool.amounts, pool.windows, pool.park, pool.depart, pool.terms
    digest = hashlib.sha256(json.dumps([*facts, vehicles, routes], default=lambda array: array.tolist()).encode())
    if later := _dispatchers_data(pool):
        digest.update(json.dumps(later, default=lambda array: array.tolist()).encode())
    places = np.arange(len(pool) + pool.depots)
    for times, first in product((pool.drive, pool.walk), places[::_ROWS_AT_A_TIME]):
        # With fewer digits, estimated times are the same on any processor.
        digest.update(times.between(places[first : first + _ROWS_AT_A_TIME], places).astype("<f4").tobytes())
    return digest.hexdigest()[:16]


def _dispatchers_data(pool: Pool) -> dict[str, Any]:
    """Only what the pool has of these, so that any other pool keeps its stored fingerprint."""
    found: dict[str, Any] = {name: own for name in ("pickups", "pins", "leaves_latest") if (own := getattr(pool, name))}
    found |= {} if pool.priority is None else {"priority": pool.priority}
    found |= {"names": [vehicle.names for vehicle in pool.vehicles]} if pool.pins else {}
    for number, vehicle in enumerate(pool.vehicles):
        found |= {f"{name} {number}": own for name, own in own_terms_of(vehicle).items()}
    return found


def own_terms_of(vehicle: Vehicle) -> dict[str, Any]:
    """Those that a vehicle has in place of its fleet's."""
    names = "shift", "reloads", "seats", "truck_cost", "hour_cost", "drive_cost", "break_", "break_window"
    return {key_of(name): own for name in names if (own := getattr(vehicle, name)) != getattr(Vehicle(), name)}


def refuse_fleet_terms(given: Mapping[str, Any]) -> None:
    """Raise if a study of routes is given a term of fleets."""
    for name in FLEET_TERMS:
        if given.get(name) is not None:
            raise InputError(f"{flag_of(name)} belongs to --fleet")


def stated_terms(terms: Terms) -> dict[str, Any]:
    """The terms as a study records them."""
    if isinstance(terms, FleetTerms):
        given = terms.model_dump(mode="json", include={*TERMS, *FLEET_TERMS}, exclude_defaults=True)
        return {"rule": terms.rule} | given
    plain = terms.model_dump(mode="json", include=set(TERMS))
    return {key: plain[key] for key in TERMS if (key, plain[key]) not in _UNSTATED.items()}


def plugin_fingerprints(registry: Registry) -> list[str]:
    """A hash of each plugin file, and the name of any other plugin."""
    return [
        hashlib.sha256(plugin.source).hexdigest()[:16]
        if isinstance(plugin, PluginFile)
        else str(getattr(plugin, "name", None) or getattr(plugin, "__name__", ""))
        for plugin in registry.plugins
    ]


def refuse_changes(place: StrPath, stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> None:
    """Raise if anything that both name differs."""
    unstated = {"constraints": [], **_UNSTATED}
    stored = {**unstated, **stored} if stored else {}
    for key, value in json.loads(json.dumps({**unstated, **wanted}, default=repr)).items():
        if key in stored and stored[key] != value:
            then, now = _apart(stored[key], value), _apart(value, stored[key])
            raise InputError(
                f"{place}: changed since the stored results: {key} (then {then!r:.120}, now {now!r:.120}). "
                "They cannot be mixed with new ones, so choose another --out"
            )


def _apart(one: Any, other: Any) -> Any:
    """What a table or a list of names has that another lacks. Anything else is shown whole."""
    if isinstance(one, dict) and isinstance(other, dict):
        return {key: _apart(at, other.get(key)) for key, at in one.items() if key not in other or other[key] != at}
    if isinstance(one, list) and isinstance(other, list) and all(isinstance(at, str) for at in one + other):
        return [at for at in one if at not in other] if set(one) != set(other) else one
    return one


@contextmanager
def sole_use(lock_file: Path) -> Iterator[None]:
    """Keep a second process out of a study. The system frees the lock if this one is killed."""
    lock = FileLock(lock_file, timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"{lock_file}: another process is running this study") from None
    except OSError as error:
        raise InputError(f"{lock_file}: cannot write: {error.strerror}") from error
    try:
        yield
    finally:
        lock.release()
