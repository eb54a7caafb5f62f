"""Finds plugins: built in, by entry point, in a file, or handed over as objects."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import entry_points
from types import ModuleType
from typing import Any, NamedTuple

from vrpwh_meta.errors import PluginError, located, warn
from vrpwh_meta.methods import BUILT_IN_METHODS
from vrpwh_meta.naming.nesting import merged
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import DEFAULT_RULE, Rule
from vrpwh_meta.search.accept import Acceptance, acceptance_named
from vrpwh_meta.search.constraint import Constraint, Constraints
from vrpwh_meta.search.debugging import uncompiled
from vrpwh_meta.search.method import Method
from vrpwh_meta.search.operator import Operator, choose
from vrpwh_meta.search.parameters import KINDS, Parameters
from vrpwh_meta.search.parts import Part, require_rule
from vrpwh_meta.solving.plugin_files import PluginFile, read_plugin
from vrpwh_meta.solving.plugin_modules import load_plugin
from vrpwh_meta.support.files import StrPath
from vrpwh_meta.support.validation import unknown

ENTRY_POINT_GROUPS = ("vrpwh_meta.operators", "vrpwh_meta.methods")
OURS = "entry point 'built-in'"
LATER_METHODS = ("late-acceptance", "iterated-search")


@dataclass(frozen=True)
class Withheld:
    """Among a run's plugins, it keeps those of these names out of the defaults, and from replacing a built-in."""

    names: frozenset[str]


class Added(NamedTuple):
    """Something that is not built in. `source` is its file, module or entry point, and is empty for an object."""

    item: Part | Method
    source: str


Plugin = Part | Method | PluginFile | Withheld | ModuleType | StrPath


class Registry:
    """What one run can use. There is no global registry, so runs cannot disturb each other."""

    def __init__(self, plugins: Iterable[Plugin] = (), warns: bool = True) -> None:
        self.parts: dict[str, Part] = {}
        self.methods: dict[str, Method] = {}
        listed = [plugins] if isinstance(plugins, str | os.PathLike | Part | Method | ModuleType) else plugins
        self.plugins = tuple(read_plugin(item) if isinstance(item, str | os.PathLike) else item for item in listed)
        self.added: list[Added] = []
        self._withheld = {name for plugin in self.plugins if isinstance(plugin, Withheld) for name in plugin.names}
        self._warns = warns
        self._displaced: set[str] = set()  # The names of the built-in parts that have given way to a plugin.
        self._add("the built-in methods", BUILT_IN_METHODS)
        for origin, declared in _installed():
            self._add(origin, declared, None if origin.startswith(OURS) else origin)
        for plugin in self.plugins:
            if isinstance(plugin, PluginFile):
                self._add(plugin.path, _declared(plugin.path, load_plugin(plugin)), plugin.path)
            elif not isinstance(plugin, Withheld):
                self._add("plugins", _declared("plugins", plugin), getattr(plugin, "__name__", ""))

    def __reduce__(self) -> tuple[Any, ...]:
        return Registry, (self.plugins, False)

    @property
    def operators(self) -> dict[str, Operator]:
        """By name."""
        return {name: part for name, part in self.parts.items() if isinstance(part, Operator)}

    @property
    def constraints(self) -> dict[str, Constraint]:
        """By name. Every one of them applies."""
        return {name: part for name, part in self.parts.items() if isinstance(part, Constraint)}

    def bound_constraints(self, parameters: Parameters, instance: Instance, debug: bool = False) -> Constraints:
        """With their values and their data, for one run."""
        chosen = (uncompiled(one) if debug else one for one in self.constraints.values())
        return Constraints((one, one.params_for(parameters.operators.get(one.name, {}), instance)) for one in chosen)

    def method(self, name: str) -> Method:
        """A method by name."""
        if name not in self.methods:
            raise unknown("method", name, self.methods)
        return self.methods[name]

    def parameters(self, method: str, values: Mapping[str, Any], rule: Rule = DEFAULT_RULE) -> Parameters:
        """A method's validated parameters under a rule, with their operators' names and values checked too."""
        parameter_class = self.method(method).parameters
        require_rule(f"method {method!r}", self.method(method).rules, rule)
        for one in self.constraints.values():
            require_rule(one.label, one.rules, rule)
        with located(f"parameters of {method}"):
            parameters = parameter_class(**merged(self._defaults(parameter_class, rule), values))
            self.used_by(parameters, rule)
            for name, changes in parameters.operators.items():
                if name not in self.parts:
                    raise unknown("operator or constraint" if self.constraints else "operator", name, self.parts)
                self.parts[name].values(changes)
        return parameters

    def used_by(self, parameters: Parameters, rule: Rule = DEFAULT_RULE, loops: bool = False) -> list[Part]:
        """The operators that a method's parameters choose, and their acceptance rule if that is a plugin."""
        chosen, name = parameters.chosen_operators().items(), parameters.chosen_acceptance()
        acceptance = acceptance_named(self.parts, name, rule) if isinstance(name, str) else None
        operators = [operator for kind, names in chosen for operator in choose(self.parts, kind, names, rule, loops)]
        return [*operators, *([acceptance] if isinstance(acceptance, Acceptance) else [])]

    def _defaults(self, parameter_class: type[Parameters], rule: Rule) -> dict[str, Any]:
        """A method's defaults, less what was meant for a built-in and does not suit the plugin in its place."""
        defaults = parameter_class.defaults(rule)
        for part in map(self.parts.__getitem__, self._displaced):
            if meant := defaults.get("operators", {}).get(part.name):
                fitting = {key: at for key, at in meant.items() if part.allows(key, at)}
                defaults["operators"] = defaults["operators"] | {part.name: fitting}
            for kind in KINDS:
                serves = part.kind == kind and rule in part.rules
                if not serves and isinstance(names := defaults.get(f"{kind}s"), tuple):
                    defaults[f"{kind}s"] = tuple(name for name in names if name != part.name)
        return defaults

    def _add(self, origin: str, declared: Iterable[Part | Method], source: str | None = None) -> None:
        for item in declared:
            table: dict[str, Any] = self.parts if isinstance(item, Part) else self.methods
            if table.get(item.name) == item:  # A plugin may import what is there already.
                continue
            if source is not None:
                self.added.append(Added(item, source))
            if source is not None and item.name in self._withheld:
                table.setdefault(item.name, replace(item, default_under=()) if isinstance(item, Operator) else item)
                continue
            if item.name in table:
                self._displace(table[item.name], item, origin)
            table[item.name] = item

    def _displace(self, holder: Part | Method, item: Part | Method, origin: str) -> None:
        """An older plugin may have a name that something built in has since taken. Any other clash is an error."""
        if holder not in _yielding():
            raise PluginError(f"{origin}: the {_noun(item)} name {item.name!r} is already taken")
        if isinstance(holder, Part):
            self._displaced.add(holder.name)
        if self._warns:
            warn(
                f"{origin}: your {_noun(item)} {item.name!r} has the name of a built-in {_noun(holder)}. "
                "Yours runs, and the built-in one does not. To have both, rename yours"
            )


def _noun(item: Part | Method) -> str:
    return "acceptance rule" if isinstance(item, Acceptance) else type(item).__name__.lower()


@cache
def _installed() -> list[tuple[str, list[Part | Method]]]:
    return list(_load_entry_points())


def _yielding() -> list[Part | Method]:
    ours = (item for origin, declared in _installed() if origin.startswith(OURS) for item in declared)
    parts = [item for item in ours if DEFAULT_RULE not in item.rules or isinstance(item, Acceptance)]
    return [*parts, *(method for method in BUILT_IN_METHODS if method.name in LATER_METHODS)]


def _load_entry_points() -> Iterator[tuple[str, list[Part | Method]]]:
    installed = entry_points()
    found = (entry for group in ENTRY_POINT_GROUPS for entry in installed.select(group=group))
    # In a fixed order, so that runs repeat, and with ours first, so that a clash is blamed on the newcomer.
    for entry in sorted(found, key=lambda entry: (entry.name != "built-in", entry.name, entry.value)):
        origin = f"entry point {entry.name!r} ({entry.value})"
        try:
            loaded = entry.load()
        except Exception as error:
            raise PluginError.raised_by(origin, error) from error
        yield origin, _declared(origin, loaded)


def _declared(origin: str, plugin: object) -> list[Part | Method]:
    candidates = vars(plugin).values() if isinstance(plugin, ModuleType) else [plugin]
    declared = [item for item in candidates if isinstance(item, Part | Method)]
    if not declared:
        what = "it" if isinstance(plugin, ModuleType) else repr(getattr(plugin, "__name__", plugin))
        raise PluginError(f"{origin}: {what} declares nothing with @operator, @constraint, @acceptance or @method")
    return declared
