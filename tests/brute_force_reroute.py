"""The exact optimum of a tiny instance under a free order, from the rules alone, in plain Python.

It is a label-setting search over the crew's days. Starting later never helps, since service never starts sooner for
it, so a day that is behind another on every clock and no less late is dropped. Two kinds of legal step are never
tried for the same reason: a second call at the same place without a drive, and an outing with no stops. The one
exception is a second call that serves its stop after the driver's loops from there.
"""

import heapq
import itertools
import operator
from math import inf, isnan, nan
from typing import NamedTuple

from vrpwh_meta import Outing, Plan
from vrpwh_meta.problem.plan import Call

ABOARD = -1
ROUNDING = 1e-9


class Helper(NamedTuple):
    place: int  # The last stop of the outing that is under way, or ABOARD.
    clock: float  # When that stop is done, or when a new outing could start.
    number: int
    walked: float = 0.0  # In the day.
    worked: float = 0.0  # In the outing that is under way.


class Day(NamedTuple):
    """A day so far, in the middle of a call. An outing's stops count as served from the moment that it leaves."""

    lateness: float
    leaves: float  # The earliest that the truck can.
    arrived: float
    place: int
    unserved: frozenset
    helpers: tuple
    steps: tuple
    parked: bool = False
    rested: bool = False
    done: float = 0.0  # When the driver is free to walk a loop from this call.
    looped: bool = False  # Whether the driver has walked one, after which the call cannot serve.
    walked: float = 0.0  # By the driver.


class Search:
    def __init__(
        self, instance, carry, handover, carry_load, park=0, max_outing=inf, max_walk=inf, rest=None, loops=False
    ):
        """`rest` is the break's length, and when its window opens and closes."""
        own = [nan] * len(instance) if instance.park is None else instance.park.tolist()
        self.park = [0.0, *(park if isnan(time) else time for time in own), 0.0]
        self.loops = loops
        self.max_outing, self.max_walk, self.rest = max_outing + ROUNDING, max_walk + ROUNDING, rest
        self.drive, self.walk = instance.travel.drive.tolist(), instance.travel.walk.tolist()
        self.service = [0.0, *instance.service.tolist()]
        self.eligible = [False, *instance.eligible.tolist()]
        self.windows = [(), *(instance.windows or [()] * len(instance))]
        self.load = [0.0] * len(self.service) if instance.load is None else [0.0, *instance.load.tolist()]
        self.carry, self.carry_load = (inf if limit is None else limit for limit in (carry, carry_load))
        self.handover, self.home = handover, instance.travel.home
        self.way_home = [0.0 if place == self.home else inf for place in range(len(self.drive))]
        for _ in self.drive:
            self.way_home = [min(map(operator.add, legs, self.way_home)) for legs in self.drive]

    def served(self, stop, arrival):
        """When the service ends, and how late it starts."""
        for opens, closes in self.windows[stop] or [(-inf, inf)]:
            if arrival <= closes + ROUNDING:
                return max(arrival, opens) + self.service[stop], 0.0
        return arrival + self.service[stop], arrival - closes

    def walks(self, here, clock, unserved, stops=(), lateness=0.0, load=0.0, by_driver=False):
        """Every legal outing from a place: its stops, when the last is done, and its lateness."""
        for stop in unserved.difference(stops) if len(stops) < self.carry else ():
            heavier = load + self.load[stop]
            if (
                (by_driver or self.eligible[stop])
                and self.walk[here][stop] < inf
                and heavier <= self.carry_load + ROUNDING
            ):
                done, late = self.served(stop, clock + self.walk[here][stop])
                yield (*stops, stop), done, lateness + late
                yield from self.walks(stop, done, unserved, (*stops, stop), lateness + late, heavier, by_driver)

    def after(self, day):
        """The days that are one step further: the driver serves, a helper rejoins or leaves, or the truck drives."""
        here = day.place

        def then(step, busy_until, helpers, stops=(), late=0.0):
            leaves, unserved = max(day.leaves, busy_until), day.unserved.difference(stops)
            later = {"unserved": unserved, "helpers": tuple(sorted(helpers)), "steps": (*day.steps, step)}
            return day._replace(lateness=day.lateness + late, leaves=leaves, **later)

        def new_call(step, now, late=0.0):
            crew = [one._replace(clock=now) if one.place == ABOARD else one for one in day.helpers]
            return then(step, now, crew, late=late)._replace(arrived=now, done=now * self.loops, looped=False)

        parking = 0 if day.parked else self.park[here]
        if here in day.unserved and self.park[here] < inf and not day.looped:
            done, late = self.served(here, day.arrived + parking)
            yield then(("serve",), done, day.helpers, [here], late)._replace(
                parked=any(self.park), done=done * self.loops
            )
        if day.looped and here in day.unserved:
            yield new_call(("drive", here), day.leaves)
        if self.loops and self.park[here] < inf:
            for stops, done, late in self.walks(here, day.done + parking, day.unserved, by_driver=True):
                walk = sum(self.walk[one][other] for one, other in itertools.pairwise((here, *stops, here)))
                tired, back = (
                    self.tally(Helper(here, done, 0, day.walked), walk, stops),
                    done + self.walk[stops[-1]][here],
                )
                if back < inf and tired.walked <= self.max_walk and tired.worked <= self.max_outing:
                    later = then(("loop", stops), back, day.helpers, stops, late)
                    yield later._replace(parked=any(self.park), done=back, looped=True, walked=tired.walked)
        if self.rest and not day.rested and all(one.place == ABOARD for one in day.helpers):
            length, opens, closes = self.rest
            starts = max(day.leaves, opens)
            yield new_call(("rest",), starts + length, max(0.0, starts - closes))._replace(rested=True)
        for helper in day.helpers:
            others, number = [other for other in day.helpers if other is not helper], helper.number
            if helper.place == ABOARD:
                sets_off = helper.clock + self.handover
                for stops, done, late in self.walks(here, sets_off, day.unserved):
                    walk = sum(self.walk[one][other] for one, other in itertools.pairwise((here, *stops)))
                    away = self.tally(Helper(stops[-1], done, number, helper.walked), walk, stops)
                    yield then(("leave", number, stops), sets_off, [*others, away], stops, late)
            elif (walk := self.walk[helper.place][here]) < inf:
                back, tired = max(day.arrived, helper.clock + walk), self.tally(helper, walk)
                if tired.walked <= self.max_walk and tired.worked <= self.max_outing:
                    yield then(("rejoin", number), back, [*others, Helper(ABOARD, back, number, tired.walked)])
        for there, leg in enumerate(self.drive[here]):
            if there != here and (now := day.leaves + leg) < inf:
                yield new_call(("drive", there), now)._replace(place=there, parked=day.parked and not leg)

    def tally(self, helper, walk, stops=()):
        """Only what has a limit is counted, so that more days compare."""
        work = walk + sum(self.service[stop] for stop in stops)
        walked, worked = helper.walked + walk * (self.max_walk < inf), helper.worked + work * (self.max_outing < inf)
        return helper._replace(walked=walked, worked=worked)

    def earliest_end(self, day):
        """The truck has yet to get home, and the crew to share the services that are left."""
        clocks = max(day.arrived, day.done) + sum(one.clock for one in day.helpers)
        shared = (clocks + sum(self.service[stop] for stop in day.unserved)) / (1 + len(day.helpers))
        return max(day.leaves + self.way_home[day.place], shared)

    def best_day(self, helpers):
        crew = tuple(Helper(ABOARD, 0.0, number) for number in range(1, helpers + 1))
        start = Day(0.0, 0.0, 0.0, 0, frozenset(range(1, len(self.service))), crew, ())
        queue, fronts, ticket = [(0.0, 0.0, 0, start)], {}, itertools.count(1)
        while queue:
            day = heapq.heappop(queue)[-1]
            over = not day.unserved and day.place == self.home and all(one.place == ABOARD for one in day.helpers)
            if over and (not self.rest or day.rested or day.leaves <= self.rest[2] + ROUNDING):
                return day
            where = day.unserved, day.place, day.parked, day.rested, day.looped, *(one.place for one in day.helpers)
            crew = (clock for one in day.helpers for clock in (one.clock, one.walked, one.worked))
            front, clocks = (
                fronts.setdefault(where, []),
                (day.lateness, day.leaves, day.arrived, day.done, day.walked, *crew),
            )
            if not any(all(map(operator.le, other, clocks)) for other in front):
                front.append(clocks)
                for later in self.after(day):
                    heapq.heappush(queue, (round(later.lateness, 8), self.earliest_end(later), next(ticket), later))
        return None


def optimum(instance, helpers=1, carry=None, handover=0, carry_load=None, **terms):
    """The least lateness of any legal plan, and the least makespan with it. Both are infinite if there is no plan."""
    day = Search(instance, carry, handover, carry_load, **terms).best_day(helpers)
    return (inf, inf) if day is None else (day.lateness, day.leaves)


def optimal_plan(instance, helpers=1, carry=None, handover=0, carry_load=None):
    """A plan that reaches the optimum and states it, or None."""
    day = Search(instance, carry, handover, carry_load).best_day(helpers)
    if day is None:
        return None
    names, truck, away, outings = [None, *instance.ids, None], [Call(None)], {}, []
    for kind, *details in day.steps:
        if kind == "drive":
            truck.append(Call(names[details[0]], home=details[0] > len(instance)))
        elif kind == "serve":
            truck[-1] = truck[-1]._replace(serve=True)
        elif kind == "leave":
            away[details[0]] = len(truck) - 1, tuple(names[stop] for stop in details[1])
        else:
            leave, stops = away.pop(details[0])
            outings.append(Outing(details[0], truck[leave].at, stops, truck[-1].at, calls=(leave, len(truck) - 1)))
    return Plan(
        rule="reroute",
        helpers=max(1, helpers),
        carry=carry,
        handover=handover,
        carry_load=carry_load,
        makespan=day.leaves,
        lateness=day.lateness,
        driver=tuple(call.at for call in truck if call.serve),
        truck=tuple(truck),
        outings=tuple(outings),
    )
