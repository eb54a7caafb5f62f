"""A dispatcher's terms: costs and hours by vehicle, priorities, pickups, reloads and pins."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.fleet.pools import COSTS, town
from vrpwh_meta import check_fleet, read_fleet, read_pool, solve_fleet, write
from vrpwh_meta.fleet.formats.routes import pool_of

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.VrpwhWarning")
INPUTS = Path(__file__).parent / "inputs"
STORED = Path(__file__).parents[1] / "formats" / "version_2"  # Its truck has a plan of version 5.
STOPS = "id,lat,lon,service_s,load\ndepot,50,8,0,0\n" + "".join(
    f"{name},{50.01 + number / 1000},8.01,300,4\n" for number, name in enumerate("abcd")
)


@pytest.fixture
def planned_file(here, vrpwh):
    """The file that `fleet` writes for an input, once `check` has passed it."""

    def run(source, *flags, reading=()):
        exit_code, _, errors = vrpwh("fleet", source, *reading, *flags, "--iterations", 3, "--out", "fleet.json")
        assert exit_code == 0, errors
        assert vrpwh("check", source, "fleet.json", *reading)[0] == 0
        return json.loads(Path("fleet.json").read_text())

    return run


def days(fleet):
    return sorted(truck["makespan"] for truck in fleet["trucks"])


def test_the_job_with_a_priority_is_served(planned_file):
    assert planned_file(INPUTS / "priority.json")["unserved"] in (["1"], ["2"])


def test_a_van_with_a_high_fixed_cost_stays_at_home(planned_file):
    fleet = planned_file(INPUTS / "costs.json", reading=["--alpha", 5])
    assert [truck["vehicle"] for truck in fleet["trucks"]] == ["2", "3"]
    assert fleet["cost"] == 2 * 100 + 2 * 600 + 2 * 700


def test_a_pickup_takes_the_room_that_a_delivery_leaves(planned_file):
    fleet = planned_file(INPUTS / "pickup-after-delivery.json")
    assert (fleet["unserved"], len(fleet["trucks"])) == ([], 2)


def test_trucks_leave_from_a_depot_that_no_row_has(planned_file):
    fleet = planned_file(INPUTS / "no-depot-row.csv", "--capacity", 10, reading=["--depot", "50.0,8.0"])
    assert (fleet["unserved"], len(fleet["trucks"])) == ([], 2)


def test_a_longest_day_counts_from_the_trucks_own_departure(planned_file):
    fleet = planned_file(INPUTS / "late-start.vrp", "--helpers", 0)
    assert days(fleet) == [20, 40] and not any(truck["overtime"] or truck["lateness"] for truck in fleet["trucks"])


def test_each_vehicle_has_its_own_longest_day(planned_file):
    lengths = {truck["vehicle"]: truck["makespan"] for truck in planned_file(INPUTS / "dur.vrp")["trucks"]}
    assert lengths["1"] <= 100 < lengths["2"] <= 200


def test_linehauls_fill_a_truck(planned_file):
    assert days(planned_file(INPUTS / "linehaul.vrp", "--helpers", 0)) == [20, 40]


def test_each_vehicle_of_a_table_keeps_its_own_hours_seats_break_and_costs(planned_file):
    Path("stops.csv").write_text(STOPS)
    Path("vans.csv").write_text(
        "name,capacity,seats,depart,break_window,truck_cost\nBig,12,0,07:00,07:05-07:10,\nSmall,,,,,7\n"
    )
    flags = "--capacity", 4, "--truck-cost", 50, "--depart", "08:00", "--break", 60, "--break-window", "12:00-13:00"
    fleet = planned_file("stops.csv", *flags, reading=["--vehicles", "vans.csv"])
    big, small = fleet["trucks"]
    assert (big["instance"], len(big["driver"]), big["helpers"], big["depart"]) == ("Big", 3, 0, 7 * 3600)
    assert (small["instance"], len(small["driver"]), small["depart"], fleet["cost"]) == ("Small", 1, 8 * 3600, 57)
    assert [any(call.get("break") for call in truck["truck"]) for truck in (big, small)] == [True, False]


def test_one_truck_does_the_work_of_two_by_reloading(planned_file):
    Path("stops.csv").write_text(STOPS)
    fleet = planned_file("stops.csv", "--capacity", 8, "--reload", "10min", "--drive-cost", 10, "--truck-cost", 100)
    (truck,) = fleet["trucks"]
    assert [call for call in truck["truck"] if call.get("reload")] == [{"at": None, "reload": True}]
    assert (fleet["version"], truck["version"], truck["reload"]) == (2, 5, 600)


@pytest.mark.thorough
def test_a_fleet_with_none_of_the_newer_terms_keeps_the_first_version(planned_file):
    Path("stops.csv").write_text(STOPS)
    assert planned_file("stops.csv", "--capacity", 8)["version"] == 1


def test_pinned_stops_go_to_their_trucks_whatever_that_costs(planned_file):
    Path("stops.csv").write_text(STOPS)
    fleet = planned_file("stops.csv", "--shift", "8h", "--helpers", 0, "--pin", "a=truck 3", "--pin", "b=Truck 01")
    trucks = {truck["instance"]: truck["driver"] for truck in fleet["trucks"]}
    assert list(trucks) == ["truck 1", "truck 3"] and "b" in trucks["truck 1"] and "a" in trucks["truck 3"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--pin", "a=Big"], "--pin: stop 'a' is pinned to 'Big', but the trucks are 'truck 1' to 'truck 2'"),
        (["--pin", "a=truck 3"], "is pinned to 'truck 3', but"),
        (["--pin", "z=truck 1"], "stops has no stop 'z'"),
        (["--without", "Big"], "no truck is called that. It needs --start"),
        (["--change-cost", "5min"], "--change-cost needs the fleet whose changes it counts"),
        (["--drive-cost", -1], "drive_cost: should be greater than or equal to 0"),
    ],
)
def test_a_term_that_cannot_hold_gets_one_line(here, vrpwh, flags, message):
    Path("stops.csv").write_text(STOPS)
    exit_code, _, errors = vrpwh("fleet", "stops.csv", "--trucks", 2, *flags)
    assert exit_code == 2 and message in errors and len(errors.splitlines()) == 1


def test_a_pin_in_a_table_to_no_truck_is_refused_with_its_row(here, vrpwh):
    Path("stops.csv").write_text("id,lat,lon,service_s,pin\ndepot,50,8,0,\na,50.1,8,60,truck 1\nb,50.1,8,9,truck 9\n")
    exit_code, _, errors = vrpwh("fleet", "stops.csv", "--trucks", 2)
    assert exit_code == 2 and "stops.csv" in errors and "row 4" in errors and "pinned to 'truck 9'" in errors


@pytest.mark.parametrize("trucks", [2, 3])
@pytest.mark.sampled(every=2)
def test_a_row_with_no_route_is_placed_or_listed_as_unserved(planned_file, trucks):
    rows = ["A,depot,50,8,0", "A,a,50.01,8,2", "B,depot,50,8,0", "B,b,49.99,8,2", ",near b,49.989,8,2", ",big,50.1,8,3"]
    Path("routes.csv").write_text("route,id,lat,lon,load\n" + "\n".join(rows))
    flags = "--keep-routes", "--capacity", 4, "--helpers", 0, "--trucks", trucks
    fleet = planned_file("routes.csv", *flags, reading=["--service", "1min"])
    found = {truck["instance"]: sorted(truck["driver"]) for truck in fleet["trucks"]}
    assert (found.pop("A"), found.pop("B")) == (["a"], ["b", "near b"])
    assert (fleet["unserved"], found) == ((["big"], {}) if trucks == 2 else ([], {"truck 1": ["big"]}))


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.thorough) for seed in range(1, 8))])
def test_long_days_with_pickups_and_reloads_pass_the_referee_and_start_again(seed, tmp_path):
    rng = np.random.default_rng(seed)
    pool = pool_of([town(seed, 26, windows=0.1 * (seed % 2))], "town")
    pool = replace(pool, pickups={"load": rng.integers(0, 8, 26) * (rng.random(26) < 0.4) * 1.0})
    terms = {"capacity": 25, "trucks": 2, "reload": 300, "carry": 2, "drive_cost": 10, **COSTS, "helper_cost": 2}
    terms |= [{}, {"break_": 600, "break_window": "08:30-09:30"}, {"driver_loops": True, "park": 120}, {}][seed % 4]
    result = solve_fleet(pool, iterations=3, seed=seed, depart="latest" if seed == 3 else None, **terms)
    assert not result.unserved and result.figures.helpers and any(truck.plan.reloads for truck in result.trucks)
    write(result, tmp_path / "fleet.json")
    assert check_fleet(pool, read_fleet(tmp_path / "fleet.json")).cost == pytest.approx(result.cost)
    again = solve_fleet(pool, start=tmp_path / "fleet.json", callbacks=[lambda progress: True], **terms)
    assert seed == 3 or again.rank[:-2] <= result.rank[:-2]


@pytest.fixture
def checked(here, vrpwh):
    """Checks the stored fleet after a change. Every drive takes 100, every walk 300 and every service 200."""

    def run(change=lambda fleet: None, flags=()):
        change(fleet := json.loads((STORED / "fleet.json").read_text()))
        Path("fleet.json").write_text(json.dumps(fleet))
        exit_code, out, errors = vrpwh("check", STORED / "pool.json", "fleet.json", "--alpha", 3, *flags)
        return exit_code, out + errors

    return run


def test_the_stored_fleet_has_the_cost_that_is_worked_out_by_hand(checked):
    # Five drives, three services and a reload of 60. An hour of the day costs 36, and one of driving 72 more.
    exit_code, out = checked()
    assert exit_code == 0 and f"at a cost of {(500 + 600 + 60) / 100 + 500 / 50:g}" in out
    assert read_fleet(STORED / "fleet.json").trucks[0].plan.reloads == (3,)
    assert len(read_pool(STORED / "pool.json", alpha=3)) == 3


def pick_up_first(fleet):
    truck = fleet["trucks"][0]
    truck["truck"][1:3] = truck["truck"][2:0:-1]
    truck["driver"][:2] = truck["driver"][1::-1]


def walk_past_the_reload(fleet):
    truck = fleet["trucks"][0]
    truck["truck"][2]["serve"] = False
    outing = {"helper": 1, "leave": "2", "serve": ["2"], "rejoin": "3", "calls": [2, 4]}
    truck.update(helpers=1, driver=["1", "3"], outings=[outing])


@pytest.mark.parametrize(
    ("change", "flags", "fault"),
    [
        (pick_up_first, [], "its load is 20 after call 1, but its capacity is 10"),
        (lambda fleet: fleet["trucks"][0]["truck"][3].pop("reload"), [], "its load is 20, but its capacity is 10"),
        (
            lambda fleet: fleet["terms"].pop("reload"),
            [],
            'call 3 is marked as a reload, but the terms give no "reload"',
        ),
        (lambda fleet: fleet["trucks"][0]["truck"][2].update(reload=True), [], "is not a return to the start depot"),
        (walk_past_the_reload, [], "the truck reloads at call 3, while helper 1 is away on outing 1"),
        (lambda fleet: fleet["trucks"][0].update(vehicle="2"), [], "it serves '3', which needs the skill 7"),
        (lambda fleet: None, ["--reload", 90], "the plan states a makespan of 1160, but it is 1190"),
        (lambda fleet: None, ["--drive-cost", 0], "the fleet states a cost of 21.6, but it is 11.6"),
        (lambda fleet: None, ["--pin", "2=vehicle 2"], "serves '2', which is pinned to 'vehicle 2'"),
        (lambda fleet: None, ["--without", "1"], "vehicle 1 goes out, but it is off the road"),
    ],
)
def test_the_referee_names_each_broken_term(checked, change, flags, fault):
    exit_code, out = checked(change, flags)
    assert exit_code == 1 and fault in out
