"""What operators, constraints and acceptance rules have in common: a named function with numbers for parameters."""

import inspect
import re
from collections.abc import Callable, Container, Iterable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from numbers import Integral
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted
from numpy.typing import ArrayLike

from vrpwh_meta.errors import InputError, PluginError
from vrpwh_meta.problem.rules import FREE_RULE, RULES, Rule
from vrpwh_meta.search.parameters import Range
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.validation import unknown

Rules = Rule | Iterable[Rule] | None
Data = Callable[[Any], ArrayLike]  # Of a route's instance, or of a region's pool.
Memory = int | str | Callable[[Any], int]  # A size, the name of the parameter that gives it, or a function of the same.

_LACKS = re.compile(r"has no attribute '(\w+)'|Unknown attribute '(\w+)' of type Module")
_FLOAT_INDEX = re.compile(r">>> (?:static_)?[gs]etitem\(.*, float64[,)]")

# Functions and their signatures. numba is slow to find that it has nothing to do, and every run would ask it.
_compiled: set[tuple[Any, Any]] = set()


@dataclass(frozen=True)
class Part:
    """A plain or jitted function that a search calls. The parts of a run share one set of names."""

    kind: str
    name: str
    function: Callable[..., Any]
    parameters: Mapping[str, Range] = field(default_factory=dict)
    description: str = ""
    rules: tuple[Rule, ...] = tuple(RULES)
    _: KW_ONLY
    data: Data | None = None
    memory: Memory | None = None

    def __post_init__(self) -> None:
        for key, span in self.parameters.items():
            if not isinstance(span, Range) or span.default is None:
                raise PluginError(f"{self.label}: parameter {key!r} needs a Range with a default")
        if not (self.data is None or callable(self.data)):
            raise PluginError(f"{self.label}: its data must be a function of the instance, not {self.data!r:.40}")
        named = isinstance(self.memory, str) and self.memory in self.parameters
        if not (self.memory is None or named or callable(self.memory) or _is_a_size(self.memory)):
            raise PluginError(
                f"{self.label}: memory must be a size or a parameter's name, or a function of the instance, "
                f"not {self.memory!r:.40}"
            )
        if self.compiled:
            self.function.targetoptions["nogil"] = True  # type: ignore[attr-defined]  # So that Ctrl-C is noticed.

    @property
    def label(self) -> str:
        """As messages name it."""
        return f"{self.kind} {self.name!r}"

    @property
    def compiled(self) -> bool:
        """Whether its function is jitted."""
        return is_jitted(self.function)

    def ranges(self, changes: Mapping[str, float], taken: Container[str] = ()) -> dict[str, Range]:
        """The parameters that are not taken, by their dotted names, with any changes for their defaults."""
        return {
            f"{self.name}.{key}": replace(span, default=changes.get(key, span.default))
            for key, span in self.parameters.items()
            if key not in taken
        }

    def values(self, changes: Mapping[str, float]) -> Floats:
        """The parameters' values, in the order of their declaration."""
        for key, value in changes.items():
            if key not in self.parameters:
                raise InputError(f"{self.label}: {unknown('parameter', key, self.parameters)}")
            if not self.allows(key, value):
                span = self.parameters[key]
                number = "a whole number" if span.whole else "a number"
                raise InputError(f"{self.label}: {key} must be {number} from {span.low} to {span.high}, not {value:g}")
        return np.array([changes.get(key, span.default) for key, span in self.parameters.items()], np.float64)

    def allows(self, key: str, value: float) -> bool:
        """Whether it has this parameter, with this value in its range."""
        span = self.parameters.get(key)
        return span is not None and span.low <= value <= span.high and not (span.whole and value != int(value))

    def params_for(self, changes: Mapping[str, float], instance: Any) -> Floats:
        """The `params` that the function is called with: its values, and then its data."""
        return np.append(self.values(changes), self.data_for(instance))

    def data_for(self, instance: Any) -> Floats:
        """What follows the parameters in `params`, on one route or pool."""
        found = () if self.data is None else self._ask("data", self.data, instance)
        with suppress(ValueError):
            if (numbers := np.asarray(found)).dtype.kind in "biuf":
                return numbers.astype(np.float64).ravel()
        raise PluginError(f"the data of {self.label} must be a list or an array of numbers, not {found!r:.40}")

    def memory_size(self, params: Floats, instance: Any) -> int:
        """How many floats its memory has."""
        if isinstance(self.memory, str):
            return max(0, int(params[list(self.parameters).index(self.memory)]))
        size = self._ask("memory", self.memory, instance) if callable(self.memory) else self.memory or 0
        if not _is_a_size(size):
            raise PluginError(f"the memory of {self.label} must be a whole number, 0 or more, not {size!r:.40}")
        return int(size)

    def _ask(self, what: str, function: Callable[[Any], Any], instance: Any) -> Any:
        try:
            return function(instance)
        except Exception as error:
            raise PluginError.raised_by(f"the {what} of {self.label}", error) from error

    def compile(self, signature: Any) -> None:
        """Compile a jitted function apart from its caller, so that a failure is laid at its own door."""
        function: Any = self.function
        if (function, signature) in _compiled:
            return
        wanted = "nothing" if signature.return_type == numba.void else "a number"
        returns = PluginError(f"{self.label} must return {wanted}")
        try:
            with clock.uncounted():
                function.compile(signature)
        except Exception as error:
            raise (returns if "No conversion from" in str(error) else self.blame(error)) from error
        if function.overloads[signature.args].signature.return_type != signature.return_type:
            raise returns
        _compiled.add((function, signature))

    def blame(self, error: BaseException) -> PluginError:
        """The one-line form of an exception in its function."""
        if isinstance(error, PluginError):
            return PluginError(str(error))
        if "vrpwh_meta.rules." in str(error) and (lacks := _LACKS.search(str(error))):
            return PluginError(
                f"{self.label} calls toolkit.{lacks[1] or lacks[2]}, which needs a free order: "
                f'declare it with rules="{FREE_RULE}"'
            )
        if isinstance(error, IndexError) and "only integers" in str(error):
            return PluginError(f"{self.label} indexes an array with a text or a float. `params` goes by position")
        if _FLOAT_INDEX.search(str(error)):
            return PluginError(f"{self.label} uses a float as a stop or an index. Convert it, as in int(params[0])")
        return PluginError.raised_by(self.label, error)


def _is_a_size(size: Any) -> bool:
    return isinstance(size, Integral) and int(size) >= 0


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
        hint = f". Give --rule {served[0]}" if len(served) == 1 else ""
        raise InputError(f"{plugin} does not serve the {rule} rule, only: {', '.join(served) or '(none)'}{hint}")


def describe(function: Any) -> tuple[str, str]:
    """A plugin's default name, and the first line of its docstring."""
    while isinstance(function, partial):
        function = function.func
    name = getattr(function, "__name__", type(function).__name__)
    return name.strip("_").replace("_", "-"), (inspect.getdoc(function) or "").partition("\n")[0]
