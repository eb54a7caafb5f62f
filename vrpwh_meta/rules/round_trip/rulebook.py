"""The round-trip rule behind the interface."""

from collections.abc import Iterator

import numpy as np

from vrpwh_meta.problem.plan import Outing
from vrpwh_meta.rules.fixed_order.rulebook import FixedOrder
from vrpwh_meta.rules.fixed_order.state import FixedState
from vrpwh_meta.rules.round_trip.builder import round_trip_fault, round_trips, time_parked
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.state import register_state
from vrpwh_meta.support.arrays import Records

_NO_PATH = np.zeros(1, [("unused", np.int64)])[0]


class RoundTripState(FixedState):
    """Each anchor heads a linked list of its group."""


register_state(RoundTripState, f"{__package__}.kernels")


class RoundTrip(FixedOrder):
    """The paper's rule."""

    state_class = RoundTripState

    def fault_in(self, assignment: Assignment) -> str | None:
        return super().fault_in(assignment) or round_trip_fault(self.route, assignment)

    def schedule(self, assignment: Assignment) -> tuple[float, Iterator[Outing]]:
        return self.route.drive + time_parked(self.route, assignment), round_trips(self.problem.instance, assignment)

    def new_path(self) -> Records:
        return _NO_PATH


RULEBOOK = RoundTrip
