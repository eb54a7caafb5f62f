"""What an operator is, and how one is declared."""

import inspect
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.problem.rules import RULES, Rule
from vrpwh_meta.search.parameters import KINDS, Kind, Names, Range
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.validation import unknown

Rules = Rule | Iterable[Rule] | None


@dataclass(frozen=True)
class Operator:
    """A function that changes a state, with what the searches and the tuner need to know of it."""

    kind: Kind
    name: str
    function: Callable[..., None]
    parameters: Mapping[str, Range] = field(default_factory=dict)
    pairs: bool = True
    description: str = ""
    rules: tuple[Rule, ...] = tuple(RULES)
    default_under: tuple[Rule, ...] = tuple(RULES)

    def __post_init__(self) -> None:
        if self.kind not in KINDS:
            raise PluginError(f"operator {self.name!r}: {unknown('kind', self.kind, KINDS)}")
        for key, span in self.parameters.items():
            if not isinstance(span, Range) or span.default is None:
                raise PluginError(f"operator {self.name!r}: parameter {key!r} needs a Range with a default")

    def ranges(self, changes: Mapping[str, float], taken: Container[str] = ()) -> dict[str, Range]:
        """The parameters that are not taken, by their dotted names, with any changes for their defaults."""
        return {
            f"{self.name}.{key}": replace(span, default=changes.get(key, span.default))
            for key, span in self.parameters.items()
            if key not in taken
        }

    def values(self, changes: Mapping[str, float]) -> Floats:
        """The `params` that the function is called with, in the order of their declaration."""
        for key, value in changes.items():
            if key not in self.parameters:
                raise InputError(f"operator {self.name!r}: {unknown('parameter', key, self.parameters)}")
            span = self.parameters[key]
            if not span.low <= value <= span.high or (span.whole and value != int(value)):
                number = "a whole number" if span.whole else "a number"
                raise InputError(
                    f"operator {self.name!r}: {key} must be {number} from {span.low} to {span.high}, not {value:g}"
                )
        return np.array([changes.get(key, span.default) for key, span in self.parameters.items()], np.float64)


def operator(
    kind: Kind,
    name: str | None = None,
    *,
    parameters: Mapping[str, Range] | None = None,
    pairs: bool = True,
    rules: Rules = None,
    default_under: Rules = None,
) -> Callable[[Callable[..., None]], Operator]:
    """Declare a plain or `numba.njit` function as an operator. It changes the state, and returns nothing.

    move:       f(state, stop, other, params), with `other` near `stop`. Without `pairs`, `other` is `stop`.
    destroy:    f(state, stop, params) removes stops around `stop`.
    repair:     f(state, params) places the removed stops.
    crossover:  f(state, donor, params) takes over part of the other parent's assignment.

    `rules` names the rules that it serves, by default all. Under those it joins the defaults of its kind, unless
    `default_under` names fewer.
    """
    if callable(kind):
        raise PluginError(f'operator {describe(kind)[0]!r} needs its kind, as in @operator("move")')

    def declare(function: Callable[..., None]) -> Operator:
        own_name, description = describe(function)
        named = name or own_name
        served, usual = (rule_names(f"operator {named!r}", given) for given in (rules, default_under))
        usual = tuple(rule for rule in usual if rule in served)
        return Operator(kind, named, function, dict(parameters or {}), pairs, description, served, usual)

    return declare


def choose(registered: Mapping[str, Operator], kind: Kind, names: Names, rule: Rule) -> list[Operator]:
    """The named operators of a kind, or that kind's defaults under a rule."""
    of_kind = {name: operator for name, operator in registered.items() if operator.kind == kind}
    for name in names or ():
        if name not in of_kind:
            raise unknown(f"{kind} operator", name, of_kind)
        require_rule(f"operator {name!r}", of_kind[name].rules, rule)
    if names is None:
        return [operator for operator in of_kind.values() if rule in operator.default_under]
    return [of_kind[name] for name in dict.fromkeys(names)]


def rule_names(plugin: str, given: Rules) -> tuple[Rule, ...]:
    """The rules that a plugin names, or all of them."""
    names = tuple(RULES if given is None else [given] if isinstance(given, str) else given)
    for name in names:
        if name not in RULES:
            raise PluginError(f"{plugin}: {unknown('rule', name, RULES)}")
    return names


def require_rule(plugin: str, served: tuple[Rule, ...], rule: Rule) -> None:
    """Refuse a plugin that was asked for under a rule that it does not serve."""
    if rule not in served:
        raise InputError(f"{plugin} does not serve the {rule} rule, only: {', '.join(served) or '(none)'}")


def describe(function: Any) -> tuple[str, str]:
    """A plugin's default name, and the first line of its docstring."""
    while isinstance(function, partial):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    return name.strip("_").replace("_", "-"), (inspect.getdoc(function) or "").partition("\n")[0]
