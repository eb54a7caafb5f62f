"""What a benchmark runs, from arguments or from a TOML file."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from vrpwh_meta.errors import located
from vrpwh_meta.formats.toml import read_toml
from vrpwh_meta.problem.problem import TERMS, Terms
from vrpwh_meta.problem.rules import RULES
from vrpwh_meta.solving.registry import Plugin, PluginFile, Registry
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.nesting import merged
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
    parameters: dict[str, Any] = Field(default_factory=dict)

    def seconds_for_bound(self) -> float:
        """What `auto` gets on each instance, before the methods."""
        if RULES[self.rule].free_order:
            # No search raises this bound. The time only buys a best plan to measure from, so it has to be asked for.
            return self.bound_seconds or 0.0
        seconds = BOUND_SECONDS if self.bound_seconds is None else self.bound_seconds
        # With several helpers the bound comes at once, and no search raises it.
        return seconds if self.helpers == 1 else min(seconds, 0.1)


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
    overrides = {key: value for key, value in given.items() if value is not None}
    if isinstance(overrides.get("parameters"), Mapping):
        overrides["parameters"] = merged(stored.get("parameters", {}), overrides["parameters"])
    spec = Spec(**stored | overrides)
    spec.require_a_whole_break()
    return spec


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
