"""A study's instances, and the guards that keep a stored study from being mixed with another."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from vrpwh_meta.errors import InputError, warn
from vrpwh_meta.formats.reading import read_all
from vrpwh_meta.problem.generator import generate
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.problem import Problem, Terms, terms_of
from vrpwh_meta.problem.rules import FREE_RULE, RULES
from vrpwh_meta.problem.terms import DEFAULTS, FREE_TERMS, TERMS
from vrpwh_meta.solving.registry import PluginFile, Registry
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.text import listing

Source = StrPath | Instance

# What a record means by not naming a term. Those of the first release name none of these.
_UNSTATED = {name: DEFAULTS[name] for name in FREE_TERMS}


def gather(
    sources: Iterable[Source] | Source, families: Iterable[str], seeds: range, table: Mapping[str, Any], terms: Terms
) -> list[Instance]:
    """The routes of the sources, and then an instance of each family for each seed. The terms must suit them all."""
    listed = [sources] if isinstance(sources, str | os.PathLike | Instance) else list(sources)
    generated = [generate(family, seed=seed) for family in families for seed in seeds]
    if not listed and not generated:
        raise InputError("there are no instances: give files, or a family with --family")
    routes = read_all([*listed, *generated], **{**table, "free_order": RULES[terms.rule].free_order})
    routes = [route.scheduled(table.get("depart"), bool(table.get("ignore_windows"))) for route in routes]
    firsts: dict[str, str] = {}
    for route in routes:
        Problem(route, **terms_of(terms)).require_servable()
        if (first := firsts.setdefault(fingerprint(route, terms), route.name)) != route.name:
            warn(f"{route.name!r} is the same problem as {first!r}, but the statistics count them as two")
    _caution(routes, terms)
    return routes


def _caution(routes: list[Instance], terms: Terms) -> None:
    """Say once what `solve` would say with every run."""
    if not RULES[terms.rule].free_order:
        if timed := [route.name for route in routes if route.windows]:
            warn(f"{terms.rule} ignores the time windows of {listing(timed)}. --rule {FREE_RULE} plans within them")
    elif estimated := [route.name for route in routes if route.geographic and route.drive_matrix is None]:
        warn(f"the drive times of {listing(estimated)} are estimated from straight lines, which favours a new order")


def fingerprint(instance: Instance, terms: Terms) -> str:
    """Changes whenever the problem does. Stored studies hold it, so its definition must stay as it is."""
    arrays = (instance.service, instance.drive, instance.walk, instance.eligible)
    content = b"".join(array.astype("<f8").tobytes() for array in arrays) + bytes([instance.closed])
    if RULES[terms.rule].free_order:  # A fixed order sees no more than the legs.
        load = None if instance.load is None else instance.load.tolist()
        content += json.dumps([instance.windows, load, instance.starts_at_depot, instance.ends_at_depot]).encode()
        content += b"".join(times.astype("<f8").tobytes() for times in (instance.travel.drive, instance.travel.walk))
        content += json.dumps([instance.depart, instance.terms]).encode() if terms.break_ or instance.terms else b""
    content += b"" if instance.park is None else json.dumps(instance.park.tolist()).encode()
    return hashlib.sha256(content).hexdigest()[:16]


def stated_terms(terms: Terms) -> dict[str, Any]:
    """The terms as a study records them."""
    plain = terms.model_dump(mode="json", include=set(TERMS))
    return {key: value for key, value in plain.items() if (key, value) not in _UNSTATED.items()}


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
