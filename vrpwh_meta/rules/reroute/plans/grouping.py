"""The builder's first half: from an order and an assignment to groups, with a first guess at their meetings."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise

import numpy as np

from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.rules.reroute.data.layout import drivable_stops, drivers_stops, limit_of
from vrpwh_meta.rules.reroute.data.state import DRIVER, MEETING
from vrpwh_meta.rules.reroute.data.ways import Ways
from vrpwh_meta.rules.reroute.plans.tables import Member, rows_of
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.support.arrays import NOWHERE, Ints, Records

LONGEST_OUTING = 64  # Stops, in one that is cut from a run of stops with no anchor.

Group = dict[int, list[int]]  # The lanes, by person.


def one_by_one(problem: Problem, ways: Ways, order: Ints) -> Records:
    """A group for each stop. The driver serves it, or if that cannot be, a helper does while the truck waits."""
    table = np.zeros(len(order), MEETING)
    table["stop"] = order
    table["helper"] = ~drivers_stops(problem, ways)[order]
    table["opens"] = True
    table["leave"], table["rejoin"] = ways.drop[order], ways.pick_up[order]
    return table


def grouped(problem: Problem, ways: Ways, assignment: Assignment) -> Records:
    """A helper's stop joins its anchor's group. With no anchor of the driver's, it follows the driver's last stop."""
    assert assignment.order is not None
    order, anchor, helper = (part.tolist() for part in (assignment.order, *assignment))
    anchored, unanchored = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
    passed = NOWHERE
    for stop in order:
        if helper[stop] == DRIVER:
            passed = stop
        elif helper[anchor[stop]] == DRIVER:
            anchored[anchor[stop]].append(stop)
        else:
            unanchored[passed].append(stop)

    cutter = _Cutter(problem, ways, helper)
    groups = cutter.runs(unanchored[NOWHERE])
    for lane in _drivers_lanes(order, anchor, helper, anchored):
        groups += cutter.beside(lane, anchored.get(lane[0], []))
        groups += cutter.runs(unanchored[lane[-1]]) if lane[-1] in unanchored else []
    bases = _bases(ways, assignment)
    rows = []
    for group in _with_whole_calls(groups, bases):
        members = cutter.loops(group.get(DRIVER, []), bases)
        members += [Member(stop, helper) for helper in sorted(group.keys() - {DRIVER}) for stop in group[helper]]
        leading = group[min(group)]
        rows += rows_of(members, ways.drop[leading[0]], ways.pick_up[leading[-1]])
    return np.array(rows, MEETING)


def _bases(ways: Ways, assignment: Assignment) -> list[int]:
    """Where the truck stands for each stop of the driver's. Of two depots it is the nearer on foot."""
    count = len(assignment.helper)
    if assignment.parked_at is None:
        return list(range(count))
    nearer = np.where(ways.walk[ways.home, :count] < ways.walk[count, :count], ways.home, count)
    return np.where(assignment.parked_at == NOWHERE, nearer, assignment.parked_at).tolist()


def _with_whole_calls(groups: list[Group], bases: list[int]) -> list[Group]:
    """A group of the driver's alone joins its neighbor if the truck stands in one place across their seam."""
    joined: list[Group] = []
    for group in groups:
        last = joined[-1] if joined else {}
        stands = DRIVER in last and DRIVER in group and bases[last[DRIVER][-1]] == bases[group[DRIVER][0]]
        if stands and 1 in (len(last), len(group)):
            joined[-1] = last | group | {DRIVER: last[DRIVER] + group[DRIVER]}
        else:
            joined.append(group)
    return joined


def _drivers_lanes(
    order: list[int], anchor: list[int], helper: list[int], anchored: dict[int, list[int]]
) -> Iterator[list[int]]:
    """The driver serves the stops from an anchor on while its helpers are out, if theirs come next in the order."""
    runs = [list(run) for _, run in groupby(order, lambda stop: helper[stop] == DRIVER)]
    for run, following in pairwise([*runs, []]):
        if helper[run[0]] == DRIVER:
            last = max((index for index, stop in enumerate(run) if stop in anchored), default=None)
            shared = last if last is not None and following and anchor[following[0]] == run[last] else len(run) - 1
            yield from ([stop] for stop in run[:shared])
            yield run[shared:]


class _Cutter:
    """Cuts stops into outings and loops that keep to the terms."""

    def __init__(self, problem: Problem, ways: Ways, helper: list[int]) -> None:
        instance = problem.instance
        self._problem, self._ways, self._helper, self._drivable = problem, ways, helper, drivable_stops(problem, ways)
        self._service = instance.service.tolist()
        self._load = [0.0] * len(instance) if instance.load is None else instance.load.tolist()

    def beside(self, lane: list[int], stops: list[int]) -> list[Group]:
        """The group of a lane of the driver's, and after it one more each time that a helper is full."""
        groups: list[Group] = [{DRIVER: lane}]
        for helper in {self._helper[stop] for stop in stops}:
            outings: list[list[int]] = [[]]
            for stop in (stop for stop in stops if self._helper[stop] == helper):
                outings += [[]] * (not self._carries([*outings[-1], stop]))
                outings[-1].append(stop)
            groups += [{} for _ in range(len(outings) - len(groups))]
            for group, outing in zip(groups, outings, strict=False):
                group[helper] = outing
        return groups

    def runs(self, stops: list[int]) -> list[Group]:
        """Groups in which the driver serves nothing. Helpers who follow in the order of their numbers share one."""
        groups: list[Group] = []
        for helper, run in groupby(stops, self._helper.__getitem__):
            for outing in self._cut(list(run)):
                if not groups or helper <= max(groups[-1]):
                    groups.append({})
                groups[-1][helper] = outing
        return groups

    def loops(self, lane: list[int], bases: list[int]) -> list[Member]:
        """A lane of the driver's. Stops in a row with one base share a loop until it is full."""
        members: list[Member] = []
        loop: list[int] = []
        for stop in lane:
            base = bases[stop]
            if base == stop:
                loop = []
                members.append(Member(stop, DRIVER))
                continue
            goes_on = loop and bases[loop[0]] == base and self._fits_a_loop(base, [*loop, stop])
            loop = [*loop, stop] if goes_on else [stop]
            members.append(Member(stop, DRIVER, base, loop[0] + 1))
        return members

    def _fits_a_loop(self, base: int, stops: list[int]) -> bool:
        walk = sum(self._ways.walk.item(way) for way in pairwise([base, *stops, base]))
        work = walk + sum(self._service[stop] for stop in stops)
        return self._carries(stops) and work <= limit_of(self._problem.max_outing)

    def _carries(self, stops: list[int]) -> bool:
        carry, load = self._problem.carry, self._problem.carry_load
        heavy = load is not None and sum(self._load[stop] for stop in stops) > limit_of(load)
        return (carry is None or len(stops) <= carry) and not heavy

    def _cut(self, run: list[int]) -> list[list[int]]:
        """The quickest cuts, if each outing left at its first stop and rejoined at its last.

        Where the driver could have served the stops, the truck is likely to be far away meanwhile, so the cuts are few.
        """
        ways, longest = self._ways, limit_of(self._problem.max_outing)
        per_outing = self._problem.handover + (ways.no_way if self._drivable[run].all() else 0.0)
        least, starts = [0.0], [0]
        for end in range(1, len(run) + 1):
            last, work, best = run[end - 1], 0.0, (math.inf, 0)
            for start in range(end - 1, max(-1, end - 1 - LONGEST_OUTING), -1):
                first = run[start]
                work += self._service[first] + (ways.walk.item(first, run[start + 1]) if first != last else 0.0)
                if first != last and (work > longest or not self._carries(run[start:end])):
                    break
                approach = ways.drive.item(ways.pick_up[run[start - 1]], ways.drop[first]) if start else 0.0
                outing = per_outing + max(work, ways.drive.item(ways.drop[first], ways.pick_up[last]))
                best = min(best, (least[start] + approach + outing, start))
            least.append(best[0])
            starts.append(best[1])
        cuts = [len(run)]
        while cuts[0]:
            cuts.insert(0, starts[cuts[0]])
        return [run[start:end] for start, end in pairwise(cuts)]
