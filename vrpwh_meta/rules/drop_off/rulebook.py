"""The drop-off rule behind the interface."""

from collections.abc import Iterator

import numpy as np

from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Outing
from vrpwh_meta.rules.drop_off.stretches import LONGEST_STRETCH, cut_into_stretches, new_path
from vrpwh_meta.rules.fixed_order.rulebook import FixedOrder
from vrpwh_meta.rules.fixed_order.state import SLOT, FixedState
from vrpwh_meta.rules.round_trip.builder import round_trip_fault, round_trips, time_parked
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.state import register_state
from vrpwh_meta.support.arrays import Records


class DropOffState(FixedState):
    """The route is cut into stretches."""


register_state(DropOffState, f"{__package__}.kernels")


class DropOff(FixedOrder):
    """Round trips are legal here too, and can win by crossing the depot or by interleaving."""

    state_class = DropOffState

    def schedule(self, assignment: Assignment) -> tuple[float, Iterator[Outing]]:
        route, instance = self.route, self.problem.instance
        slots, path = np.zeros(self.count, SLOT), self.new_path()
        slots["helper"] = assignment.helper
        moving = cut_into_stretches(route, slots, path, 0, self.count, LONGEST_STRETCH)
        if round_trip_fault(route, assignment) is None and (parked := time_parked(route, assignment)) <= moving:
            return route.drive + parked, round_trips(instance, assignment)
        return route.drive + moving, _drop_offs(instance, assignment, path)

    def new_path(self) -> Records:
        return new_path(self.route)


def _drop_offs(instance: Instance, assignment: Assignment, path: Records) -> Iterator[Outing]:
    ids, helpers, firsts = instance.ids, assignment.helper.tolist(), path["first"].tolist()
    quicker_on_foot = instance.walk < instance.drive
    cuts = [len(ids)]
    while cuts[-1] > 0:
        cuts.append(firsts[cuts[-1]])
    for first, end in zip(cuts[:0:-1], cuts[-2::-1], strict=True):
        leave = None if first == 0 and quicker_on_foot[0] else ids[first]
        rejoin = None if end == len(ids) and quicker_on_foot[-1] else ids[end - 1]
        for helper in sorted(set(helpers[first:end]) - {0}):
            yield Outing(helper, leave, tuple(ids[s] for s in range(first, end) if helpers[s] == helper), rejoin)


RULEBOOK = DropOff
