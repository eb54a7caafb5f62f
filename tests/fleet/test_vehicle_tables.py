"""A table of vehicles, the columns that only a fleet reads, and orders that have no route yet."""

import datetime
import math

import numpy as np
import pandas as pd
import pytest

from tests.formats.tables.making import workbook
from vrpwh_meta import InputError, VrpwhWarning, read, read_pool, solve_fleet

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")

HOUR = 3600
STEP = 1111.9508 * 1.3 / 8  # Seconds by truck for 0.01 degrees of latitude.
STOPS = "id,lat,lon,service_s,kg\ndepot,50,8,0,\na,50.01,8,60,5\nb,50.02,8,60,7\n"
VANS = "name,count\nVan,2\nBig,\n"


@pytest.fixture
def pool(tmp_path):
    def load(stops=STOPS, vehicles=None, **options):
        for name, content in ("stops.csv", stops), ("vehicles.csv", vehicles):
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else (content or "").encode())
        return read_pool(tmp_path / "stops.csv", vehicles=vehicles and tmp_path / "vehicles.csv", **options)

    return load


def with_column(header, a, b):
    return "".join(f"{line},{cell}\n" for line, cell in zip(STOPS.splitlines(), (header, "", a, b), strict=True))


def assert_the_fleet(pool):
    van, big = pool.vehicles
    assert (van.titles, van.available, big.titles, big.available) == (("Van 1", "Van 2"), 2, ("Big",), 1)
    assert (van.capacity, van.seats, van.shift, van.break_window) == ((("load", 12.5),), 0, 8 * HOUR, (41_400, 48_600))
    assert (van.truck_cost, van.hour_cost, van.drive_cost, pool.depart_of(van)) == (100, 42.5, 9, 6.5 * HOUR)
    assert (big.capacity, big.seats, big.shift, big.break_window, big.truck_cost) == ((), None, math.inf, None, None)
    assert pool.depart_of(big) == 8 * HOUR


HEADER = "name,count,capacity,seats,depart,shift,break_window,truck_cost,hour_cost,drive_cost"
VAN = ["Van", 2, 12.5, 0, datetime.time(6, 30), datetime.time(8), "11:30-13:30", 100, 42.5, 9]
FLEETS = {
    "plain": f"{HEADER}\nVan,2,12.5,0,06:30,8h,11:30-13:30,100,42.5,9\nBig\n",
    "units": f"```\n{HEADER}\n,-,kg,,,,,$,$,$\nVan,2,12.5,0,06:30,8h,11:30-13:30,100,42.5,9\nBig\n```\n",
    "typed": "Our fleet\n\nVehicle;Quantity;Payload (kg);Helper seats;Start time;Max hours;Lunch;Fixed cost;"
    "Cost per hour;Driving cost (€/h)\nVan;2;12,5;0;6:30 am;8;11:30 to 1:30pm;€100;42,50 €;9\nBig;-;n/a\nOld;0\n",
    "german": "Fahrzeug\tAnzahl\tKapazität\tSitze\tAbfahrt\tSchicht\tPausenfenster\tFixkosten\tKosten pro h\t"
    "Fahrkosten\n"
    "Van\t2\t12,5\t0\t6.30\t8:00\t11:30-13:30\t100\t42,5\t9\nBig\n",
    "workbook": workbook(
        stops=[["name", "lat", "lon", "skills"], ["a", 50, 8]], fleet=[HEADER.split(","), VAN, ["Big"]]
    ),
}


@pytest.mark.parametrize("vehicles", FLEETS.values(), ids=FLEETS)
def test_the_same_fleet_in_another_dress(pool, vehicles):
    assert_the_fleet(pool(vehicles=vehicles, depart="08:00"))


def test_a_data_frame_is_a_table_of_vehicles(tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS)
    frame = pd.DataFrame([dict(zip(HEADER.split(","), VAN, strict=True)), {"name": "Big"}])
    assert_the_fleet(read_pool(tmp_path / "stops.csv", vehicles=frame, depart="08:00"))


def test_an_early_truck_moves_no_window_and_no_other_truck(pool):
    read = pool(with_column("window", "09:00-10:00", ""), "name,depart\nEarly,06:00\nUsual,\n", depart="08:00")
    for own, usual in (read, 8), (read.scheduled("08:00"), 8), (read.scheduled("05:00"), 5):
        assert [own.depart_of(vehicle) / HOUR for vehicle in own.vehicles] == [6, usual]
        assert [(own.depart + time) / HOUR for time in own.windows[0][0]] == [9, 10]


def test_a_shift_may_be_given_as_hours_of_the_day(pool):
    read = pool(vehicles="name,shift\nDay,08:00-16:00\nNight,22:00-04:00\n")
    assert [((read.depart + own.leaves) / HOUR, (own.closes - own.leaves) / HOUR) for own in read.vehicles] == [
        (8, 8),
        (22, 6),
    ]


@pytest.mark.parametrize("stops", [STOPS, STOPS.replace("depot,50,8,0,\n", "")], ids=["a depot's row", "none"])
def test_a_truck_may_have_a_depot_of_its_own(pool, stops):
    read = pool(stops, "name,lat,lon\nNear,50,8\nFar,50.05,8\n")
    depots = np.array([len(read) + vehicle.start for vehicle in read.vehicles])
    assert read.drive.between(depots, np.arange(2)) / STEP == pytest.approx(np.array([[1, 2], [4, 3]]))
    assert [vehicle.end for vehicle in read.vehicles] == [0, 1]


@pytest.mark.parametrize(
    ("vehicles", "message"),
    [
        ("name,count\n,2\n", "row 2, column 'name': the truck has no name"),
        ("capacity\n5\n", "no column gives the trucks' names"),
        ("name\nVan\nvan\n", "row 3, column 'name': duplicate name 'van', which row 2 has too"),
        ("name,count\nVan,2\nVan 2,1\n", "row 3.*duplicate name 'Van 2'"),
        ("name,hour_cost\nVan,-4\n", "row 2, column 'hour_cost': '-4' is negative"),
        ("name,count\nVan,1.5\n", "row 2, column 'count': '1.5' is not a whole number"),
        ("name,depart\nVan,25:00\n", "row 2, column 'depart': '25:00' is no time of day"),
        ("name,shift\nVan,480\n", "row 2, column 'shift': '480' could be minutes or seconds"),
        ("name,break_window\nVan,13:30-11:30\n", "row 2.*should be two times of day"),
        ("name,capacity\nVan,0\n", "row 2.*must be above 0"),
        ("name,lat,lon\nVan,50,\n", "row 2, column 'lon': the cell is blank"),
        ("name,lat,lon\nVan,8,50\n", "row 2.*seem to be swapped"),
        ("name,skills\nVan,lift,cold\n", "row 2 has 3 cells"),
        ("name,shift\nVan,-8\n", "row 2, column 'shift': '-8' is negative"),
        ("name,count\nVan,0\n", "the table has no trucks"),
    ],
)
def test_a_bad_vehicle_is_named_with_its_file_and_row(pool, vehicles, message):
    with pytest.raises(InputError, match=f"vehicles.csv: {message}"):
        pool(vehicles=vehicles)


def test_what_is_not_read_is_warned_of(pool):
    with pytest.warns(VrpwhWarning, match="not used: 'cost per km'"):
        assert pool(vehicles="name,cost per km\nVan,2\n").vehicles[0].hour_cost is None
    with pytest.warns(VrpwhWarning, match="row 3 is left out"):
        assert len(pool(vehicles="name,count\nTotal Van,2\nTotal,2\n").vehicles) == 1
    with pytest.warns(VrpwhWarning, match="row 2: a capacity of 3.5 tonnes"):
        pool(vehicles="name,capacity\nVan,3.5 t\n")


def test_vehicles_are_refused_where_they_cannot_count(pool, tmp_path):
    vroom = '{"vehicles": [{"id": 1, "start": [8, 50]}], "jobs": [{"id": 1, "location": [8, 50.01]}]}'
    with pytest.raises(InputError, match="lists vehicles of its own"):
        pool(vroom, VANS)
    with pytest.raises(InputError, match="belongs to a fleet"):
        read(tmp_path / "stops.csv", vehicles=tmp_path / "vehicles.csv")


def test_priorities_and_pickups_gather_over_parcels(pool):
    read = pool(
        "id,lat,lon,Prio,Pick-up (kg),Gate\ndepot,50,8\na,50.01,8,5,2,7\na,50.01,8,30,1.5\nb,50.02,8\n", service=9
    )
    assert (read.priority.tolist(), read.pickups["load"].tolist()) == ([30, 0], [3.5, 0])
    assert list(read.details) == ["Gate"]
    assert "Columns not used: 'Gate'." in read.assumptions


@pytest.mark.parametrize("cell", ['"cold, tail lift"', "Cold; Tail-Lift", "tail lift|cold", "cold and tail_lift"])
def test_skills_are_listed_in_many_ways(pool, cell):
    read = pool(with_column("Required skills", cell, "cold"), f"name,skills\nAll,{cell}\nCold,COLD\nPlain,\n")
    assert {key: own.tolist() for key, own in read.amounts.items() if key != "load"} == {
        "skill cold": [1, 1],
        "skill tail lift": [1, 0],
    }
    assert [len(vehicle.capacity) for vehicle in read.vehicles] == [0, 1, 2]


def test_a_skill_that_no_truck_has_is_named(pool):
    with pytest.warns(VrpwhWarning, match="no truck has the skill '3'"):
        pool(with_column("skills", "1 2", "3"), "name,skills\nVan,2 1\n")


@pytest.mark.parametrize(
    ("header", "a", "b", "vehicles", "message"),
    [
        ("Priority", "A", "B", None, "'A' is not a number. The column is not used"),
        ("Pickup", "yes", "no", None, "'yes' is not a number. The column is not used"),
        ("Pickup", "5 Ash", "", None, "is no amount"),
        ("PIN", "560001", "560002", None, "does not seem to name trucks"),
        ("PIN", "1234#", "0042", VANS, "does not seem to name trucks"),
        ("pin", "red", "blue", None, "does not seem to name trucks"),
        ("skills", "lift", "", None, "binds nothing"),
    ],
)
def test_a_column_that_holds_something_else_stays_text(pool, header, a, b, vehicles, message):
    with pytest.warns(VrpwhWarning, match=message):
        read = pool(with_column(header, a, b), vehicles)
    assert (read.details[header], read.priority, read.pickups, read.pins) == ((a, b), None, {}, {})
    assert list(read.amounts) == ["load"]


def test_priorities_that_may_be_meant_otherwise_are_warned_of(pool):
    with pytest.warns(VrpwhWarning, match="'low' as 0, 'high' as 10"):
        assert pool(with_column("priority", "low", "High")).priority.tolist() == [0, 10]
    with pytest.warns(VrpwhWarning, match="a higher number matters more"):
        pool(with_column("priority", 1, 2))
    assert pool(with_column("Rank", 1, 2), columns={"priority": "Rank"}).priority.tolist() == [1, 2]
    with pytest.raises(InputError, match=r"stops\.csv: row 3, column 'Rank': '-1' is not from 0 to 100"):
        pool(with_column("Rank", -1, 2), columns={"priority": "Rank"})


def test_pins_keep_their_places(pool):
    assert pool(with_column("pin", "van 2", "BIG"), VANS).pins == {"a": "Van 2", "b": "Big"}
    read = pool(with_column("pin", "", "truck 9"))
    assert (read.pins, read.pin_places["b"].endswith("stops.csv, row 4")) == ({"b": "truck 9"}, True)
    with pytest.raises(InputError, match=r"stops\.csv: row 4, column 'pin': no truck is called 'Bus'.*'Van 1'"):
        pool(with_column("pin", "", "Bus"), VANS)


ROUTES = """\
route,seq,id,lat,lon,service_s,drive_s,kg,window,notes
N,0,depot,50,8,0,,,,
N,1,a,50.01,8,60,100,5,,
,,new,50.02,8,60,,3,before 10:00,ring
Big,0,depot,50,8,0,,,,
Big,1,b,49.99,8,60,100,7,,
unassigned,-,a,50.03,8,60,,1,,
"""


def test_a_row_with_no_route_is_a_new_order(pool):
    read = pool(ROUTES, depart="08:00")
    assert (read.ids, read.amounts["load"].tolist()) == (("a", "b", "new", "unassigned/a"), [5, 7, 3, 1])
    assert {name: duty.stops for name, duty in read.routes.items()} == {"N": ("a",), "Big": ("b",)}
    assert (read.windows[2], read.details["notes"][2]) == (((-math.inf, 2 * HOUR),), "ring")
    assert read.drive.between(np.array([4]), np.arange(4))[0] == pytest.approx([100, 100, 200, 300])
    assert pool(ROUTES).windows[2][0][1] >= 200
    with pytest.raises(InputError, match="row 4, column 'lat': the cell is blank"):
        pool(ROUTES.replace("50.02,8", ","))


def test_a_new_order_may_have_the_day_of_the_routes(pool):
    stops = "van,day,id,lat,lon\nR,1,depot,50,8\nR,1,a,50.01,8\n,1,new,50.03,8\n"
    read = pool(stops, service=9, columns={"route": "van+day"})
    assert (read.ids, list(read.routes)) == (("a", "new"), ["R 1"])


def test_a_route_goes_to_the_truck_of_its_name(pool):
    read = pool(ROUTES, "name,capacity\nSmall,1\nBig,8\nVan,6\n")
    assert {name: read.vehicles[duty.vehicle].names for name, duty in read.routes.items()} == {
        "Van": ("Van",),
        "Big": ("Big",),
    }


def test_a_route_goes_to_a_truck_that_has_its_skills(pool):
    stops = "route,id,lat,lon,kg,skills\nN,depot,50,8\nN,a,50.01,8,1,cold\nS,depot,50,8\nS,b,49.99,8,5\n"
    read = pool(stops, "name,capacity,skills\nCold,9,cold\nPlain,6\n", service=9)
    assert [read.vehicles[duty.vehicle].names for duty in read.routes.values()] == [("Cold",), ("Plain",)]


def test_kept_routes_keep_their_pins_and_take_a_new_order(pool):
    stops = "route,id,lat,lon,pin\nN,depot,50,8\nN,a,50.01,8,Big\nS,depot,50,8\nS,b,49.99,8,van 2\n,c,50.011,8\n"
    with pytest.warns(VrpwhWarning, match="straight lines"):
        result = solve_fleet(pool(stops, VANS, service=9), keep_routes=True, helpers=0, hour_cost=1, iterations=2)
    assert {truck.name: set(truck.stops) for truck in result.fleet.trucks} == {"Big": {"a", "c"}, "Van 2": {"b"}}


def test_a_bare_matrix_follows_the_rows_past_a_new_order(pool, tmp_path):
    line = np.array([0, 1, 20, 300])
    np.savetxt(tmp_path / "drive.csv", abs(line[:, None] - line), delimiter=",", fmt="%d")
    stops = "route,id,service_s\nN,depot,0\nN,a,9\n,new,9\nN,b,9\n"
    read = pool(stops, drive_matrix=tmp_path / "drive.csv", alpha=5)
    assert dict(zip(read.ids, read.drive.between(np.array([3]), np.arange(3))[0], strict=True)) == {
        "a": 1,
        "new": 20,
        "b": 300,
    }
