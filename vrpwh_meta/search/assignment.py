"""The encoding of a solution."""

import inspect
from typing import NamedTuple

import numpy as np

from vrpwh_meta.support.arrays import NOWHERE, Ints, Records
from vrpwh_meta.support.tuples import WithExtras


class _Assignment(NamedTuple):
    anchor: Ints
    helper: Ints


class Assignment(WithExtras, _Assignment):
    """Who serves each stop, with stops counted from 0. It unpacks into `anchor` and `helper`.

    `helper[stop]` is 0 for the driver, else the helper's number. `anchor[stop]` is the driver's stop from
    which that helper sets out, and a driver's stop is its own anchor. If the truck may drive on, the builder picks
    the meeting points, so a helper's stop may be its own anchor too.

    Where the order is free, `order` lists all the stops, and each person serves theirs in that order.

    Where the driver may walk loops, `parked_at[stop]` is the stop at which the truck stands while the driver serves
    this one, or NOWHERE for the depot. A stop that is on no loop has its own number. A stop on a loop has `helper` 0.
    Without `parked_at`, a lone driver gets the best loops for the order, and a crew's driver gets none.
    """

    _extras = ("order", "meetings", "parked_at")
    order: Ints | None = None
    parked_at: Ints | None = None
    meetings: Records = None  # Private: the meeting points that a search found for this very assignment.

    def differences(self, other: "Assignment") -> Ints:
        """The stops that the two assign differently, or with an order, that follow different stops or parkings."""
        if self.order is None or other.order is None:
            return np.flatnonzero((self.anchor != other.anchor) | (self.helper != other.helper))
        before, other_before = _served_before(self.order, self.helper), _served_before(other.order, other.helper)
        return np.flatnonzero(
            (before != other_before) | (self.helper != other.helper) | (_bases(self) != _bases(other))
        )


# numba goes by this when compiled code makes one.
Assignment.__signature__ = inspect.signature(_Assignment)  # type: ignore[attr-defined]


def _bases(assignment: Assignment) -> Ints:
    return np.arange(len(assignment.helper)) if assignment.parked_at is None else assignment.parked_at


def _served_before(order: Ints, helper: Ints) -> Ints:
    by_person = order[np.argsort(helper[order], kind="stable")]
    before = np.full(len(order), NOWHERE)
    before[by_person[1:]] = by_person[:-1]
    return before


def all_by_driver(count: int) -> Assignment:
    """The baseline."""
    return Assignment(np.arange(count, dtype=np.int64), np.zeros(count, np.int64))
