"""A benchmark's folder: one file per finished run, so that a kill loses only the runs under way."""

import hashlib
import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.documents import header, parse_json, read_json, validate, without_header
from vrpwh_meta.formats.text import decode, read_bytes
from vrpwh_meta.studies.inputs import refuse_changes
from vrpwh_meta.studies.machine import describe_machine
from vrpwh_meta.studies.outcomes import Outcome
from vrpwh_meta.support.files import ensure_folder, write_atomically

Key = tuple[str, str | None, int]  # Instance, method and seed. The run that looks for a bound has no method.
_SINCE_2 = {"excess", "penalty", "constraint_history"}


class _Manifest(BaseModel):
    settings: dict[str, Any] = {}
    machines: list[dict[str, str]] = []


class Store:
    """Opening one records the settings, and refuses any that contradict those on record."""

    def __init__(self, folder: Path, settings: dict[str, Any]) -> None:
        path, self._runs = folder / "benchmark.json", folder / "runs"
        if not path.exists() and any((folder / name).exists() for name in ("runs", "runs.csv", "report.html")):
            raise InputError(
                f"{folder}: it holds results but no benchmark.json to vouch for them. Choose another --out"
            )
        manifest = read_json(path, "vrpwh-benchmark", _Manifest) if path.exists() else _Manifest()
        refuse_changes(folder, manifest.settings, settings)
        self.machines = manifest.machines
        if (machine := describe_machine()) not in self.machines:
            if self.machines:
                warn(
                    f"{folder}: earlier runs had other hardware or versions, whose searches and defaults may differ. "
                    "The report lists them all"
                )
            self.machines.append(machine)
        recorded = manifest.settings | settings
        content = {"settings": recorded, "machines": self.machines}
        withholds = any(isinstance(entry, dict) and "without" in entry for entry in recorded.values())
        version = 2 if withholds or "constraints" in recorded else 1
        write_atomically(path, json.dumps(header("vrpwh-benchmark", version) | content, indent=1, default=repr))
        ensure_folder(self._runs)

    def load(self, key: Key) -> Outcome | None:
        """A finished run, or None if there is none or its file is damaged."""
        path = self._path(key)
        if not path.exists():
            return None
        try:
            document = parse_json(decode(read_bytes(path), path))
        except InputError:
            warn(f"{path}: the stored run is damaged, and is run again")
            return None
        # Whole JSON that is not understood, such as a later release's, is not ours to overwrite.
        with located(path):
            return validate(Outcome, without_header(document, "vrpwh-run"))

    def save(self, key: Key, outcome: Outcome) -> None:
        """Record a finished run."""
        names = dict(zip(("instance", "method", "seed"), key, strict=True))
        version = 2 if any(getattr(outcome, name) for name in _SINCE_2) else 1
        figures = outcome.model_dump(exclude=_SINCE_2 if version == 1 else None)
        write_atomically(self._path(key), json.dumps(header("vrpwh-run", version) | names | figures))

    def _path(self, key: Key) -> Path:
        return self._runs / f"{hashlib.sha256(json.dumps(key).encode()).hexdigest()[:20]}.json"
