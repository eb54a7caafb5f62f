"""What a benchmark runs, from arguments or from a TOML file."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.formats.toml import read_toml
from vrpwh_meta.problem.problem import TERMS, Terms, terms_of
from vrpwh_meta.problem.rules import RULES
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings, settings_from
from vrpwh_meta.studies.inputs import stated_terms
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import split_names

BOUND_SECONDS = 5.0
FILE_OPTIONS = "map", "drive_matrix", "walk_matrix"


def _labelled(methods: Any) -> Any:
    """A list of names and files becomes a table by label."""
    methods = split_names(methods)
    if not isinstance(methods, Sequence):
        return methods
    table = {Path(entry).stem if entry.endswith(".toml") else entry: entry for entry in map(str, methods)}
    if len(table) < len(methods):
        raise ValueError("two of them have the same name")
    return table


class Spec(Terms):
    """See `bench`."""

    inputs: tuple[str, ...] = ()
    families: Annotated[tuple[str, ...], BeforeValidator(split_names)] = ()
    count: int = Field(default=10, ge=1)
    methods: Annotated[dict[str, str | dict[str, Any]], BeforeValidator(_labelled)] = Field(default_factory=dict)
    seeds: int = Field(default=3, ge=1)
    time_limit: float | None = Field(default=None, gt=0)
    iterations: int | None = Field(default=None, ge=1)
    bound_seconds: float | None = Field(default=None, ge=0)
    jobs: int | None = None
    table: dict[str, Any] = Field(default_factory=dict)

    def seconds_for_bound(self) -> float:
        """What `auto` gets on each instance, before the methods."""
        if RULES[self.rule].free_order:
            # No search raises this bound. The time only buys a best plan to measure from, so it has to be asked for.
            return self.bound_seconds or 0.0
        seconds = BOUND_SECONDS if self.bound_seconds is None else self.bound_seconds
        # With several helpers the bound comes at once, and no search raises it.
        return seconds if self.helpers == 1 else min(seconds, 0.1)

    def contenders(self, registry: Registry) -> dict[str, dict[str, Any]]:
        """Each label's checked arguments for `solve`, under this benchmark's terms and budget."""
        if not self.methods:
            raise InputError("there are no methods: give --methods, as in --methods alns,genetic")
        terms, stated = terms_of(self), stated_terms(self)
        budget = {"time_limit": self.time_limit, "iterations": self.iterations}
        found = {}
        for label, entry in self.methods.items():
            own = self._settings(registry, label, entry)
            given = {key: getattr(own, key) for key in sorted(own.model_fields_set - {"seed", "restart_seed", "jobs"})}
            given = {key: value for key, value in given.items() if key in stated or key not in terms}
            found[label] = {"method": own.method} | given | stated | (budget if any(budget.values()) else {})
        if len({(own.get("time_limit"), own.get("iterations")) for own in found.values()}) > 1:
            warn("the methods have different limits. For an equal budget, give --time-limit")
        return found

    def _settings(self, registry: Registry, label: str, entry: str | dict[str, Any]) -> Settings:
        """A method's own settings. They are checked under this benchmark's rule, on which the operators depend."""
        file = entry if isinstance(entry, str) and entry.endswith(".toml") else None
        given: dict[str, Any] = entry if isinstance(entry, dict) else {} if file else {"method": entry}
        with located(label) if isinstance(entry, dict) else nullcontext():
            own = _settings_in(file) if file else Settings(**{k: v for k, v in given.items() if v is not None})
            checked = settings_from(registry, file, {**given, "rule": self.rule})
        for key in own.model_fields_set.intersection(TERMS):
            if getattr(own, key) != getattr(self, key):
                raise InputError(
                    f"{label}: its {key} is {getattr(own, key)}, but the benchmark's is {getattr(self, key)}"
                )
        return checked


def _settings_in(file: str) -> Settings:
    document = read_toml(file, "vrpwh-config")
    with located(file):
        return Settings(**document)


def spec_from(config: StrPath | None, given: Mapping[str, Any]) -> Spec:
    """The values that are not None, laid over those of a file. Paths in the file are relative to it."""
    stored: dict[str, Any] = {}
    if config is not None:
        document, folder = read_toml(config, "vrpwh-bench-config"), Path(config).parent
        with located(config):
            own = Spec(**document)
        stored = {key: value for key, value in own if key in own.model_fields_set or key not in TERMS}
        stored["inputs"] = [str(path) for pattern in stored["inputs"] for path in _matches(folder / pattern)]
        stored["table"] = {
            key: str(folder / value) if key in FILE_OPTIONS and isinstance(value, str) else value
            for key, value in stored["table"].items()
        }
        stored["methods"] = {
            label: str(folder / entry) if isinstance(entry, str) and entry.endswith(".toml") else entry
            for label, entry in stored["methods"].items()
        }
    spec = Spec(**stored | {key: value for key, value in given.items() if value is not None})
    spec.require_a_whole_break()
    return spec


def _matches(pattern: Path) -> list[Path]:
    """The files that a pattern such as routes/*.csv matches, or else the pattern, to be reported as missing."""
    return (sorted(pattern.parent.glob(pattern.name)) if "*" in pattern.name else []) or [pattern]
