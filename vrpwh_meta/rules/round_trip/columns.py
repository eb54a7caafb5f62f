"""Round-trip groups as the columns of a set-packing model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from vrpwh_meta.rules.fixed_order.route import Route
from vrpwh_meta.rules.fixed_order.state import SLOT
from vrpwh_meta.rules.round_trip.groups import link_groups
from vrpwh_meta.rules.round_trip.pricing import Pricing
from vrpwh_meta.search.assignment import Assignment, all_by_driver
from vrpwh_meta.support.arrays import Floats, Ints


@dataclass(frozen=True)
class Columns:
    """Groups laid end to end, each with its anchor first, and the time that each saves."""

    sizes: Ints
    stops: Ints
    helpers: Ints
    savings: Floats

    @classmethod
    def priced(cls, pricing: Pricing) -> "Columns":
        """The groups that a pricing pass found."""
        starts = pricing.starts[: pricing.tally["columns"] + 1]
        helpers = np.ones(starts[-1], np.int64)
        helpers[starts[:-1]] = 0
        return cls(np.diff(starts), pricing.members[: starts[-1]], helpers, pricing.savings[: len(starts) - 1])

    @classmethod
    def used_by(cls, route: Route, assignment: Assignment) -> "Columns":
        """The groups of an assignment that save time."""
        slots = np.zeros(len(route.stops), SLOT)
        link_groups(route, assignment.anchor, assignment.helper, slots)
        order = np.lexsort((assignment.helper, assignment.anchor))
        anchors = assignment.helper == 0
        services = np.bincount(assignment.anchor, route.stops["service"], len(slots))
        sizes = np.bincount(assignment.anchor, minlength=len(slots))
        groups = cls(sizes[anchors], order, assignment.helper[order], (services - slots["dwell"])[anchors])
        return groups.select(groups.savings > 0)

    @classmethod
    def joined(cls, parts: Sequence["Columns"]) -> "Columns":
        """All the groups of the parts, in order."""
        fields = zip(*((part.sizes, part.stops, part.helpers, part.savings) for part in parts), strict=True)
        return cls(*map(np.concatenate, fields))

    def __len__(self) -> int:
        return len(self.sizes)

    @property
    def starts(self) -> Ints:
        """Where each group begins in `stops`."""
        return np.cumsum(self.sizes) - self.sizes

    def total(self, per_stop: Floats) -> Floats:
        """The sum of a figure over each group's stops."""
        return np.add.reduceat(per_stop[self.stops], self.starts) if len(self) else np.zeros(0)

    def select(self, wanted: np.ndarray) -> "Columns":
        """The groups that a mask picks."""
        entries = np.repeat(wanted, self.sizes)
        return Columns(self.sizes[wanted], self.stops[entries], self.helpers[entries], self.savings[wanted])

    def distinct(self) -> "Columns":
        """Of the groups with the same stops, only the one that saves most, or the first such."""
        # A sum of random marks tells sets apart. A clash would only lose a column, so no proof uses this.
        marks = np.floor(np.random.default_rng(0).random(self.stops.max(initial=0) + 1) * 2.0**44)
        order = np.argsort(-self.savings, kind="stable")
        _, firsts = np.unique(self.total(marks)[order], return_index=True)
        wanted = np.zeros(len(self), bool)
        wanted[order[firsts]] = True
        return self.select(wanted)

    def pack(self, preference: Floats, count: int) -> Assignment:
        """Take groups in order of positive preference, as long as they share no stop."""
        assignment, taken = all_by_driver(count), np.zeros(count, bool)
        starts = self.starts
        for column in np.argsort(-preference, kind="stable")[: np.count_nonzero(preference > 0)].tolist():
            entries = slice(starts[column], starts[column] + self.sizes[column])
            stops = self.stops[entries]
            if not taken[stops].any():
                taken[stops], assignment.anchor[stops], assignment.helper[stops] = True, stops[0], self.helpers[entries]
        return assignment
