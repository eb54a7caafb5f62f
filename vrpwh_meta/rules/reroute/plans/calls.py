"""From a table of meetings to a plan's calls and outings, and back."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from vrpwh_meta.errors import InputError
from vrpwh_meta.problem.instance import Instance
from vrpwh_meta.problem.plan import Call, Outing, Plan
from vrpwh_meta.rules.reroute.data.state import DRIVER, MEETING
from vrpwh_meta.rules.reroute.data.ways import Ways
from vrpwh_meta.rules.reroute.plans.tables import Member, rows_of
from vrpwh_meta.support.arrays import Records


class _Truck:
    """The calls so far. The truck stays in one call for as long as it stays in one place."""

    def __init__(self, instance: Instance, ways: Ways) -> None:
        self._names, self._ways, self._place = [*instance.ids, None, None], ways, len(instance)
        self.calls = [Call(None)]
        self._looped = False  # Whether the driver's last work was a loop from where the truck stands.

    def go(self, place: int) -> int:
        """Drive to a place by the quickest way, and return the position of the call there."""
        while self._place != place or self.calls[-1].break_:  # Nothing follows the break in its own call.
            self._call_at(place if self._place == place else int(self._ways.first_hop[self._place, place]))
        return len(self.calls) - 1

    def _call_at(self, place: int) -> None:
        self._looped = self._looped and place == self._place
        self._place = place
        self.calls.append(Call(self._names[place], home=place == len(self._names) - 1))

    def rest(self, place: int | None) -> None:
        """Take the break here, or after a drive to a place."""
        call = self.go(self._place if place is None else place)
        self.calls[call] = self.calls[call]._replace(break_=True)
        self._looped = False  # A new call follows in any case.

    def serve(self, stop: int) -> None:
        """Drive to a stop, and have the driver serve it. After a loop from there, that takes a new call."""
        if self._looped and self._place == stop:
            self._call_at(stop)
        self.calls[self.go(stop)] = Call(self._names[stop], serve=True)
        self._looped = False

    def loop(self, base: int, stops: list[int]) -> Outing:
        """Drive to a place, and have the driver walk to some stops and back."""
        call = self.go(base)
        self._looped = True
        name = self._names[base]
        return Outing(DRIVER, name, tuple(str(self._names[stop]) for stop in stops), name, (call, call))

    def finished(self) -> tuple[Call, ...]:
        """Drive home, and give all the calls."""
        last = len(self.calls) - 1 if self._place == self._ways.home else self.go(self._ways.home)
        return (*self.calls[: max(1, last)], Call(None, break_=last > 0 and self.calls[last].break_))


def calls_and_outings(
    instance: Instance, ways: Ways, table: Records, gap: int, on_arrival: bool
) -> tuple[tuple[Call, ...], tuple[Outing, ...]]:
    """The plan that the running cost stands for. The break follows `gap` groups, before the drive or on arrival."""
    truck, outings = _Truck(instance, ways), []
    for number, group in enumerate([*_groups(table), None]):
        if number == gap:
            truck.rest((ways.home if group is None else int(group["leave"][0])) if on_arrival else None)
        if group is None:
            break
        leave = truck.go(int(group["leave"][0]))
        loops = []
        for base, stops, on_foot in _drivers_work(group):
            if on_foot:
                loops.append(truck.loop(base, stops))
            else:
                truck.serve(base)
        rejoin = truck.go(int(group["rejoin"][0]))
        for helper in sorted(set(group["helper"].tolist()) - {DRIVER}):
            serve = tuple(instance.ids[stop] for stop in group["stop"][group["helper"] == helper].tolist())
            outings.append(Outing(helper, truck.calls[leave].at, serve, truck.calls[rejoin].at, (leave, rejoin)))
        outings += loops
    return truck.finished(), tuple(outings)


def _groups(table: Records) -> Iterator[Records]:
    return (table[first:end] for first, end in pairwise([*np.flatnonzero(table["opens"]).tolist(), len(table)]))


def _drivers_work(group: Records) -> Iterator[tuple[int, list[int], bool]]:
    """Each loop, and each stop on none: where the truck stands, the stops, and whether the driver walks to them."""
    rows = group[["stop", "base", "loop"]][group["helper"] == DRIVER].tolist()
    for (base, loop), together in groupby(rows, lambda row: row[1:] if row[2] else (row[0], 0)):
        yield base, [stop for stop, _, _ in together], loop != 0


def require_ways(instance: Instance, ways: Ways, table: Records) -> None:
    """Refuse a solution that goes where there is no way."""
    here = len(instance)
    for group in _groups(table):
        leave, rejoin = group["leave"][0], group["rejoin"][0]
        work = list(_drivers_work(group))
        paths = [(ways.drive, [here, leave, *(base for base, _, _ in work), rejoin, ways.home])]
        paths += [(ways.walk, [base, *stops, base]) for base, stops, on_foot in work if on_foot]
        for helper in set(group["helper"].tolist()) - {DRIVER}:
            paths.append((ways.walk, [leave, *group["stop"][group["helper"] == helper], rejoin]))
        for times, path in paths:
            if (times[path[:-1], path[1:]] >= ways.no_way).any():
                name = instance.ids[group["stop"][np.argmin(ways.drivable[group["stop"]])]]
                raise InputError(
                    f"{instance.name}: no plan was found that gets to {name!r} and back, for lack of ways. "
                    "If there is one, --method auto with more time may find it"
                )
        here = rejoin


def with_calls(instance: Instance, ways: Ways, plan: Plan) -> tuple[tuple[Call, ...], tuple[Outing, ...]]:
    """A fixed-order plan's truck, which calls at every stop in the listed order, and its outings."""
    truck, own, position = _Truck(instance, ways), set(plan.driver), {}
    for stop, name in enumerate(instance.ids):
        position[name] = truck.go(stop)
        if name in own:
            truck.serve(stop)
    calls = truck.finished()

    def ends(outing: Outing) -> tuple[int, int]:
        return position.get(outing.leave or "", 0), position.get(outing.rejoin or "", len(calls) - 1)

    return calls, tuple(outing._replace(calls=ends(outing)) for outing in plan.outings)


def table_of(instance: Instance, ways: Ways, plan: Plan) -> Records:
    """A legal plan's groups. Helpers whose outings overlap get one group, so that they leave and rejoin together."""
    truck, index = plan.truck or (), {name: stop for stop, name in enumerate(instance.ids)}
    places = [index.get(call.at or "", ways.home if call.home else len(instance)) for call in truck[:-1]] + [ways.home]
    spans: list[tuple[int, int, list[Outing]]] = []
    helped = (outing for outing in plan.outings if outing.serve and outing.helper != DRIVER)
    for outing in sorted(helped, key=lambda outing: outing.calls or ()):
        leave, rejoin = outing.calls or (0, 0)
        first, last, together = spans[-1] if spans else (-1, -1, [])
        if (leave < last or (leave, rejoin) == (first, last)) and all(
            other.helper != outing.helper for other in together
        ):
            spans[-1] = first, max(last, rejoin), [*together, outing]
        else:
            spans.append((max(leave, last), max(rejoin, last), [outing]))

    work = _work_by_call(plan, places, index)
    waiting = sorted(work, reverse=True)
    rows = []
    for leave, rejoin, together in [*spans, (len(truck), len(truck), [])]:
        while waiting and waiting[-1] < leave:
            call = waiting.pop()
            rows += rows_of(work[call], places[call], places[call])
        members = []
        while waiting and waiting[-1] <= rejoin:
            members += work[waiting.pop()]
        members += [Member(index[name], outing.helper) for outing in sorted(together) for name in outing.serve]
        rows += rows_of(members, places[leave], places[rejoin]) if members else []
    return np.array(rows, MEETING)


def _work_by_call(plan: Plan, places: list[int], index: dict[str, int]) -> dict[int, list[Member]]:
    """The driver's stops at each call that has any, in the order of serving."""
    work = defaultdict[int, list[Member]](list)
    for number, call in enumerate(plan.truck or ()):
        if call.serve:
            work[number].append(Member(places[number], DRIVER))
    for loop in plan.loops:
        number = (loop.calls or (0, 0))[0]
        for name in loop.serve:
            work[number].append(Member(index[name], DRIVER, places[number], index[loop.serve[0]] + 1))
    return work
