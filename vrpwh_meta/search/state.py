"""What every rule's state has in common, and how code that serves all rules reaches one rule's kernels.

A state is a solution under search. Changes are tentative until kept, and are costed only where they act. Each rule
has a class of its own, with at least these fields:

    route   `stops` (each with `service` and `eligible`), `helpers` and `scale`
    notes   by stop, with the bits `listed`
    lists   rows of distinct items, each after its length
    totals  `cursor`, `effort` and `doing`, for the loops, and the count of `keeps`
    dice
"""

import importlib
from abc import ABCMeta
from collections.abc import Callable
from functools import cache
from types import ModuleType
from typing import TYPE_CHECKING, Any

from numba import from_dtype, types
from numba.extending import lower_builtin, type_callable

from vrpwh_meta.jit import kernel
from vrpwh_meta.search.dice import uniform
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import NOWHERE

if TYPE_CHECKING:
    State = Any
else:

    class State(metaclass=ABCMeta):  # noqa: B024 - The rules register their classes.
        """Operators read and change it through `vrpwh_meta.toolkit`. Its fields are private."""


REMOVED = 0  # The row of `lists` that a destroy operator hands to a repair operator.

_modules: dict[Any, str] = {}


def register_state(state_class: type, module: str, dtype: Any = None) -> None:
    """Name the module with the kernels for a named tuple, or for a record of this dtype."""
    State.register(state_class)
    _modules[state_class] = _modules[state_class if dtype is None else from_dtype(dtype)] = module


def kernels_of(state: State) -> Any:
    """The kernels of a state's rule. Compiled code settles this by the type, so it compiles only the rule in use."""
    state_class: type = type(state)
    return _module(state_class)


@cache
def _module(key: Any) -> ModuleType:
    with clock.uncounted():
        return importlib.import_module(_modules[key])


@type_callable(kernels_of)
def _type_kernels_of(context: Any) -> Callable[[Any], Any]:
    def typer(state: Any) -> Any:
        key = getattr(state, "instance_class", state)
        return types.Module(_module(key)) if key in _modules else None

    return typer


@lower_builtin(kernels_of, types.Any)
def _lower_kernels_of(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return context.get_dummy_value()


@kernel(inline=True)
def enlist(state: State, row: int, item: int) -> bool:
    """Add an item to a list, and say whether it is new there."""
    if state.notes[item].listed & 1 << row:
        return False
    state.notes[item].listed |= 1 << row
    state.lists[row, 0] += 1
    state.lists[row, state.lists[row, 0]] = item
    return True


@kernel(inline=True)
def clear(state: State, row: int) -> None:
    """Empty a list."""
    for index in range(1, state.lists[row, 0] + 1):
        state.notes[state.lists[row, index]].listed &= ~(1 << row)
    state.lists[row, 0] = 0


@kernel(inline=True)
def tolerance(state: State) -> float:
    """Changes in cost below this are rounding."""
    return 1e-8 * state.route.scale


@kernel(inline=True)
def stop_count(state: State) -> int:
    """How many stops the route has."""
    return state.totals.stops


@kernel(inline=True)
def require_stop(state: State, stop: int) -> None:
    """Compiled code has no bounds checks, so every way in makes this one."""
    if not 0 <= stop < stop_count(state):
        raise IndexError("there is no such stop")


@kernel(inline=True)
def helper_count(state: State) -> int:
    """How many helpers ride along. They count from 1."""
    return state.route.helpers


@kernel(inline=True)
def service(state: State, stop: int) -> float:
    """A stop's service time."""
    require_stop(state, stop)
    return state.route.stops[stop].service


@kernel(inline=True)
def is_eligible(state: State, stop: int) -> bool:
    """Whether a helper may serve a stop."""
    require_stop(state, stop)
    return state.route.stops[stop].eligible


@kernel(inline=True)
def mate_of(state: State, stop: int) -> int:
    """Some other stop of the same group, or NOWHERE."""
    require_stop(state, stop)
    anchor = kernels_of(state).anchor_of(state, stop)
    return kernels_of(state).next_in_group(state, stop) if anchor == stop else anchor


@kernel(inline=True)
def services_of_group(state: State, anchor: int) -> float:
    """The sum of a group's service times."""
    services, member = 0.0, anchor
    while member != NOWHERE:
        services += service(state, member)
        member = kernels_of(state).next_in_group(state, member)
    return services


@kernel(inline=True)
def random_nearby(state: State, stop: int) -> int:
    """A random nearby stop, more often a close one. On a route of one stop, the stop itself."""
    require_stop(state, stop)
    count = kernels_of(state).nearby_count(state, stop)
    return kernels_of(state).nearby(state, stop, int(count * random(state) ** 2)) if count else stop


@kernel(inline=True)
def random(state: State) -> float:
    """A number in [0, 1) from the run's own generator, which keeps the run reproducible."""
    return uniform(state.dice)


@kernel(inline=True)
def removed_count(state: State) -> int:
    """How many stops the destroy operator removed."""
    return state.lists[REMOVED, 0]


@kernel(inline=True)
def removed(state: State, index: int) -> int:
    """One of those stops. It stays on the list when it is placed again."""
    if not 0 <= index < removed_count(state):
        raise IndexError("there is no removed stop with that index")
    return state.lists[REMOVED, index + 1]
