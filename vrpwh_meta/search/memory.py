"""Lets the loops call an operator that has a memory. They pass on one array, so that holds the memory too."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numba
import numpy as np

from vrpwh_meta.search.operator import Operator
from vrpwh_meta.search.state import State
from vrpwh_meta.support.arrays import Floats


def packed(operator: Operator, memory: Floats, params: Floats) -> tuple[Operator, Floats]:
    """The operator as one with no memory, and its `params`: where the memory ends, the memory, and its own."""
    unpacking = _compiled if operator.compiled else _unpacking
    function = unpacking(operator.kind, operator.function)
    return replace(operator, function=function, memory=None), np.concatenate([[1 + len(memory)], memory, params])


@cache
def _compiled(kind: str, function: Any) -> Callable[..., Any]:
    return numba.jit(**function.targetoptions)(_unpacking(kind, function))


def _unpacking(kind: str, function: Callable[..., Any]) -> Callable[..., Any]:
    def move(state: State, stop: int, other: int, cells: Floats) -> Any:
        return function(state, stop, other, cells[1 : int(cells[0])], cells[int(cells[0]) :])

    def destroy_or_cross(state: State, stop_or_donor: Any, cells: Floats) -> Any:
        return function(state, stop_or_donor, cells[1 : int(cells[0])], cells[int(cells[0]) :])

    def repair(state: State, cells: Floats) -> Any:
        return function(state, cells[1 : int(cells[0])], cells[int(cells[0]) :])

    return {"move": move, "repair": repair}.get(kind, destroy_or_cross)  # type: ignore[return-value]
