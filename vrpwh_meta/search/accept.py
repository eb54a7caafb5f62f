"""Acceptance rules. A plugin is asked before each trial. A function of the temperature is asked once per iteration."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numba
import numpy as np
from numba.core.errors import NumbaError
from numba.extending import is_jitted

from vrpwh_meta.errors import PluginError
from vrpwh_meta.jit.dispatcher import Kernel
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import Rule
from vrpwh_meta.search.parameters import Range
from vrpwh_meta.search.parts import Memory, Part, Rules, describe, require_rule, rule_names
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.validation import unknown

# A plugin's memory follows these two cells, from which the loops fill in its trials.
TRIALS, LEAST, OWN = 0, 1, 2

_NO_VERDICT = "must return a number: the most by which the trial may raise the score"


class Trial(NamedTuple):
    """What an acceptance rule knows before a trial. A score is the makespan, plus what the search adds for faults.

    Attributes:
        number: How many trials came before, since the search last started afresh.
        current: The score of the present solution.
        best: The least score in that time.
        temperature: That of the cooling schedule, in the instance's unit of time.
    """

    number: int
    current: float
    best: float
    temperature: float


@dataclass(frozen=True)
class Acceptance(Part):
    """A function that says by how much a trial may raise the score and still be kept."""

    @property
    def label(self) -> str:
        return f"acceptance rule {self.name!r}"

    def compile(self, signature: Any) -> None:
        if not isinstance(self.function, Kernel) and signature.args not in self.function.overloads:  # type: ignore[attr-defined]
            # Compiled for its signature, True would pass for an allowance of 1.
            probe: Any = numba.njit(self.function.py_func)  # type: ignore[attr-defined]
            with suppress(NumbaError):
                probe.compile(signature.args)
                if isinstance(probe.nopython_signatures[0].return_type, numba.types.Boolean):
                    raise PluginError(f"{self.label} {_NO_VERDICT}")
        super().compile(signature)

    def new_memory(self, params: Floats, instance: Instance) -> Floats:
        """Zeros, after the loops' own cells."""
        return np.zeros(OWN + self.memory_size(params, instance))


def acceptance(
    name: str | None = None,
    *,
    parameters: Mapping[str, Range] | None = None,
    memory: Memory = 0,
    rules: Rules = None,
) -> Callable[[Callable[..., float]], Acceptance]:
    """Declare a plain or `numba.njit` function f(state, trial, memory, params) as an acceptance rule.

    It is asked before each trial, and returns the most by which that may raise the score and still be kept. `memory`
    is the size of an array of floats that is its own and starts as zeros. It may also be the name of the parameter that
    gives the size, or a function of the instance, such as `len`.
    """
    if callable(name):
        raise PluginError(f"acceptance rule {describe(name)[0]!r} needs parentheses, as in @acceptance()")

    def declare(function: Callable[..., float]) -> Acceptance:
        own_name, description = describe(function)
        named, ranges = name or own_name, dict(parameters or {})
        served = rule_names(f"acceptance rule {named!r}", rules)
        checked = function if is_jitted(function) else partial(_plain_allowance, named, function)
        return Acceptance("acceptance", named, checked, ranges, description, served, memory=memory)

    return declare


def _plain_allowance(name: str, function: Callable[..., Any], *args: Any) -> float:
    if isinstance(allowance := function(*args), bool) or not isinstance(allowance, Real):
        raise PluginError(f"acceptance rule {name!r} {_NO_VERDICT}")
    return float(allowance)


class Allowance(NamedTuple):
    """A change for the worse is kept if it is at most threshold + temperature × (an exponential draw)."""

    temperature: float = 0.0
    threshold: float = 0.0


@runtime_checkable
class AcceptanceRule(Protocol):
    """Turns the temperature of the cooling schedule, in the instance's time unit, into an allowance."""

    def __call__(self, temperature: float, /) -> Allowance: ...


def metropolis(temperature: float) -> Allowance:
    """Keep a change for the worse with probability exp(-change / temperature)."""
    return Allowance(temperature=temperature)


def threshold(temperature: float) -> Allowance:
    """Keep whatever is worse by no more than the temperature."""
    return Allowance(threshold=temperature)


def descent(temperature: float) -> Allowance:
    """Keep only what is no worse."""
    return Allowance()


ACCEPTANCE_RULES: dict[str, AcceptanceRule] = {rule.__name__: rule for rule in (metropolis, threshold, descent)}


def acceptance_named(parts: Mapping[str, Part], name: str, rule: Rule) -> AcceptanceRule | Acceptance:
    """One of the three above, or a plugin."""
    plugins = {name: part for name, part in parts.items() if isinstance(part, Acceptance)}
    if name in plugins:
        require_rule(plugins[name].label, plugins[name].rules, rule)
        return plugins[name]
    if name not in ACCEPTANCE_RULES:
        raise unknown("acceptance rule", name, [*ACCEPTANCE_RULES, *plugins])
    return ACCEPTANCE_RULES[name]
