"""A solution as a table with a row for each stop: making its rows, and reading an assignment off it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vrpwh_meta.rules.reroute.data.state import DRIVER
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.support.arrays import NOWHERE, Records


class Member(NamedTuple):
    """A stop of a group, who serves it, and any loop that it is on."""

    stop: int
    helper: int
    base: int = 0
    loop: int = 0


def rows_of(members: Sequence[Member], leave: int, rejoin: int) -> list[tuple[int, ...]]:
    """One group's rows. Its members come lane by lane."""
    return [
        (stop, helper, not row, leave, rejoin, base, loop) for row, (stop, helper, base, loop) in enumerate(members)
    ]


def assignment_in(table: Records) -> Assignment:
    """A helper's stop has the driver's first stop of its group for an anchor, if there is one."""
    order, firsts = table["stop"].copy(), np.flatnonzero(table["opens"])
    heads = table[firsts[np.cumsum(table["opens"]) - 1]]
    anchor, helper = np.empty_like(order), np.empty_like(order)
    anchor[order] = np.where((table["helper"] != DRIVER) & (heads["helper"] == DRIVER), heads["stop"], order)
    helper[order] = table["helper"]
    parked_at = None
    if table["loop"].any():
        parked_at = np.empty_like(order)
        parked_at[order] = np.where(
            table["loop"] == 0, order, np.where(table["base"] < len(order), table["base"], NOWHERE)
        )
    return Assignment(anchor, helper, order, table, parked_at)


def served_after_loops(table: Records) -> Iterator[tuple[int, int]]:
    """For each stop that is served only after loops from there: the first row of those loops, and its own row."""
    group = np.cumsum(table["opens"])
    is_free = ~np.isin(group, group[table["helper"] != DRIVER])
    on_a_free_loop = is_free & (table["loop"] != 0)
    for row in np.flatnonzero(is_free & (table["loop"] == 0)).tolist():
        first = row
        while first and on_a_free_loop[first - 1] and table["base"][first - 1] == table["stop"][row]:
            first -= 1
        if first < row:
            yield first, row
