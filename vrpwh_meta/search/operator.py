"""What an operator is, and how one is declared."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.problem.rules import FREE_RULE, RULES, Rule
from vrpwh_meta.search.parameters import FLEET, KINDS, Kind, Names, Range
from vrpwh_meta.search.parts import Data, Memory, Part, Rules, describe, require_rule, rule_names
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.validation import unknown

# What a function takes before its memory and its `params`.
_TAKES = {
    "move": ("state", "stop", "other"),
    "destroy": ("state", "stop"),
    "repair": ("state",),
    "crossover": ("state", "donor"),
    FLEET: ("region",),
}


@dataclass(frozen=True)
class Operator(Part):
    """A function that changes a state, with what the searches and the tuner need to know of it."""

    kind: Kind
    pairs: bool = True
    default_under: tuple[Rule, ...] = tuple(RULES)
    loops: bool = False

    def __post_init__(self) -> None:
        if self.kind not in (*KINDS, FLEET):
            raise PluginError(f"{self.label}: {unknown('kind', self.kind, (*KINDS, FLEET))}")
        if self.kind == FLEET and self.compiled:
            raise PluginError(f"{self.label}: a fleet operator is plain Python, so leave out @njit")
        if self.memory is not None:
            takes = *_TAKES[self.kind], "memory", "params"
            try:
                inspect.signature(self.function).bind(*takes)
            except TypeError:
                raise PluginError(f"{self.label} has a memory, so it must take ({', '.join(takes)})") from None
        super().__post_init__()

    @property
    def label(self) -> str:
        return f"operator {self.name!r}"

    def arguments(self, changes: Mapping[str, float], instance: Any) -> tuple[Floats, ...]:
        """The function's last arguments on one route or pool: a new memory if it has one, and its `params`."""
        params = self.params_for(changes, instance)
        return (params,) if self.memory is None else (np.zeros(self.memory_size(params, instance)), params)


def operator(
    kind: Kind,
    name: str | None = None,
    *,
    parameters: Mapping[str, Range] | None = None,
    pairs: bool = True,
    rules: Rules = None,
    default_under: Rules = None,
    loops: bool = False,
    data: Data | None = None,
    memory: Memory | None = None,
) -> Callable[[Callable[..., Any]], Operator]:
    """Declare a plain or `numba.njit` function as an operator. It changes the state, and returns nothing.

    move:       f(state, stop, other, params), with `other` near `stop`. Without `pairs`, `other` is `stop`.
    destroy:    f(state, stop, params) removes stops around `stop`.
    repair:     f(state, params) places the removed stops.
    crossover:  f(state, donor, params) takes over part of the other parent's assignment.

    An operator of the kind "fleet" is a plain function f(region, params). It returns other duties for the region's
    trucks, or None.

    `rules` names the rules that it serves, by default all. Under those it joins the defaults of its kind, unless
    `default_under` names fewer. With `loops` it works on the driver's loops, and joins the defaults only where the
    driver may walk them.

    `data` is called with each route's instance, or with the pool of a region's stops. The numbers that it returns
    follow the parameters in `params`. With `memory` the function takes an array of floats before `params`, which is its
    own and starts as zeros. Give the size, the name of the parameter that gives it, or a function such as `len`.
    """
    if callable(kind):
        raise PluginError(f'operator {describe(kind)[0]!r} needs its kind, as in @operator("move")')

    def declare(function: Callable[..., Any]) -> Operator:
        own_name, description = describe(function)
        named = name or own_name
        served, usual = (rule_names(f"operator {named!r}", given) for given in (rules, default_under))
        served = (FREE_RULE,) if kind == FLEET else served
        usual = tuple(rule for rule in usual if rule in served)
        ranges = dict(parameters or {})
        return Operator(
            kind, named, function, ranges, description, served, pairs, usual, loops, data=data, memory=memory
        )

    return declare


def choose(registered: Mapping[str, Part], kind: Kind, names: Names, rule: Rule, loops: bool = False) -> list[Operator]:
    """The named operators of a kind, or that kind's defaults under a rule, with or without the driver's loops."""
    of_kind = {name: one for name, one in registered.items() if isinstance(one, Operator) and one.kind == kind}
    for name in names or ():
        if name not in of_kind and name in registered:
            raise InputError(f"unknown {kind} operator {name!r}: it is of the kind {registered[name].kind}")
        if name not in of_kind:
            raise unknown(f"{kind} operator", name, of_kind)
        require_rule(f"operator {name!r}", of_kind[name].rules, rule)
    if names is None:
        return [one for one in of_kind.values() if rule in one.default_under and (loops or not one.loops)]
    return [of_kind[name] for name in dict.fromkeys(names)]
