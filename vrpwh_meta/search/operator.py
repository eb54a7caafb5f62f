"""What an operator is, and how one is declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.problem.rules import FREE_RULE, RULES, Rule
from vrpwh_meta.search.parameters import FLEET, KINDS, Kind, Names, Range
from vrpwh_meta.search.parts import Part, Rules, describe, require_rule, rule_names
from vrpwh_meta.support.validation import unknown


@dataclass(frozen=True)
class Operator(Part):
    """A function that changes a state, with what the searches and the tuner need to know of it."""

    kind: Kind
    pairs: bool = True
    default_under: tuple[Rule, ...] = tuple(RULES)

    def __post_init__(self) -> None:
        if self.kind not in (*KINDS, FLEET):
            raise PluginError(f"{self.label}: {unknown('kind', self.kind, (*KINDS, FLEET))}")
        if self.kind == FLEET and self.compiled:
            raise PluginError(f"{self.label}: a fleet operator is plain Python, so leave out @njit")
        super().__post_init__()

    @property
    def label(self) -> str:
        return f"operator {self.name!r}"


def operator(
    kind: Kind,
    name: str | None = None,
    *,
    parameters: Mapping[str, Range] | None = None,
    pairs: bool = True,
    rules: Rules = None,
    default_under: Rules = None,
) -> Callable[[Callable[..., Any]], Operator]:
    """Declare a plain or `numba.njit` function as an operator. It changes the state, and returns nothing.

    move:       f(state, stop, other, params), with `other` near `stop`. Without `pairs`, `other` is `stop`.
    destroy:    f(state, stop, params) removes stops around `stop`.
    repair:     f(state, params) places the removed stops.
    crossover:  f(state, donor, params) takes over part of the other parent's assignment.

    An operator of the kind "fleet" is a plain function f(region, params). It returns other duties for the region's
    trucks, or None.

    `rules` names the rules that it serves, by default all. Under those it joins the defaults of its kind, unless
    `default_under` names fewer.
    """
    if callable(kind):
        raise PluginError(f'operator {describe(kind)[0]!r} needs its kind, as in @operator("move")')

    def declare(function: Callable[..., Any]) -> Operator:
        own_name, description = describe(function)
        named = name or own_name
        served, usual = (rule_names(f"operator {named!r}", given) for given in (rules, default_under))
        served = (FREE_RULE,) if kind == FLEET else served
        usual = tuple(rule for rule in usual if rule in served)
        return Operator(kind, named, function, dict(parameters or {}), description, served, pairs, usual)

    return declare


def choose(registered: Mapping[str, Part], kind: Kind, names: Names, rule: Rule) -> list[Operator]:
    """The named operators of a kind, or that kind's defaults under a rule."""
    of_kind = {name: one for name, one in registered.items() if isinstance(one, Operator) and one.kind == kind}
    for name in names or ():
        if name not in of_kind and name in registered:
            raise InputError(f"unknown {kind} operator {name!r}: it is of the kind {registered[name].kind}")
        if name not in of_kind:
            raise unknown(f"{kind} operator", name, of_kind)
        require_rule(f"operator {name!r}", of_kind[name].rules, rule)
    if names is None:
        return [operator for operator in of_kind.values() if rule in operator.default_under]
    return [of_kind[name] for name in dict.fromkeys(names)]
