"""The arms of a benchmark: each one's settings and plugins, under terms and constraints that all of them share."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from vrpwh_meta.benchmarking.spec import Spec, is_published
from vrpwh_meta.errors import InputError, located, warn
from vrpwh_meta.fleet.settings import FleetSettings
from vrpwh_meta.formats.toml import read_toml
from vrpwh_meta.naming.nesting import merged
from vrpwh_meta.problem.problem import TERMS
from vrpwh_meta.search.accept import Acceptance
from vrpwh_meta.search.constraint import Constraint
from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.parameters import FLEET, Kind, Names, Parameters
from vrpwh_meta.solving.needs import loaded, needs_in, needs_of
from vrpwh_meta.solving.registry import Added, Plugin, Registry, Withheld
from vrpwh_meta.solving.settings import Settings, settings_from
from vrpwh_meta.studies.constraints import Values, as_parameters, values_in
from vrpwh_meta.studies.inputs import FLEET_TERMS, stated_terms


@dataclass(frozen=True)
class Arm:
    """`settings` are checked arguments for `solve`. The registry has the benchmark's plugins, less those `withheld`."""

    settings: dict[str, Any]
    registry: Registry
    asked: frozenset[str]
    withheld: frozenset[str]
    fleet: bool
    ablates: tuple[str, str] | None = None  # Another arm, and the operator of that arm which this one is without.

    @property
    def parameters(self) -> Parameters:
        """Its method's, with the rule's defaults."""
        return self.registry.parameters(*self._choice)

    @property
    def plugins(self) -> dict[str, str]:
        """Those that it uses, each with its source."""
        across_trucks = {one.name for one in self._fleet_operators}
        needs = needs_of(self.registry, *self._choice)
        return {
            item.name: source
            for item, source in self.registry.added
            if item.name in (across_trucks if getattr(item, "kind", None) == FLEET else needs)
        }

    @property
    def choices(self) -> dict[Kind, Names]:
        """The kinds of operator that it draws on, and which of each. None stands for the defaults."""
        across_trucks = {FLEET: self._fleet_settings.fleet_parameters.operators} if self.fleet else {}
        return across_trucks | self.parameters.chosen_operators()

    @property
    def operators(self) -> list[Operator]:
        """Those that its parameters choose."""
        used = self.registry.used_by(self.parameters, self.settings["rule"], bool(self.settings.get("driver_loops")))
        return [*self._fleet_operators, *(one for one in used if isinstance(one, Operator))]

    @property
    def constraints(self) -> Values:
        """With their values."""
        return values_in(self.registry, self.settings.get("parameters", {}))

    @property
    def time_limit(self) -> float | None:
        """Its own, or its method's if nothing else ends its runs. A fleet's default is not known here."""
        if self.fleet or any(self.settings.get(key) for key in ("time_limit", "iterations", "patience")):
            return self.settings.get("time_limit")
        return self.registry.method(self.settings["method"]).time_limit

    @property
    def record(self) -> dict[str, Any]:
        """What must stay the same for its stored runs to stand."""
        return ({"without": sorted(self.withheld)} if self.withheld else {}) | self.settings

    @property
    def _choice(self) -> tuple[Any, Any, Any]:
        parameters = self._fleet_settings.method_parameters if self.fleet else self.settings.get("parameters", {})
        return self.settings["method"], parameters, self.settings["rule"]

    @property
    def _fleet_settings(self) -> FleetSettings:
        return FleetSettings(**self.settings)

    @property
    def _fleet_operators(self) -> list[Operator]:
        return self._fleet_settings.fleet_operators(self.registry) if self.fleet else []


class _Entry(NamedTuple):
    """An arm as it was written. If it `lists_all` its plugins, it has only those that it `asks` for."""

    file: str | None
    given: dict[str, Any]
    own: Settings
    asks: dict[str, list[Added]]
    lists_all: bool


def arms_of(spec: Spec, registry: Registry) -> dict[str, Arm]:
    """Each label's arm. A plugin that some arm asks for is withheld from the rest, and a constraint holds for all."""
    shared = _shared_parameters(spec, registry)
    written = {label: entry for label, entry in spec.methods.items() if not is_published(entry)}
    entries = {label: _entry(registry, label, entry, _kind(spec)) for label, entry in written.items()}
    optional = _optional(registry)
    asked = {
        label: frozenset(one.item.name for found in entry.asks.values() for one in found)
        for label, entry in entries.items()
    }
    arms = {}
    for label, entry in entries.items():
        reserved = optional if entry.lists_all else optional & set().union(*asked.values())
        withheld = reserved - asked[label]
        own = Registry([*registry.plugins, Withheld(withheld)]) if withheld else registry
        arms[label] = Arm(_settings(spec, own, label, entry, shared), own, asked[label], withheld, spec.fleet)
    _require_one_problem(arms, spec, registry)
    for label, entry in entries.items():
        if entry.file is None:
            _warn_of_idle_plugins(label, arms[label], entry.asks)
    return arms


def _kind(spec: Spec) -> type[Settings]:
    return FleetSettings if spec.fleet else Settings


def _entry(registry: Registry, label: str, written: str | dict[str, Any], kind: type[Settings]) -> _Entry:
    file = written if isinstance(written, str) and written.endswith(".toml") else None
    if isinstance(written, dict):
        keys = {key: value for key, value in written.items() if value is not None}
    elif file:
        keys = read_toml(file, "vrpwh-config")
    else:
        with located(label):
            return _method_plus(registry, written)
    with located(file or label):
        lists_all, asks = "plugins" in keys, loaded(registry, needs_in(keys.pop("plugins", ())))
        return _Entry(file, {} if file else keys, kind(**keys), asks, lists_all)


def _method_plus(registry: Registry, written: str) -> _Entry:
    """As in `alns+NAME`: the plain arm and those plugins. An acceptance rule among them is chosen."""
    method, *names = [written] if written in registry.methods else written.split("+")
    asks = loaded(registry, needs_in(names))
    rules = {one.item.name for found in asks.values() for one in found if isinstance(one.item, Acceptance)}
    keys: dict[str, Any] = {"method": method}
    if len(rules) == 1 and "acceptance" in registry.method(method).parameters.model_fields:
        keys["parameters"] = {"acceptance": rules.pop()}
    return _Entry(None, keys, Settings(**keys), asks, lists_all=False)


def _shared_parameters(spec: Spec, registry: Registry) -> dict[str, Any]:
    """The benchmark's own, which are the constraints' and no method's."""
    parts = spec.parameters.get("operators", {})
    others = [key for key in spec.parameters if key != "operators"]
    others += [name for name in parts if name not in registry.constraints] if isinstance(parts, dict) else []
    if others:
        raise InputError(
            f"{others[0]!r:.60} is no loaded constraint, and a benchmark sets only their parameters. "
            "Give a method's in its own configuration file"
        )
    if spec.parameters:
        registry.parameters("baseline", spec.parameters, spec.rule)
    return spec.parameters


def _settings(spec: Spec, registry: Registry, label: str, entry: _Entry, shared: dict[str, Any]) -> dict[str, Any]:
    """An arm's arguments for `solve`. They are checked under the benchmark's rule, on which the operators depend."""
    with located(label) if isinstance(spec.methods[label], dict) else nullcontext():
        checked = settings_from(registry, entry.file, {**entry.given, "rule": spec.rule}, _kind(spec))
        if isinstance(checked, FleetSettings):
            checked.fleet_operators(registry)  # It refuses the fleet search's parameters if they are wrong.
    terms = (*TERMS, *FLEET_TERMS)
    for key in entry.own.model_fields_set.intersection(terms):
        if (own := getattr(entry.own, key)) != getattr(spec, key):
            raise InputError(f"{label}: its {key} is {own}, but the benchmark's is {getattr(spec, key)}")
    stated = stated_terms(spec)
    budget = {"time_limit": spec.time_limit, "iterations": spec.iterations}
    given = {key: getattr(checked, key) for key in sorted(checked.model_fields_set - {"seed", "restart_seed", "jobs"})}
    given = {key: value for key, value in given.items() if key in stated or key not in terms}
    given |= {"parameters": merged(shared, checked.parameters)} if shared else {}
    return {"method": checked.method} | given | stated | (budget if any(budget.values()) else {})


def _require_one_problem(arms: Mapping[str, Arm], spec: Spec, registry: Registry) -> None:
    first = next(iter(arms), "")
    stated = values_in(registry, spec.parameters) if arms else {}
    for name, key in [(one, own) for one in stated for own in stated[one]]:
        values = {label: arm.constraints[name][key] for label, arm in arms.items()}
        whose, wanted, hint = "the benchmark's", stated[name][key], ""
        if key not in spec.parameters.get("operators", {}).get(name, {}):
            whose, wanted = f"that of {first}", values[first]
            hint = f". --set {name}.{key}=VALUE holds for each arm that sets none"
        for label in (label for label in arms if values[label] != wanted):
            raise InputError(
                f"{label}: its {name}.{key} is {values[label]:.12g}, but {whose} is {wanted:.12g}. "
                f"Arms under different constraints solve different problems, and cannot be compared{hint}"
            )


def _warn_of_idle_plugins(label: str, arm: Arm, asks: Mapping[str, list[Added]]) -> None:
    for name, found in asks.items():
        if all(isinstance(one.item, Constraint) for one in found):
            warn(f"{label}: {name!r} is a constraint, so it holds for every arm, and not for this one alone")
        elif not any(one.item.name in arm.plugins for one in found if not isinstance(one.item, Constraint)):
            warn(f"{label}: it asks for {name!r}, but its method and parameters do not use that")


def ablations(label: str, arm: Arm) -> dict[str, Arm]:
    """An arm without each of an arm's operators. For a fleet, those are the operators across trucks."""
    operators = [one for one in arm.operators if (one.kind == FLEET) == arm.fleet]
    if not operators:
        raise InputError(f"{label} chooses no operators, so --ablate has none to leave out")
    found = {}
    for left_out in operators:
        rest = [one.name for one in operators if one.kind == left_out.kind and one is not left_out]
        choice = {FLEET: {"operators": rest}} if arm.fleet else {f"{left_out.kind}s": rest}
        settings = merged(arm.settings, {"parameters": choice})
        found[f"{label} without {left_out.name}"] = replace(arm, settings=settings, ablates=(label, left_out.name))
    return found


def only_the_constraints(registry: Registry, values: Values) -> tuple[dict[str, Any], Sequence[Plugin]]:
    """The settings and plugins that put a run that is no arm's under the benchmark's constraints."""
    if not values:
        return {}, ()
    return {"parameters": as_parameters(values)}, (*registry.plugins, Withheld(_optional(registry)))


def _optional(registry: Registry) -> frozenset[str]:
    return frozenset(one.item.name for one in registry.added if not isinstance(one.item, Constraint))
