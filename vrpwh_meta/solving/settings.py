"""The settings of a solve. They have the same names in Python, in a configuration file and as flags."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from vrpwh_meta.errors import located, warn
from vrpwh_meta.formats.toml import read_toml
from vrpwh_meta.naming.nesting import merged
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.terms import Terms, terms_of
from vrpwh_meta.search.accept import Acceptance
from vrpwh_meta.search.method import Method
from vrpwh_meta.solving.needs import loaded, needs_in, needs_of
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.support.files import StrPath


class Settings(Terms):  # type: ignore[misc]
    """See `solve`."""

    method: str = "auto"
    seed: int = Field(default=0, ge=0)
    restart_seed: int | None = Field(default=None, ge=0)
    time_limit: float | None = Field(default=None, gt=0)
    iterations: int | None = Field(default=None, ge=1)
    patience: int | None = Field(default=None, ge=1)
    target: float | None = None
    restarts: int | None = Field(default=None, ge=1, le=100_000)
    jobs: int | None = None
    parameters: dict[str, Any] = Field(default_factory=dict)

    @property
    def method_parameters(self) -> dict[str, Any]:
        """Those of the `parameters` that are the method's."""
        return self.parameters

    def terms_for(self, instance: Instance) -> dict[str, Any]:
        """The arguments of `Problem`. A break of 0 turns off the instance's own."""
        if "break_" in self.model_fields_set and self.break_window is None:
            return terms_of(self) | {"break_window": instance.terms.get("break_window")}
        return terms_of(self)


def settings_from(
    registry: Registry, config: StrPath | None, given: Mapping[str, Any], kind: type[Settings] = Settings
) -> Settings:
    """The values that are not None, laid over those of a configuration file, all checked."""
    overrides = {key: value for key, value in given.items() if value is not None}
    stored: dict[str, Any] = {}
    if config is not None:
        stored = read_toml(config, "vrpwh-config")
        with located(config):
            loaded(registry, needs_in(stored.pop("plugins", ())))
            own = kind(**stored)
            method = overrides.get("method", own.method)
            rule = own.rule if "rule" in stored else kind(rule=overrides.get("rule", own.rule)).rule
            registry.parameters(own.method if "method" in stored else method, own.method_parameters, rule)
        known = registry.method(method).parameters.model_fields
        unused = own.method_parameters.keys() - known
        stored["parameters"] = {key: value for key, value in own.parameters.items() if key not in unused}
        if unused:
            warn(f"{config}: {method} has no use for {', '.join(sorted(unused))}")
    settings = kind(**merged(stored, overrides))
    settings.require_a_whole_break()
    registry.parameters(settings.method, settings.method_parameters, settings.rule)
    return settings if settings.restart_seed is None else settings.model_copy(update={"restarts": 1})


def warn_of_idle_plugins(registry: Registry, settings: Settings) -> None:
    """Point out a loaded plugin that a default leaves unused, with the flag that was probably forgotten."""
    if not registry.plugins:
        return
    given, choice = settings.model_fields_set, (settings.method, settings.method_parameters, settings.rule)
    used, chosen = needs_of(registry, *choice), registry.parameters(*choice).chosen_acceptance()
    for item, _ in registry.added:
        if isinstance(item, Acceptance) and chosen not in (None, *used) and "acceptance" not in settings.parameters:
            what, flag = "acceptance rule", f"--set acceptance={item.name}"
        elif isinstance(item, Method) and not used and "method" not in given:
            what, flag = "method", f"--method {item.name}"
        elif settings.rule not in item.rules and item.rules and not used and "rule" not in given:
            what, flag = "plugin", f"--rule {item.rules[0]}"
        else:
            continue
        warn(f"the {what} {item.name!r} is loaded but not used. Choose it with {flag}")
        return
