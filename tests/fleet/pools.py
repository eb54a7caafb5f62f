"""Small pools, and the best fleet for one by trying every division."""

from functools import cache
from itertools import product
from math import inf

import numpy as np

from tests.brute_force_reroute import optimum
from vrpwh_meta import Instance

COSTS = {"truck_cost": 100, "hour_cost": 42, "helper_cost": 21}


def town(seed, stops, windows=0.0):
    """Stops in a few streets, some way from the depot. Times are in seconds, and a share of the stops has windows."""
    rng = np.random.default_rng([seed, stops])
    streets = rng.uniform(-900, 900, (max(2, stops // 8), 2))
    places = np.vstack(([-2500, 0], streets[rng.integers(len(streets), size=stops)] + rng.normal(0, 70, (stops, 2))))
    metres = np.linalg.norm(places[:, None] - places, axis=2)
    opens = rng.uniform(0, 2000, stops).round()
    return Instance(
        service=rng.uniform(100, 700, stops).round(),
        drive=(metres / 7).round(),
        walk=(metres / 1.4).round(),
        eligible=rng.random(stops) < 0.9,
        load=rng.integers(1, 6, stops),
        windows=[[(start, start + 900)] if rng.random() < windows else [] for start in opens],
        coordinates=[*places, places[0]],
        ids=[f"s{number}" for number in range(stops)],
        name="town",
        time_unit="s",
        depart="08:00",
    )


def rank(days, unserved, trucks=None, shift=None, truck_cost=None, hour_cost=None, helper_cost=None, **_):
    """The contract's ranking of days, each of which is (helpers, lateness, makespan)."""
    lengths = [length for *_, length in days]
    delay = sum(late + max(0, length - (shift or inf)) for _, late, length in days)
    if (truck_cost, hour_cost, helper_cost) != (None, None, None):
        paid = sum(length / 3600 * ((hour_cost or 0) + aboard * (helper_cost or 0)) for aboard, _, length in days)
        aim = (paid + (truck_cost or 0) * len(days),)
    else:
        aim = (max(lengths, default=0),) if trucks and not shift else (len(days), sum(lengths))
    return tuple(round(figure, 6) for figure in (unserved, delay, *aim))


def rank_of(result, **terms):
    days = [(truck.plan.helpers, truck.timeline.lateness, truck.timeline.makespan) for truck in result.trucks]
    return rank(days, len(result.unserved), **terms)


def best_rank(pool, **terms):
    """Over every way to give each stop to a truck or to nobody, and each truck a helper or none."""

    @cache
    def day(stops, helpers):
        own, places = list(stops), np.ix_(*[[0, *(stop + 1 for stop in stops)]] * 2)
        route = Instance(
            service=pool.service[own],
            drive=pool.drive_matrix[places],
            walk=pool.walk_matrix[places],
            eligible=pool.eligible[own],
            windows=pool.windows and [pool.windows[stop] for stop in own],
        )
        return helpers, *optimum(route, helpers, terms.get("carry"), terms.get("handover", 0))

    count, found = len(pool), set()
    for owners in product(range(-1, min(terms.get("trucks", count), count)), repeat=count):
        found.add(frozenset(tuple(np.flatnonzero(np.equal(owners, truck)).tolist()) for truck in {*owners} - {-1}))
    return min(
        rank(list(map(day, division, crews)), count - sum(map(len, division)), **terms)
        for division in map(list, found)
        if all(pool.load[list(stops)].sum() <= terms.get("capacity", inf) for stops in division)
        for crews in product((0, 1), repeat=len(division))
        if sum(crews) <= terms.get("helpers", inf)
    )
