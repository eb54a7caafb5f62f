"""Optima by exhaustion, from the problem's definition and with none of the library's cost code."""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product


def _walker(instance):
    """Gives away(leave, stops, rejoin): an outing's least time over all orders. Points count from the depot, 0."""
    legs, service = instance.walk.tolist(), [0, *instance.service.tolist()]

    @cache
    def hop(here, there, round_trip):
        direct = math.fsum(legs[min(here, there) : max(here, there)])
        return min(direct, math.fsum(legs) - direct) if round_trip and instance.closed else direct

    @cache
    def away(leave, stops, rejoin):
        # Beyond five stops, only the orders that go round in one direction from some stop, either way.
        turns = [stops[turn:] + stops[:turn] for turn in range(len(stops))]
        orders = permutations(stops) if len(stops) <= 5 else turns + [turn[::-1] for turn in turns]
        walk = min(sum(hop(*leg, leave == rejoin) for leg in pairwise((leave, *order, rejoin))) for order in orders)
        return walk + sum(service[stop] for stop in stops)

    return away


def _subsets(stops, most=None):
    return (
        subset for size in range((len(stops) if most is None else most) + 1) for subset in combinations(stops, size)
    )


def round_trip_optimum(instance, helpers=1, carry=None):
    """Over every partition into groups, every anchor, and every split among the helpers."""
    away, eligible = _walker(instance), [False, *instance.eligible.tolist()]

    @cache
    def longest_trip(anchor, members, crew):
        if not members or not crew:
            return math.inf if members else 0.0
        return min(
            max(away(anchor, trip, anchor), longest_trip(anchor, _without(members, trip), crew - 1))
            for trip in _subsets(members, carry)
            if trip
        )

    @cache
    def dwell(group):
        times = [math.inf]
        for anchor in group:
            members = _without(group, [anchor])
            if all(eligible[stop] for stop in members):
                times.append(max(instance.service[anchor - 1], longest_trip(anchor, members, helpers)))
        return min(times)

    @cache
    def rest(stops):
        return (
            min(dwell((stops[0], *more)) + rest(_without(stops[1:], more)) for more in _subsets(stops[1:]))
            if stops
            else 0
        )

    return instance.drive.sum() + rest(tuple(range(1, len(instance) + 1)))


def drop_off_optimum(instance, helpers=1, carry=None):
    """Over every sequence of outings for each helper: backward walks, outings that touch, any meeting points."""
    away, count = _walker(instance), len(instance)
    eligible = [stop for stop in range(1, count + 1) if instance.eligible[stop - 1]]

    @cache
    def days(stops, earliest):
        if not stops:
            return [()]
        return [
            ((leave, away(leave, trip, rejoin), rejoin), *later)
            for trip in _subsets(stops, carry)
            if trip
            for leave in range(earliest, count + 1)
            for rejoin in range(max(leave, 1), count + 2)
            for later in days(_without(stops, trip), rejoin)
        ]

    best = math.inf
    for owners in product(range(helpers + 1), repeat=len(eligible)):
        shares = [
            tuple(s for s, owner in zip(eligible, owners, strict=True) if owner == h) for h in range(1, helpers + 1)
        ]
        if shares != sorted(shares):
            continue  # The helpers are alike.
        helped = {stop for share in shares for stop in share}
        own = [0.0, *(0.0 if stop in helped else instance.service[stop - 1] for stop in range(1, count + 1)), 0.0]
        for crew in product(*(days(share, 0) for share in shares)):
            best = min(best, _play(instance.drive.tolist(), own, crew))
    return best


def _play(drive, own, crew):
    now, back, waiting = 0.0, [0.0] * len(crew), [list(day) for day in crew]
    due = [[] for _ in own]
    for point, leg in enumerate([0.0, *drive]):
        now += leg
        for helper, outings in enumerate(waiting):
            while outings and outings[0][0] == point:
                _, time, rejoin = outings.pop(0)
                back[helper] = max(now, back[helper]) + time
                due[rejoin].append(back[helper])
        now = max([now + own[point], *due[point]])
    return now


def _without(stops, taken):
    return tuple(stop for stop in stops if stop not in taken)
