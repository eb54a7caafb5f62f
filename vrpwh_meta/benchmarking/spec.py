"""What a benchmark runs, from arguments or from a TOML file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from vrpwh_meta.errors import InputError, located
from vrpwh_meta.fleet.terms import FleetTerms
from vrpwh_meta.formats.reading import FILE_OPTIONS
from vrpwh_meta.formats.toml import read_toml
from vrpwh_meta.naming.nesting import merged
from vrpwh_meta.problem.problem import RuleName, Terms
from vrpwh_meta.problem.rules import FREE_RULE, RULES
from vrpwh_meta.solving.registry import Plugin, PluginFile, Registry
from vrpwh_meta.studies.inputs import refuse_fleet_terms
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import split_names

BOUND_SECONDS = 5.0


def is_published(entry: object) -> bool:
    """Whether an entry of `methods` is a table of results from elsewhere."""
    return isinstance(entry, str) and entry.lower().endswith(".csv")


def is_a_file(entry: object) -> bool:
    """Whether it is that, or a configuration."""
    return is_published(entry) or (isinstance(entry, str) and entry.endswith(".toml"))


def _labelled(methods: Any) -> Any:
    """A list of names and files becomes a table by label."""
    methods = split_names(methods)
    if isinstance(methods, Mapping):
        return {label: str(entry) if isinstance(entry, Path) else entry for label, entry in methods.items()}
    if not isinstance(methods, Sequence):
        return methods
    table = {Path(entry).stem if is_a_file(entry) else entry: entry for entry in map(str, methods)}
    if len(table) < len(methods):
        raise ValueError("two of them have the same name")
    return table


class Spec(Terms):  # type: ignore[misc]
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
    parameters: dict[str, Any] = Field(default_factory=dict)
    best: str | None = None
    ablate: Annotated[tuple[str, ...], BeforeValidator(split_names)] = ()
    fleet: bool = False

    @property
    def files(self) -> list[str]:
        """Those that it reads, beside its inputs."""
        arms = [entry for entry in self.methods.values() if is_a_file(entry)]
        return [
            str(file) for file in (self.best, *arms, *map(self.table.get, FILE_OPTIONS)) if isinstance(file, str | Path)
        ]

    def seconds_for_bound(self) -> float:
        """What `auto` gets on each instance, before the methods."""
        if RULES[self.rule].free_order:
            # No search raises this bound. The time only buys a best plan to measure from, so it has to be asked for.
            return self.bound_seconds or 0.0
        seconds = BOUND_SECONDS if self.bound_seconds is None else self.bound_seconds
        # With several helpers the bound comes at once, and no search raises it.
        return seconds if self.helpers == 1 else min(seconds, 0.1)


class FleetSpec(FleetTerms, Spec):  # type: ignore[misc]
    """The same for pools."""

    rule: RuleName = FREE_RULE
    helpers: int | None = Field(default=None, ge=0)  # type: ignore[assignment]
    keep_routes: bool = False


def spec_from(config: StrPath | None, given: Mapping[str, Any]) -> Spec:
    """The values that are not None, laid over those of a file."""
    overrides = {key: value for key, value in given.items() if value is not None}
    stored = {} if config is None else _from_file(config, overrides.get("fleet"))
    if isinstance(overrides.get("parameters"), Mapping):
        overrides["parameters"] = merged(stored.get("parameters", {}), overrides["parameters"])
    overrides["table"] = stored.get("table", {}) | overrides.get("table", {})
    spec = _checked(stored | overrides)
    spec.require_a_whole_break()
    named = {*spec.methods, *(entry for entry in spec.methods.values() if is_a_file(entry))}
    # An arm to ablate need not be listed as well, and may be called by its file.
    methods = spec.methods | _labelled([arm for arm in spec.ablate if arm not in named])
    labels = {entry: label for label, entry in methods.items() if is_a_file(entry)}
    return spec.model_copy(update={"methods": methods, "ablate": tuple(labels.get(arm, arm) for arm in spec.ablate)})


def _checked(keys: Mapping[str, Any]) -> Spec:
    if not keys.get("fleet"):
        refuse_fleet_terms(keys)
        return Spec(**keys)
    spec = FleetSpec(**keys)
    if not RULES[spec.rule].free_order:
        raise InputError(f"the rule is {spec.rule}, but a fleet's rule is {FREE_RULE}")
    return spec


def _from_file(config: StrPath, fleet: bool | None) -> dict[str, Any]:
    """The keys that a file sets. Its paths are relative to it."""
    document = read_toml(config, "vrpwh-bench-config")
    folder = Path(config).parent
    with located(config):
        if document.keys() & {"solver", "solvers"}:
            raise InputError("a file never starts a program. Give it with --solver")
        own = _checked(document | ({} if fleet is None else {"fleet": fleet}))
    return {key: value for key, value in own if key in own.model_fields_set} | {
        "inputs": [str(path) for pattern in own.inputs for path in _matches(folder / pattern)],
        "best": own.best and str(folder / own.best),
        "methods": {
            label: str(folder / str(entry)) if is_a_file(entry) else entry for label, entry in own.methods.items()
        },
        "table": {
            key: str(folder / value) if key in FILE_OPTIONS and isinstance(value, str) else value
            for key, value in own.table.items()
        },
    }


def _matches(pattern: Path) -> list[Path]:
    """The files that a pattern such as routes/*.csv matches, or else the pattern, to be reported as missing."""
    return (sorted(pattern.parent.glob(pattern.name)) if "*" in pattern.name else []) or [pattern]


def with_own_plugins(methods: Any, plugins: Iterable[Plugin]) -> tuple[Any, Registry]:
    """Load the plugins that a program's arms list as for `solve`, and leave names in their place. Not for a file's."""
    registry = Registry(plugins)
    if not isinstance(methods, Mapping):
        return methods, registry
    named = dict(methods)
    for label, entry in methods.items():
        if isinstance(entry, Mapping) and isinstance(entry.get("plugins"), list | tuple):
            names: list[str] = []
            for plugin in entry["plugins"]:
                if isinstance(plugin, str) and not (plugin.endswith(".py") and Path(plugin).is_file()):
                    names.append(plugin)
                    continue
                own = Registry([plugin])
                if not any(_is_same(own.plugins[0], other) for other in registry.plugins):
                    registry = Registry([*registry.plugins, *own.plugins])
                names += [one.item.name for one in own.added[len(Registry().added) :]]
            named[label] = {**entry, "plugins": names}
    return named, registry


def _is_same(one: object, other: object) -> bool:
    if isinstance(one, PluginFile) and isinstance(other, PluginFile):
        return os.path.realpath(one.path) == os.path.realpath(other.path)
    return one is other
