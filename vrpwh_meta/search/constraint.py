"""What a constraint is, how one is declared, and how compiled code gets to call it."""

import ctypes
import math
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike

from vrpwh_meta.errors import PluginError
from vrpwh_meta.jit.addresses import FLOATS, Callback, address_of
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.search.parameters import Range
from vrpwh_meta.search.parts import Part, describe
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Floats, Records

MOST_CONSTRAINTS = 64
COMPILED_EFFORT, PLAIN_EFFORT = 4, 1000  # For each stop. With plain Python a batch must end sooner.

# A row of a state's `constraints`. `price` is NaN for a hard one, and `asked` stays set if it fails.
CONSTRAINT = np.dtype(
    [(name, np.int64) for name in ("function", "params", "count", "effort", "asked")]
    + [("price", np.float64), ("value", np.float64)],
    align=True,
)


@dataclass(frozen=True)
class Constraint(Part):
    """A function that says how far a state is from meeting a condition."""

    price: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.compiled:  # It is asked seldom enough to afford this.
            self.function.targetoptions["boundscheck"] = True  # type: ignore[attr-defined]


def constraint(
    name: str | None = None,
    *,
    parameters: Mapping[str, float] | None = None,
    price: float | None = None,
    data: Callable[[Instance], ArrayLike] | None = None,
) -> Callable[[Callable[..., float]], Constraint]:
    """Declare a plain or `numba.njit` function f(state, params) as a constraint, for the reroute rule.

    It returns how far the plan is from meeting it, and 0 if it does. Plans rank by the sum of that excess before all
    else. With a `price` it is a cost: each unit then counts as so much makespan. `parameters` gives the default of
    each number in `params`. `data` is called with each route's instance, and the numbers that it returns follow those.
    """
    if callable(name):
        raise PluginError(f"constraint {describe(name)[0]!r} needs parentheses, as in @constraint()")

    def declare(function: Callable[..., float]) -> Constraint:
        own_name, description = describe(function)
        named, ranges = name or own_name, dict[str, Range]()
        if price is not None and not (isinstance(price, Real) and 0 <= price < math.inf):
            raise PluginError(f"constraint {named!r}: its price must be a number of seconds, 0 or more, not {price!r}")
        for key, default in (parameters or {}).items():
            if not isinstance(default, Real) or math.isnan(default):
                raise PluginError(f"constraint {named!r}: parameter {key!r} needs a number, not {default!r}")
            ranges[key] = Range(-math.inf, math.inf, default)
        return Constraint("constraint", named, function, ranges, description, (FREE_RULE,), price, data=data)

    return declare


class Constraints:
    """The constraints of one run, each with its `params`."""

    def __init__(self, bound: Iterable[tuple[Constraint, Floats]] = ()) -> None:
        self._bound = list(bound)
        self._memories: list[weakref.ref[Records]] = []
        self._raised: BaseException | None = None
        if len(self) > MOST_CONSTRAINTS:
            raise PluginError(f"there are {len(self)} constraints, and the limit is {MOST_CONSTRAINTS}")

    def __len__(self) -> int:
        return len(self._bound)

    def __iter__(self) -> Iterator[tuple[Constraint, Floats]]:
        return iter(self._bound)

    def bind(self, memory: Records, state_type: Any) -> object:
        """Fill in the table of the state in an array of one. Returns what must live as long as that does."""
        callees: list[object] = [self]
        self._memories = [*(one for one in self._memories if one() is not None), weakref.ref(memory)]
        for row, (one, params) in zip(memory["constraints"][0], self._bound, strict=False):
            if one.compiled:
                one.compile(signature := numba.float64(state_type, FLOATS))
                row["function"], row["effort"] = address_of(one.function, signature), COMPILED_EFFORT
            else:
                callees.append(callback := self._callback(one, params, self._memories[-1]))
                row["function"], row["effort"] = ctypes.cast(callback, ctypes.c_void_p).value, PLAIN_EFFORT
            row["params"], row["count"] = params.ctypes.data, len(params)
            row["price"] = math.nan if one.price is None else one.price
        return callees

    def _callback(self, one: Constraint, params: Floats, memory: Any) -> Any:
        def call(result: Any) -> int:
            result[0] = math.nan  # Which makes the kernel raise, since an exception cannot pass through it.
            try:
                value = one.function(memory()[0], params)
                if not isinstance(value, Real | np.bool_):
                    raise PluginError(f"{one.label} must return a number, not {value!r:.40}")
                result[0] = float(value)
            except BaseException as error:
                self._raised = error
            return 0

        return Callback(call)

    def values_in(self, state: State) -> dict[str, float]:
        """What each returned when it was last asked."""
        return {one.name: float(row["value"]) for (one, _), row in zip(self._bound, state["constraints"], strict=False)}

    def unanswered(self) -> tuple[Constraint, float] | None:
        """The one that is running or has failed, if any, with its last value."""
        for memory in (one() for one in self._memories):
            for (one, _), row in zip(self._bound, () if memory is None else memory["constraints"][0], strict=False):
                if row["asked"]:
                    return one, float(row["value"])
        return None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """A context in which a constraint's failure is laid at its door, whatever was running around it."""
        try:
            yield
        except Exception as error:
            if (failed := self.unanswered()) is None:
                raise
            (one, value), cause = failed, self._raised or error
            if self._raised is not None and (isinstance(cause, PluginError) or not isinstance(cause, Exception)):
                raise cause from None
            if self._raised is None and not value >= 0:
                raise PluginError(f"{one.label} must return 0 or more, and returned {value:g}") from None
            while isinstance(cause, PluginError) and cause.__cause__ is not None:
                cause = cause.__cause__
            raise one.blame(cause) from cause
