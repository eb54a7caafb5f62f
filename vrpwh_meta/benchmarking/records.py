"""What a benchmark's runs used, as benchmark.json records it, and what has changed for a run since."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from vrpwh_meta.problem.terms import DEFAULTS, FREE_TERMS, TERMS, key_of
from vrpwh_meta.studies.code import ITSELF
from vrpwh_meta.studies.inputs import FLEET_TERMS
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.support.text import listing

Record = dict[str, Any]
Key = tuple[str, str | None, int]  # Instance, method and seed. The run that looks for a bound has no method.

PROGRAM = "the program"
OTHER_INSTANCE = "the instance has changed"
# These hold for every run, and a record leaves out those that are not set.
_SHARED = (*TERMS, *FLEET_TERMS, "constraints", "constraints' code")
_UNSTATED = {name: DEFAULTS[name] for name in FREE_TERMS}


def code_key(label: str | None) -> str:
    """Where a record has an arm's code.

    That is a table. `plugins` has the fingerprints of each plugin: the one from before its runs, and any that these
    left behind, as they do when it keeps a counter or a cache. They hold under the version `python`, and under any
    other the `files` must be the same. `called` has the kind of each operator that the method may or may not call,
    and `data` a hash of the operators' data for each instance.
    """
    return "code" if label is None else f"code {label}"


def files_in(record: Mapping[str, Any], label: str | None) -> list[Any]:
    """All that the releases before fingerprints recorded of an arm's code."""
    withheld = record.get(f"method {label}", {}).get("without", [])
    return [record.get("plugins", []), record.get("constraints", []), record.get("constraints' code", []), withheld]


def with_code(record: Record) -> Record:
    """A stored record in which every arm has its code, if only by its files."""
    labels = [None, *(key.removeprefix("method ") for key in record if key.startswith("method "))]
    return {code_key(label): {"files": files_in(record, label)} for label in labels if record} | record


def updated(stored: Record, wanted: Record) -> Record:
    """The record of a folder once a command has run in it. It keeps the arms and instances that the command omits."""
    wanted = json.loads(json.dumps(wanted, default=repr))
    for key, code in wanted.items():
        if _is_code(key) and (then := stored.get(key, {})).get("python") == code["python"]:
            code["data"] = then["data"] | code["data"]
            for plugin, (fingerprint,) in code["plugins"].items():
                if fingerprint in (known := then["plugins"].get(plugin, [])):
                    code["plugins"][plugin] = known
    return {key: value for key, value in stored.items() if key not in _SHARED} | wanted


def add_leftovers(record: Record, after: Record) -> None:
    """Also accept each plugin as its runs have left it. A program's own code can only have been edited meanwhile."""
    for key in filter(_is_code, after):
        for plugin, (fingerprint,) in after[key]["plugins"].items():
            if plugin != PROGRAM and fingerprint not in (known := record[key]["plugins"][plugin]):
                known.append(fingerprint)


def _is_code(key: str) -> bool:
    return key.partition(" ")[0] == "code"


def changes(then: Record, now: Record, key: Key, run: Outcome) -> list[str]:
    """What a stored run used that is now different, as clauses."""
    instance, label, _ = key
    code_then, code_now = (record.get(code_key(label), {}) for record in (then, now))
    found = list(_setting_changes(_settings(then, label), _settings(now, label)))
    found += _code_changes(code_then, code_now, run)
    if found:
        return found
    if _differ(then, now, f"instance {instance}"):
        return [OTHER_INSTANCE]
    if _differ(then, now, f"constraints' data for {instance}"):
        return ["a constraint's data has changed"]
    data_then, data_now = (code.get("data", {}).get(instance, {}) for code in (code_then, code_now))
    return [f"the data of {plugin} has changed" for plugin in data_now if _differ(data_then, data_now, plugin)]


def _differ(then: Mapping[str, Any], now: Mapping[str, Any], key: str) -> bool:
    return key in then and key in now and then[key] != now[key]


def _settings(record: Record, label: str | None) -> dict[str, Any]:
    """An arm's settings by their dotted names. Which plugins it is without is no matter: its code says which it has."""
    terms = {name: record[name] for name in (*TERMS, *FLEET_TERMS) if name in record}
    own = terms if label is None else record.get(f"method {label}", {})
    flat = dict(_flattened({name: value for name, value in own.items() if name != "without"}))
    return {name: value for name, value in flat.items() if (name, value) not in _UNSTATED.items()}


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif value is not None:
            yield prefix + name, value


def _setting_changes(then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    for name in {**then, **now}:
        if then.get(name) != now.get(name):
            was, is_now = (f"{own[name]!r:.80}" if name in own else "not set" for own in (then, now))
            yield f"{key_of(name.removeprefix('parameters.').removeprefix('operators.'))} was {was} and is {is_now}"


def _code_changes(then: Mapping[str, Any], now: Mapping[str, Any], run: Outcome) -> Iterator[str]:
    if then == now:
        return
    if then.get("python") != now.get("python"):
        had_none = not then["plugins"] if "plugins" in then else not any(then.get("files", ()))
        same_files = then.get("files") == now.get("files") and PROGRAM not in now.get("plugins", {})
        if not (same_files or (had_none and not now.get("plugins"))):
            yield "its code may have changed, and was recorded by another release or another Python"
        return
    kinds_called = {stats["kind"] for stats in run.operators.values()}
    for plugin in {**then["plugins"], **now["plugins"]}:
        records = [record for record in (then, now) if plugin in record["plugins"]]
        if run.error is None and all(record["called"].get(plugin) not in (None, *kinds_called) for record in records):
            continue
        if len(records) == 1:
            yield f"{plugin} {'has left' if records[0] is then else 'has joined'}"
        elif (fingerprint := now["plugins"][plugin][0]) not in then["plugins"][plugin]:
            names = min((_names_that_differ(known, fingerprint) for known in then["plugins"][plugin]), key=len)
            yield f"{plugin} has changed" if ITSELF in names else f"{plugin} uses {listing(names, 3)}, which changed"


def _names_that_differ(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    return [name for name in {**then, **now} if then.get(name) != now.get(name)]
