"""Each aim and each limit, against brute force and against the contract's own ranking."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.fleet.pools import COSTS, best_rank, rank, rank_of, town
from vrpwh_meta import VrpwhWarning, check, check_fleet, solve_fleet

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.VrpwhWarning")
AIMS = {
    "cost": {"capacity": 9, **COSTS},
    "cost, one helper": {"shift": 2400, "helpers": 1, "truck_cost": 5, "hour_cost": 40, "helper_cost": 5},
    "longest day": {"trucks": 2},
    "longest day, one helper": {"trucks": 3, "helpers": 1},
    "fewest trucks": {"shift": 1900},
    "fewest trucks, by load": {"capacity": 8, "helpers": 1},
    "unserved first": {"trucks": 2, "capacity": 5, **COSTS},
    "overtime next": {"trucks": 1, "shift": 1500, "carry": 1, "handover": 30},
}


def tiny(seed, stops, terms):
    # A truck's own search ranks lateness before length, so only one of the two is in play.
    return town(seed, stops, windows=0.5 * (seed % 2) * ("shift" not in terms))


@pytest.mark.parametrize(
    ("seed", "terms"),
    [
        pytest.param(seed, terms, id=name, marks=[pytest.mark.thorough] * (seed not in (1, 2, 4)))
        for seed, (name, terms) in enumerate(AIMS.items())
    ],
)
def test_tiny_fleets_reach_the_optimum(seed, terms):
    pool = tiny(seed, 4, terms)
    assert rank_of(solve_fleet(pool, iterations=20, **terms), **terms) == best_rank(pool, **terms)


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("terms", AIMS.values(), ids=AIMS)
def test_fleets_of_five_stops_reach_the_optimum(seed, terms):
    pool = tiny(seed, 5, terms)
    assert rank_of(solve_fleet(pool, iterations=100, **terms), **terms) == best_rank(pool, **terms)


def random_terms(rng):
    limits = {"trucks": int(rng.integers(2, 6)), "capacity": int(rng.integers(20, 70)), "shift": rng.uniform(4e3, 9e3)}
    terms = {key: limits[key] for key in rng.choice(list(limits), rng.integers(1, 4), replace=False).tolist()}
    others = [COSTS, {"helpers": int(rng.integers(3))}, {"seats": 2}, {"carry": 2, "handover": 30, "park": 40}]
    others += [{"max_outing": 900, "max_walk": 400}, {"break_": 600, "break_window": "08:30-09:00"}]
    return terms | {key: value for own in others if rng.random() < 0.5 for key, value in own.items()}


@pytest.mark.thorough
@pytest.mark.parametrize("seed", [*range(3), *(pytest.param(n, marks=pytest.mark.thorough) for n in range(3, 16))])
def test_any_fleet_keeps_its_limits_and_is_no_worse_than_one_with_no_helper(seed):
    rng = np.random.default_rng(seed)
    pool, terms = town(seed, 36, windows=0.15), random_terms(rng)
    result = solve_fleet(pool, iterations=3, seed=seed, depart="latest" if seed % 4 == 3 else None, **terms)
    served = [stop for truck in result.trucks for stop in truck.instance.ids]
    helpers = [truck.plan.helpers for truck in result.trucks]
    assert sorted([*served, *result.unserved]) == sorted(pool.ids)
    assert len(helpers) <= terms.get("trucks", math.inf)
    assert sum(helpers) <= terms.get("helpers", math.inf) and max(helpers) <= terms.get("seats", 1)
    assert max(truck.instance.load.sum() for truck in result.trucks) <= terms.get("capacity", math.inf)
    assert all(check(truck.instance, truck.plan) for truck in result.trucks)
    assert not result.unserved or "capacity" in terms

    def standing(own):
        aim = own.cost if "truck_cost" in terms else own.longest if "trucks" in terms and "shift" not in terms else None
        return own.unserved, round(own.lateness + own.overtime, 6), *((own.trucks, own.time) if aim is None else [aim])

    assert standing(result.figures) == pytest.approx(rank_of(result, **terms), abs=1e-4)
    assert standing(result.figures) <= standing(result.alone) and not result.alone.helpers


@pytest.mark.thorough
def test_with_no_shift_all_trucks_are_used_and_their_days_are_alike():
    days = [day.length for day in solve_fleet(town(1, 80), trucks=4, helpers=0, iterations=40).days]
    assert len(days) == 4 and max(days) < 1.05 * min(days)


@pytest.mark.thorough
def test_stops_with_late_windows_go_to_different_trucks_if_that_shortens_the_longest_day():
    pool = replace(town(1, 40), windows=[[(9000, None)]] * 2 + [[]] * 38)
    least = max(9000 + pool.service[stop] + pool.drive_matrix[stop + 1, 0] for stop in (0, 1))
    assert solve_fleet(pool, trucks=3, helpers=0, iterations=30).figures.longest == pytest.approx(least, abs=2)


@pytest.mark.thorough
def test_a_window_that_sets_the_longest_day_is_named_and_the_other_days_are_even():
    pool = replace(town(1, 40), windows=[[(12000, None)]] + [[]] * 39)
    with pytest.warns(VrpwhWarning, match="uneven, since truck . must stay out until 's0' opens.*depart=\"latest\""):
        result = solve_fleet(pool, trucks=4, helpers=0, iterations=30)
    *others, longest = sorted(day.length for day in result.days)
    assert len(others) == 3 and max(others) < 1.15 * min(others) < longest / 2


def test_helpers_come_only_where_they_pay(planned):
    pool, cheap = planned
    dear = solve_fleet(pool, capacity=40, shift="2h", carry=3, iterations=5, **COSTS | {"helper_cost": 500})
    assert cheap.figures.helpers > 0 and cheap.cost < cheap.alone.cost
    assert dear.figures.helpers == 0 and dear.cost == dear.alone.cost


def test_kept_routes_give_the_one_helper_to_the_truck_that_gains_most():
    routes = [replace(town(0, stops), name=f"van {stops}") for stops in (3, 14, 6)]
    result = solve_fleet(routes, keep_routes=True, helpers=1, iterations=10)
    found = [(truck.instance.name, len(truck.instance), truck.plan.helpers) for truck in result.trucks]
    assert found == [("van 3", 3, 0), ("van 14", 14, 1), ("van 6", 6, 0)]
    assert result.given.time == pytest.approx(sum(route.baseline for route in routes), rel=0.01)
    assert result.figures.time < result.alone.time < result.given.time


def test_a_start_is_never_made_worse(planned):
    pool, first = planned
    terms = {"capacity": 40, "shift": "2h", "carry": 3, **COSTS, "helper_cost": 5}
    stopped = solve_fleet(pool, start=first.fleet, callbacks=[lambda progress: True], **terms)
    assert stopped.cost == pytest.approx(first.cost) and stopped.cost < stopped.alone.cost


@pytest.mark.thorough
def test_stops_with_no_parking_get_a_helper_and_leave_no_fleet_to_compare_with():
    pool = replace(town(2, 14), park=["never"] * 3 + [None] * 11, eligible=None)
    result = solve_fleet(pool, capacity=20, helpers=1, iterations=5, **COSTS)
    walked = {stop for truck in result.trucks for outing in truck.plan.outings for stop in outing.serve}
    assert walked >= {"s0", "s1", "s2"} and result.alone is None and result.figures.helpers == 1


@pytest.mark.thorough
def test_a_constraint_holds_on_every_truck():
    from vrpwh_meta import constraint
    from vrpwh_meta import toolkit as tk

    @constraint(parameters={"most": 100})
    def few_stops(state, params):
        return max(0.0, tk.stop_count(state) - params[0])

    own = {"plugins": [few_stops], "parameters": {"operators": {"few-stops": {"most": 3}}}}
    result = solve_fleet(town(0, 6), trucks=3, helpers=0, iterations=3, **COSTS, **own)
    assert [len(truck.instance) for truck in result.trucks] == [3, 3]
    verdict = check_fleet(result.problem.pool, result.fleet, plugins=[few_stops])
    assert [truck.excess for truck in verdict.trucks] == [{"few-stops": 0}] * 2


@pytest.mark.thorough
def test_a_constraints_data_follows_its_stops_from_truck_to_truck():
    from vrpwh_meta import constraint
    from vrpwh_meta import toolkit as tk

    @constraint(data=lambda route: [stop in ("s4", "s5") for stop in route.ids])
    def apart(state, params):
        assert len(params) == tk.stop_count(state)
        return float(sum(params) == 2)

    def owners(**plugins):
        trucks = solve_fleet(town(0, 6), trucks=3, helpers=0, iterations=3, **plugins).trucks
        return {truck.instance.name for truck in trucks if {"s4", "s5"} & {*truck.instance.ids}}

    assert (len(owners()), len(owners(plugins=[apart]))) == (1, 2)


def test_too_little_room_or_time_is_named_with_what_would_mend_it():
    pool = replace(town(0, 6), load=[2, 2, 2, 3, 3, 50])
    with pytest.warns(VrpwhWarning) as caught:
        result = solve_fleet(pool, trucks=1, helpers=0, capacity=6, shift="20min", iterations=3)
    heavy, left, overtime = (str(warning.message) for warning in caught)
    assert heavy == "town: 1 stop cannot be served (heavier than any truck can take): 's5'"
    assert left.startswith("town: 2 stops left unserved: 's3', 's4'. ")
    assert left.endswith("The trucks are full. It would take at least 2 trucks, a larger capacity, or `reload`")
    minutes = math.ceil(result.trucks[0].makespan / 60 - 20)
    assert (
        f"truck 1 by {minutes} min" in overtime
        and f"more `helpers` or days that may be {minutes} min longer" in overtime
    )


def test_a_pool_that_no_truck_can_serve_gives_an_empty_fleet():
    result = solve_fleet(town(0, 3), capacity=0.5, iterations=3, **COSTS)
    assert (result.trucks, result.unserved, result.cost) == ((), ("s0", "s1", "s2"), 0)
    assert rank_of(result, **COSTS) == rank([], 3, **COSTS)
