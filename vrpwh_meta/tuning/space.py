"""The search space, read from the ranges that a method and its operators declare."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.search.operator import choose
from vrpwh_meta.search.parameters import Parameters, Range
from vrpwh_meta.search.wheels import MoveParameters, RebuildParameters
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import Settings
from vrpwh_meta.support.nesting import merged, nested, parameter_path
from vrpwh_meta.support.validation import unknown

RESTARTS = Range(1, 8, default=1, log=True)
OF_THE_RUN = ("restarts", "time_limit")  # These are settings, and the rest are the method's parameters.


def space_of(
    registry: Registry, settings: Settings, only: Sequence[str], free_time: float | None
) -> tuple[dict[str, Range], dict[str, str]]:
    """Each tunable name's range with its default, and the reason for each name that is left out as it does nothing.

    The time limit is among the first if `free_time` caps it.
    """
    method, fixed = settings.method, settings.parameters
    parameters = registry.parameters(method, fixed, settings.rule)
    space = {}
    for name, span in parameters.ranges().items():
        if name not in fixed:
            default = getattr(parameters, name)
            space[name] = Range(min(span.low, default), max(span.high, default), default, span.log)
    for operator in registry.used_by(parameters, settings.rule):
        # What the user or the method sets is taken. What the rule sets is only a default.
        own = parameters.operators.get(operator.name, {})
        by_rule = own.keys() - fixed.get("operators", {}).get(operator.name, {}).keys()
        space |= operator.ranges(own, taken=parameters.operator_values(operator.name).keys() - by_rule)
    if not space and not only:
        raise InputError(f"{method} has no free parameter with a range, so there is nothing to tune")
    space["restarts"] = RESTARTS
    # A method that never ends by itself would otherwise take the same time in every trial.
    if free_time is not None and registry.method(method).time_limit is not None:
        space["time_limit"] = Range(free_time / 100, float(free_time), float(free_time), log=True)
    for name in only:
        if name.partition(".")[0] in registry.constraints:
            raise InputError(f"{name} belongs to a constraint, so it is part of the problem. Give it with --set")
        if name not in space:
            raise unknown("tunable parameter", name, space)
    space = {name: span for name, span in space.items() if name in only or not only}
    dead = {name: why for name, why in _dead(registry, parameters, settings.rule, space).items() if name in space}
    return {name: span for name, span in space.items() if name not in dead}, dead


def _dead(registry: Registry, parameters: Parameters, rule: Rule, tuned: Container[str]) -> dict[str, str]:
    """The parameters of the roulette wheels that no trial could make a difference with."""
    if not isinstance(parameters, MoveParameters):
        return {}
    counts = {
        kind: len(choose(registry.parts, kind, names, rule)) for kind, names in parameters.chosen_operators().items()
    }
    rebuilds = [counts.get("destroy", 0), counts.get("repair", 0)] if isinstance(parameters, RebuildParameters) else [0]
    if counts.get("move", 0) <= 1 and (max(rebuilds) <= 1 or not min(rebuilds)):
        return dict.fromkeys(("reaction", "exploration"), "there is at most one operator of each kind to choose from")
    if "exploration" not in tuned and parameters.exploration == 1:
        return {"reaction": "exploration is 1, so no draw goes by the weights"}
    if "reaction" not in tuned and parameters.reaction == 0:
        return {"exploration": "reaction is 0, so the weights stay equal"}
    return {}


def settings_with(base: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Arguments for `solve`: the base ones, with a point of the space laid over them."""
    paths = {name: name if name in OF_THE_RUN else f"parameters.{parameter_path(name)}" for name in values}
    return merged(base, nested({paths[name]: value for name, value in values.items()}))
