"""A helper is credited only with what a lone driver could not have had."""

from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force_reroute import optimum
from tests.fleet.pools import COSTS, town
from vrpwh_meta import InputError, Instance, check_fleet, read_fleet, solve_fleet, write
from vrpwh_meta.fleet.generator import generate_pool
from vrpwh_meta.reports.fleet.verdict import verdict

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.VrpwhWarning")
AT_ONCE = {"callbacks": [lambda progress: True]}


def test_a_helper_who_serves_no_stop_is_taken_off():
    result = solve_fleet(replace(town(3, 12, windows=0.3), eligible=[False] * 12), trucks=1, seats=2, iterations=2)
    assert result.figures == result.alone and verdict(result).startswith("Helpers save no time here")


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(1, 4))])
def test_the_fleet_with_no_helper_is_no_worse_than_the_plans_own_division(seed):
    result = solve_fleet(replace(town(seed, 12), load=[1] * 12), capacity=4, iterations=2, seed=seed)
    assert result.figures.helpers and result.alone.trucks == result.figures.trucks
    assert result.alone.time <= sum(optimum(truck.instance, 0)[1] for truck in result.trucks) + 1e-6


def test_under_the_longest_day_no_helper_rides_where_a_lone_driver_would_be_back_in_time():
    pool = town(1, 9)
    result = solve_fleet(replace(pool, service=[3000, *pool.service[1:]]), trucks=3, iterations=3)
    crews = [truck for truck in result.trucks if truck.plan.helpers]
    assert all(optimum(truck.instance, 0)[1] > result.figures.longest for truck in crews)
    assert len(crews) < 2 and result.history[-1].rank == result.rank


def test_the_file_keeps_the_fleet_with_no_helper_and_a_start_takes_it_up(planned, here):
    pool, first = planned
    write(first, "fleet.json")
    stored = read_fleet("fleet.json")
    alone = check_fleet(first.problem.pool, replace(stored, trucks=stored.alone_trucks, cost=None))
    assert alone.ok and alone.cost == pytest.approx(first.alone.cost)
    terms = {"capacity": 40, "shift": "2h", "carry": 3, **COSTS, "helper_cost": 5, **AT_ONCE}
    assert solve_fleet(pool, start="fleet.json", **terms).alone.cost == pytest.approx(first.alone.cost)
    assert solve_fleet(pool, **terms).alone.cost > first.alone.cost


@pytest.mark.thorough
def test_a_search_that_is_too_short_says_so():
    result = solve_fleet(
        generate_pool("town", 0, 400), iterations=1, parameters={"fleet": {"operators": "move-helper"}}
    )
    assert result.fleet.run["tasks"] and "too soon for a fair comparison" in verdict(result)


@pytest.mark.thorough
def test_the_aim_can_be_chosen():
    terms = {"trucks": 3, "helpers": 0, "iterations": 2, **COSTS}
    cheapest, quickest = (solve_fleet(town(0, 9), aim=aim, **terms) for aim in (None, "longest"))
    assert (cheapest.figures.trucks, quickest.figures.trucks) == (1, 3)
    assert quickest.rank.aim == pytest.approx(quickest.figures.longest) and quickest.cost > cheapest.cost
    with pytest.raises(InputError, match="needs a cost"):
        solve_fleet(town(0, 3), trucks=1, aim="cost")
    with pytest.raises(InputError, match="each stop would get a truck of its own"):
        solve_fleet(town(0, 3), shift="8h", aim="longest")


def tight_and_loose(seed):
    rng = np.random.default_rng(seed)
    tight = {"capacity": int(rng.integers(18, 30)), "shift": int(rng.integers(3500, 5500)), "helpers": 1, "carry": 1}
    name, value = [("capacity", 60), ("shift", 7500), ("helpers", 3), ("carry", 3)][seed % 4]
    common = {**COSTS, "helper_cost": 10, "iterations": 5, "seed": seed}
    return town(seed, 24), tight | common, tight | common | {name: value}


@pytest.mark.thorough
def test_a_looser_term_seldom_gives_a_worse_fleet_and_never_from_a_start():
    worse = 0
    for seed in range(4):
        pool, tight, loose = tight_and_loose(seed)
        before = solve_fleet(pool, **tight)
        worse += solve_fleet(pool, **loose).cost > 1.01 * before.cost
        started = solve_fleet(pool, start=before.fleet, **loose | {"iterations": 1})
        assert started.rank <= before.rank and started.alone.cost <= before.alone.cost + 1e-6
    assert worse <= 1


@pytest.mark.thorough
def test_with_loops_the_lone_drivers_walk_too():
    pool, terms = town(2, 30), {"capacity": 50, "park": 200, "carry": 3, "iterations": 3, **COSTS, "helper_cost": 5}
    parking, walking = (solve_fleet(pool, driver_loops=loops, **terms) for loops in (False, True))
    assert all(truck.plan.loops and not truck.plan.helpers for truck in walking.fleet.alone_trucks)
    assert walking.alone.cost < 0.97 * parking.alone.cost and check_fleet(walking.problem.pool, walking.fleet)


@pytest.mark.thorough
def test_a_loop_to_a_stop_with_no_parking_needs_no_helper():
    times = np.array([[0, 300, 300], [300, 0, 10], [300, 10, 0]])
    pool = Instance(service=[60, 60], drive=times, walk=5 * times, park=[30, "never"], time_unit="s")
    result = solve_fleet(pool, trucks=1, helpers=0, driver_loops=True, iterations=2)
    assert result.unserved == () and result.alone.time == 300 + 30 + 60 + 50 + 60 + 50 + 300
