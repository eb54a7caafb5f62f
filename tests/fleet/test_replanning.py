"""`--start` after something has changed: orders, trucks, helpers or terms."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.fleet.pools import COSTS, town
from vrpwh_meta import InputError, check_fleet, read_fleet, solve_fleet, write
from vrpwh_meta.fleet.formats.routes import pool_of

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.VrpwhWarning")
TERMS = {"capacity": 40, "shift": "2h", "carry": 3, "iterations": 1, **COSTS, "helper_cost": 5}
AT_ONCE = {"callbacks": [lambda progress: True]}  # Only the repair runs.


@pytest.fixture(scope="module")
def evening():
    """A pool of 30 stops, and a fleet for all but the last three."""
    pool = pool_of([town(3, 30)], "town")
    return pool, solve_fleet(pool.part(pool.ids[:-3]), trucks=4, **TERMS | {"iterations": 2})


def trucks_by_stop(fleet):
    return {stop: truck.name for truck in fleet.trucks for stop in truck.stops}


def of_kind(result, *kinds):
    return [change for change in result.changes if change.kind in kinds]


def test_new_and_cancelled_orders_move_no_other_stop_where_changes_are_dear(evening, tmp_path):
    pool, start = evening
    today = pool.part(pool.ids[2:])
    result = solve_fleet(today, start=start.fleet, change_cost="10h", trucks=4, **TERMS)
    before = trucks_by_stop(start.fleet)
    after = trucks_by_stop(result.fleet)
    assert all(after[stop] == before[stop] for stop in pool.ids[2:-3])
    assert {(own.stop, own.truck) for own in of_kind(result, "new")} == {(stop, after[stop]) for stop in pool.ids[-3:]}
    assert {(own.stop, own.was) for own in of_kind(result, "cancelled")} == {(s, before[s]) for s in pool.ids[:2]}
    write(result, tmp_path / "fleet.json")
    assert read_fleet(tmp_path / "fleet.json").changes == result.changes
    assert check_fleet(today, result.fleet).cost == pytest.approx(result.cost)


def test_each_stop_that_moves_is_listed_and_the_reported_cost_leaves_the_changes_out(evening):
    _, start = evening
    pool = start.problem.pool
    result = solve_fleet(pool, start=start.fleet, change_cost=60, **TERMS | {"capacity": 20})
    before = trucks_by_stop(start.fleet)
    moved = {
        (stop, before[stop], truck) for stop, truck in trucks_by_stop(result.fleet).items() if truck != before[stop]
    }
    assert moved and moved == {(own.stop, own.was, own.truck) for own in of_kind(result, "moved")}
    assert check_fleet(pool, result.fleet).cost == pytest.approx(result.cost) and result.cost < result.rank.aim
    assert of_kind(result, "truck gained") and not result.unserved


@pytest.mark.parametrize("change_cost", [None, "5min"])
@pytest.mark.sampled(every=2)
def test_a_lost_truck_leaves_the_others_their_names(evening, change_cost):
    _, start = evening
    lost, *others = [truck.name for truck in start.fleet.trucks]
    result = solve_fleet(
        start.problem.pool, start=start.fleet, without=lost, change_cost=change_cost, trucks=4, **TERMS
    )
    names = [truck.name for truck in result.fleet.trucks]
    assert lost not in names and set(others) <= set(names) and result.fleet.terms.trucks == 3
    assert [change.truck for change in of_kind(result, "truck lost")] == [lost] and not result.unserved


def test_a_stop_that_is_pinned_to_a_lost_truck_is_unserved_and_said_to_be(evening):
    _, start = evening
    with pytest.warns(match=r"1 stop cannot be served \(pinned to a truck that is off the road\): 's0'"):
        result = solve_fleet(start.problem.pool, start=start.fleet, without=1, pin={"s0": 1}, **TERMS, **AT_ONCE)
    assert result.unserved == ("s0",)


@pytest.mark.parametrize(
    "changed",
    [
        {"helpers": 1},
        {"seats": 0},
        {"trucks": 1},
        {"carry": 1, "max_walk": 60},
        {"shift": "1h"},
        {"break_": 600, "break_window": "08:20-08:40"},
        {"capacity": 15, "reload": 60},
        {"pin": {"s0": "truck 1", "s1": "truck 2", "s2": "truck 1"}},
    ],
    ids=lambda changed: next(iter(changed)),
)
@pytest.mark.sampled(every=2)
def test_any_change_of_terms_is_repaired(evening, changed):
    pool, start = evening
    result = solve_fleet(pool, start=start.fleet, change_cost=300, **TERMS | changed, **AT_ONCE)
    assert check_fleet(pool, result.fleet).ok
    assert not result.unserved or "trucks" in changed
    if "helpers" in changed:
        assert result.figures.helpers <= 1 < start.figures.helpers and of_kind(result, "helpers lost")


def test_a_start_with_a_broken_plan_still_lends_its_division(evening):
    _, start = evening
    first, *others = start.fleet.trucks
    broken = replace(
        start.fleet, trucks=(first._replace(plan=replace(first.plan, truck=first.plan.truck[:2])), *others)
    )
    result = solve_fleet(start.problem.pool, start=broken, change_cost="10h", **TERMS, **AT_ONCE)
    assert trucks_by_stop(result.fleet) == trucks_by_stop(start.fleet)


def test_a_start_from_another_pool_is_refused(evening, tmp_path):
    pool, start = evening
    write(start, tmp_path / "monday.json")
    other = replace(pool, ids=tuple(f"t{number}" for number in range(len(pool))), name="tuesday")
    with pytest.raises(InputError, match=r"monday\.json: it is a fleet for another pool: tuesday has none of its 27"):
        solve_fleet(other, start=tmp_path / "monday.json", **TERMS)


def test_a_listed_van_that_is_off_the_road_hands_its_stops_to_a_spare(here, vrpwh):
    Path("stops.csv").write_text("id,lat,lon,service_s,load\ndepot,50,8,0,0\na,50.01,8,60,3\nb,49.99,8,60,3\n")
    Path("vans.csv").write_text("name,count,capacity\nVan,3,4\n")
    command = "fleet", "stops.csv", "--vehicles", "vans.csv", "--helpers", 0, "--iterations", 1, "--json"
    Path("start.json").write_text(vrpwh(*command)[1])
    before = trucks_by_stop(read_fleet("start.json"))
    fleet = json.loads(vrpwh(*command, "--start", "start.json", "--without", before["a"].lower())[1])
    assert {truck["driver"][0]: truck["instance"] for truck in fleet["trucks"]} == {"a": "Van 3", "b": before["b"]}
    assert {"kind": "moved", "stop": "a", "truck": "Van 3", "was": before["a"]} in fleet["changes"]


@pytest.mark.parametrize("vans", [None, "Van,2,4\nBig,1,4"], ids=["from no table", "from other counts"])
@pytest.mark.sampled(every=2)
def test_trucks_keep_their_stops_when_the_table_of_vehicles_gives_them_other_names(here, vrpwh, vans):
    Path("stops.csv").write_text("id,lat,lon,service_s,load\ndepot,50,8,0,0\na,50.01,8,60,3\nb,49.99,8,60,3\n")
    Path("evening.csv").write_text(f"name,count,capacity\n{vans}\n")
    Path("morning.csv").write_text("name,count,capacity\nBig,2,4\nVan,1,4\n")
    command = "fleet", "stops.csv", "--helpers", 0, "--iterations", 1, "--json"
    evening = ["--vehicles", "evening.csv", "--without", "Van 2"] if vans else ["--capacity", 4]
    Path("start.json").write_text(vrpwh(*command, *evening)[1])
    _, out, errors = vrpwh(*command, "--vehicles", "morning.csv", "--start", "start.json", "--change-cost", "1h")
    assert json.loads(out)["changes"] == [] and " is now Big 1" in errors


@pytest.mark.parametrize("costs", [{}, {"truck_cost": 100}], ids=["fewest trucks", "a cost for trucks alone"])
@pytest.mark.thorough
def test_dear_changes_keep_a_truck_that_is_no_longer_needed(costs):
    terms = {"helpers": 0, "shift": "8h", "iterations": 2, **costs}
    start = solve_fleet(town(0, 6), capacity=12, **terms).fleet
    kept, merged = (solve_fleet(town(0, 6), start=start, change_cost=cost, **terms) for cost in ("10h", 1))
    assert (len(start.trucks), kept.figures.trucks, kept.changes, merged.figures.trucks) == (2, 2, (), 1)


def test_a_loaded_parcel_does_not_come_off_for_a_nearer_one():
    pool = pool_of([replace(town(0, 5), load=[1] * 5)], "town")
    terms = {"trucks": 1, "capacity": 3, "helpers": 0, "hour_cost": 40, "iterations": 3}
    dearest = [*solve_fleet(pool, **terms).unserved]
    start = solve_fleet(pool.part([*dearest, next(stop for stop in pool.ids if stop not in dearest)]), **terms).fleet
    held, free = (solve_fleet(pool, start=start, change_cost=cost, **terms) for cost in ("1h", None))
    assert not of_kind(held, "moved") and list(free.unserved) == dearest


def test_a_shorter_shift_is_repaired_by_moving_a_few_stops_with_no_search(evening):
    _, start = evening
    terms = TERMS | AT_ONCE | {"shift": 0.97 * start.figures.longest}
    result = solve_fleet(start.problem.pool, start=start.fleet, change_cost=300, **terms)
    assert not result.figures.overtime and len(of_kind(result, "moved")) <= 4
