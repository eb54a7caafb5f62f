"""Tiny fleets under a dispatcher's terms, against brute force."""

from math import inf

import numpy as np
import pytest

from tests.fleet.brute_force import Tiny, Van, best_fleet
from vrpwh_meta import check_fleet, solve_fleet
from vrpwh_meta.fleet.pool import Pool, Vehicle
from vrpwh_meta.fleet.times import Matrix

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.VrpwhWarning")


def drawn(seed, stops, seats):
    """Two vans that differ in everything, and by chance each of the terms."""
    rng = np.random.default_rng([seed, stops, seats])

    def some(values, chance):
        return tuple((np.asarray(values) * (rng.random(stops) < 0.5) * (rng.random() < chance)).tolist())

    places = np.vstack(([-1500, 0], rng.normal(0, 150 if seats else 700, (stops, 2))))
    metres = np.linalg.norm(places[:, None] - places, axis=2)
    opens = some(rng.uniform(1, 2000, stops).round(), 0.3)
    vans = [
        Van(name, rng.integers(5, 10), rng.integers(40), rng.integers(10, 50), rng.choice([0, 20, 90]), seats, skilled)
        for name, skilled in (("Van", True), ("Bike", False))
    ]
    if not any(opens) and rng.random() < 0.3:
        vans[1] = vans[1]._replace(shift=1500)
    return Tiny(
        drive=tuple(map(tuple, np.ceil(metres / 7).tolist())),
        walk=tuple(map(tuple, np.ceil(metres / 1.4).tolist())),
        service=tuple(rng.uniform(100, 700, stops).round().tolist()),
        delivery=tuple(rng.integers(0, 6, stops).tolist()),
        pickup=some(rng.integers(1, 7, stops), 0.7),
        priority=some(rng.integers(1, 100, stops), 0.7),
        skill=some(np.ones(stops), 0.4),
        windows=tuple((start, start + 900) if start else () for start in opens),
        vans=tuple(vans),
        pins=((1, str(rng.choice(["Van", "Bike"]))),) * (rng.random() < 0.4),
        reload=float(rng.integers(600)) if rng.random() < 0.5 else None,
        helper_cost=5.0,
    )


def pool_of(tiny):
    depot_last = np.roll(np.arange(len(tiny.drive)), -1)
    drive, walk = (Matrix(np.array(times)[np.ix_(depot_last, depot_last)]) for times in (tiny.drive, tiny.walk))
    vehicles = [
        Vehicle(
            (van.name,),
            capacity=(("load", van.capacity), ("skill cold", inf if van.skilled else 0)),
            available=1,
            titled=True,
            **{key: getattr(van, key) for key in ("shift", "seats", "truck_cost", "hour_cost", "drive_cost")},
        )
        for van in tiny.vans
    ]
    return Pool(
        name="tiny",
        ids=tuple(map(str, range(1, len(tiny.drive)))),
        service=np.array(tiny.service),
        eligible=np.ones(len(tiny.service), bool),
        drive=drive,
        walk=walk,
        vehicles=tuple(vehicles),
        amounts={"load": np.array(tiny.delivery, float), "skill cold": np.array(tiny.skill)},
        pickups={"load": np.array(tiny.pickup, float)},
        priority=np.array(tiny.priority, float),
        windows=tuple((own,) if own else () for own in tiny.windows) if any(tiny.windows) else None,
        depart=8 * 3600,
        time_unit="s",
    )


def found_for(tiny, iterations):
    pool = pool_of(tiny)
    result = solve_fleet(
        pool, reload=tiny.reload, pin=dict(tiny.pins), helper_cost=tiny.helper_cost, iterations=iterations
    )
    assert check_fleet(pool, result.fleet).cost == pytest.approx(result.cost)
    return (*result.rank.faults[:2], result.rank.lateness, result.cost)


def cases(quick, all_told):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(quick, all_told))]


@pytest.mark.parametrize("seed", cases(2, 12))
def test_lone_drivers_reach_the_optimum(seed):
    tiny = drawn(seed, stops=5, seats=0)
    assert found_for(tiny, 20) == pytest.approx(best_fleet(tiny))


@pytest.mark.parametrize("seed", range(2))
def test_crews_reach_the_optimum(seed):
    tiny = drawn(seed, stops=3, seats=1)
    assert found_for(tiny, 20) == pytest.approx(best_fleet(tiny))


@pytest.mark.thorough
def test_crews_nearly_always_reach_the_optimum():
    """A known miss is a trip on which the truck stays at its depot, while the helper walks out from there."""
    tinies = [drawn(seed, stops=3, seats=1) for seed in range(2, 22)]
    assert sum(found_for(tiny, 20) == pytest.approx(best_fleet(tiny)) for tiny in tinies) >= 19
