"""A benchmark's folder: one file per finished run, so that a kill loses only the runs under way."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from vrpwh_meta.benchmarking.records import OTHER_INSTANCE, Key, Record, add_leftovers, changes, updated, with_code
from vrpwh_meta.benchmarking.writing import OUTPUTS
from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.documents import header, parse_json, read_json, validate, without_header
from vrpwh_meta.formats.text import decode, read_bytes
from vrpwh_meta.studies.machine import describe_machine
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.support.files import ensure_folder, write_atomically
from vrpwh_meta.support.text import counted, listing

MANIFEST = "benchmark.json"
_SINCE_2 = {"excess", "penalty", "constraint_history"}
_SINCE_3 = {"unserved", "unserved_history"}


class _Manifest(BaseModel):
    settings: dict[str, Any] = {}
    machines: list[dict[str, str]] = []


class _StoredRun(Outcome):
    instance: str
    method: str | None
    seed: int


class Store:
    """Opening one records the settings. Runs that used anything else move to a benchmark of their own in replaced/."""

    def __init__(self, folder: Path, wanted: Record) -> None:
        self._folder = folder
        if not (folder / MANIFEST).exists() and (
            held := [name for name in ("runs", *OUTPUTS) if (folder / name).exists()]
        ):
            raise InputError(f"{folder}: it holds {held[0]}, but no {MANIFEST} to vouch for that. Choose another --out")
        manifest = _manifest_in(folder)
        self._record = updated(manifest.settings, wanted)
        self._runs = dict(_runs_in(folder, warns=True))
        self._set_aside(manifest.settings)
        self.machines = manifest.machines
        if (machine := describe_machine()) not in self.machines:
            if self.machines:
                warn(
                    f"{folder}: earlier runs had other hardware or versions, whose searches and defaults may differ. "
                    "The report lists them all"
                )
            self.machines.append(machine)
        self._write_manifest()

    def load(self, keys: Iterable[Key]) -> dict[Key, Outcome]:
        """Those of these runs that are finished. One that was replaced comes back if all is again as it was then."""
        wanted = set(keys)
        for shelf in sorted(self._folder.glob(f"replaced/*/{MANIFEST}")):
            if missing := wanted - self._runs.keys():
                self._take_back(shelf.parent, missing)
        return {key: run for key, run in self._runs.items() if key in wanted}

    def save(self, key: Key, outcome: Outcome) -> None:
        """Record a finished run, and its plan."""
        if outcome.plan is not None:
            ensure_folder((plan := self._folder / _plan_file(key, outcome)).parent)
            write_atomically(plan, outcome.plan)
        version = 3 if outcome.unserved is not None else 2 if any(getattr(outcome, name) for name in _SINCE_2) else 1
        figures = outcome.model_dump(exclude={1: _SINCE_2 | _SINCE_3, 2: _SINCE_3}.get(version))
        names = dict(zip(("instance", "method", "seed"), key, strict=True))
        ensure_folder((path := self._folder / _run_file(key)).parent)
        write_atomically(path, json.dumps(header("vrpwh-run", version) | names | figures))

    def amend(self, after: Record) -> None:
        """Record what the runs have left in their plugins' own variables, so that it does not pass for a change."""
        add_leftovers(self._record, after)
        self._write_manifest()

    def _write_manifest(self) -> None:
        record = self._record
        withholds = any(isinstance(entry, dict) and "without" in entry for entry in record.values())
        version = 3 if record.get("fleet") else 2 if withholds or "constraints" in record else 1
        content = header("vrpwh-benchmark", version) | {"settings": record, "machines": self.machines}
        write_atomically(self._folder / MANIFEST, json.dumps(content, indent=1))

    def _set_aside(self, then: Record) -> None:
        """Move the runs that no longer stand, before the record changes, so that a kill leaves none misdescribed."""
        by_cause: dict[tuple[str, ...], list[Key]] = defaultdict(list)
        for key, run in self._runs.items():
            if causes := changes(then, self._record, key, run):
                by_cause[tuple(causes)].append(key)
        if not by_cause:
            return
        shelves = (self._folder / "replaced" / str(number) for number in count(1))
        shelf = ensure_folder(next(path for path in shelves if not path.exists()))
        for name in MANIFEST, "runs.csv":
            if (self._folder / name).exists():
                write_atomically(shelf / name, read_bytes(self._folder / name))
        for reasons, keys in by_cause.items():
            for key in keys:
                _move(key, self._runs.pop(key), self._folder, shelf)
            names = {key[0] if OTHER_INSTANCE in reasons else key[1] or "the search for a bound" for key in keys}
            warn(
                f"{listing(sorted(names))}: {', and '.join(reasons)}. "
                f"That replaces {counted(len(keys), 'run')}, now kept in {shelf}"
            )

    def _take_back(self, shelf: Path, missing: set[Key]) -> None:
        then = _manifest_in(shelf).settings
        back = {
            key: run
            for key, run in _runs_in(shelf, warns=False)
            if key in missing and not changes(then, self._record, key, run)
        }
        for key, run in back.items():
            _move(key, run, shelf, self._folder)
        if back:
            warn(f"{counted(len(back), 'run')} came back from {shelf}, since all is again as it was then")
        self._runs |= back


def _manifest_in(folder: Path) -> _Manifest:
    path = folder / MANIFEST
    manifest = read_json(path, "vrpwh-benchmark", _Manifest) if path.exists() else _Manifest()
    return _Manifest(settings=with_code(manifest.settings), machines=manifest.machines)


def _runs_in(folder: Path, warns: bool) -> Iterator[tuple[Key, Outcome]]:
    for path in sorted(folder.glob("runs/*.json")):
        try:
            document = parse_json(decode(read_bytes(path), path))
        except InputError:
            if warns:
                warn(f"{path}: the stored run is damaged, and is run again")
            continue
        # Whole JSON that is not understood, such as a later release's, is not ours to overwrite.
        with located(path):
            run = validate(_StoredRun, without_header(document, "vrpwh-run"))
        if path == folder / _run_file(key := (run.instance, run.method, run.seed)):
            yield key, run


def _move(key: Key, run: Outcome, source: Path, target: Path) -> None:
    for file in _plan_file(key, run), _run_file(key):
        if (source / file).exists():
            ensure_folder((target / file).parent)
            try:
                (source / file).replace(target / file)
            except OSError as error:
                raise InputError(f"{source / file}: cannot move it to {target}: {error.strerror}") from error


def _run_file(key: Key) -> Path:
    return Path("runs", f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:20]}.json")


def _plan_file(key: Key, run: Outcome) -> Path:
    instance, method, seed = key
    ending = "-too-late" * run.set_back
    return Path("plans", _file_name(instance), f"{_file_name(method or '')}-{seed}{ending}.json")


def _file_name(name: str) -> str:
    """The name itself if any system takes it, or else a likeness with a hash that keeps it apart from others."""
    likeness = re.sub(r"[^\w +()=,.-]", "_", name)[:50].strip(". ")
    return name if name and likeness == name else f"{likeness}-{hashlib.sha256(ascii(name).encode()).hexdigest()[:8]}"
