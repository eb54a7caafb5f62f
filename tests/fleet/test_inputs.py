"""Every kind of input as a pool."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from vrpwh_meta import InputError, VrpwhWarning, check_fleet, read, read_pool
from vrpwh_meta.fleet.duty import Duty
from vrpwh_meta.fleet.pool import MAX_POOL_STOPS

pytestmark = pytest.mark.usefixtures("here")
POOL = "id,lat,lon,service_s,kg\ndepot,48.0,11.0,0,\na,48.01,11.0,60,2\nb,48.01,11.01,90,3\nc,48.0,11.02,30,4\n"
ROUTES = """route,id,lat,lon,service_s,drive_s
A,depot,48.0,11.0,0,
A,1,48.01,11.0,60,200
A,2,48.0,11.02,60,330
B,depot,48.0,11.0,0,
B,1,48.011,11.0,60,210
B,3,48.001,11.02,60,320
"""
SOLOMON = """T1

VEHICLE
NUMBER     CAPACITY
  3         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0     0      0       5     200      0
    1      3     4      6      20      30     10
    2      6     8      6       0     100     10
    3      0     5      4       0     100     10
"""
VRPLIB = """NAME : t
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 3 4
2 0 0
3 6 8
4 0 5
DEMAND_SECTION
1 6
2 0
3 4
4 5
DEPOT_SECTION
2
-1
EOF
"""


def filed(name, content):
    Path(name).write_text(content if isinstance(content, str) else json.dumps(content))
    return name


def drives(pool):
    places = np.arange(len(pool) + pool.depots)
    return pool.drive.between(places, places)


def matrix_file(name, labels, times):
    rows = [["s", *labels], *([label, *row] for label, row in zip(labels, times, strict=True))]
    return filed(name, "\n".join(",".join(map(str, row)) for row in rows))


def vroom(**changes):
    """Places on a line, 100 s apart. The depots are at its ends."""
    vehicles = [
        {"id": 7, "start_index": 0, "end_index": 0, "capacity": [4, 9], "time_window": [28800, 36000]},
        {"id": 8, "start_index": 5, "capacity": [9, 9], "time_window": [30000, 36000], "skills": [1]},
    ]
    jobs = [{"id": job, "location_index": job, "service": 60, "delivery": [2, 1]} for job in range(1, 5)]
    jobs[0] |= {"skills": [1]}
    jobs[1] |= {"time_windows": [[28800, 29100]]}
    times = [[100 * abs(one - other) for other in range(6)] for one in range(6)]
    return filed("v.json", {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": {"durations": times}}} | changes)


def test_a_truck_of_a_pool_has_the_times_that_the_table_has_as_a_route():
    route, pool = read(filed("p.csv", POOL), free_order=True), read_pool("p.csv")
    own = pool.route(Duty(("c", "a")))
    assert own.travel.drive == pytest.approx(route.travel.drive[np.ix_([0, 3, 1], [0, 3, 1])])
    assert own.travel.walk == pytest.approx(route.travel.walk[np.ix_([0, 3, 1], [0, 3, 1])])
    assert (own.service.tolist(), own.load.tolist(), pool.routes) == ([30, 60], [4, 2], {})


def test_gpx_geojson_and_records_give_the_same_pool():
    rows = [dict(zip(("id", "lat", "lon"), line.split(","), strict=False)) for line in POOL.splitlines()[1:]]
    points = "".join('<wpt lat="{lat}" lon="{lon}"><name>{id}</name></wpt>'.format(**row) for row in rows)
    features = [
        {
            "type": "Feature",
            "id": row["id"],
            "geometry": {"type": "Point", "coordinates": [float(row["lon"]), float(row["lat"])]},
        }
        for row in rows
    ]
    gpx = filed("p.gpx", f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">{points}</gpx>')
    for source in gpx, filed("p.geojson", {"type": "FeatureCollection", "features": features}), rows:
        assert drives(read_pool(source, service=60)) == pytest.approx(drives(read_pool(filed("p.csv", POOL))))


def test_a_table_of_routes_keeps_its_measured_legs_and_is_the_fleet_to_compare_with(quietly):
    pool, result = quietly(filed("r.csv", ROUTES), trucks=2, helpers=0, hour_cost=3600)
    assert {name: duty.stops for name, duty in pool.routes.items()} == {"A": ("A/1", "2"), "B": ("B/1", "3")}
    times = drives(pool)
    assert (times[4, 0], times[0, 1], times[4, 2], times[2, 3]) == (200, 330, 210, 320)
    assert result.given.cost == pytest.approx(200 + 330 + 210 + 320 + 4 * 60 + times[1, 4] + times[3, 4])
    assert result.cost < result.given.cost and all(truck.instance.ends_at_depot for truck in result.trucks)


def test_a_matrix_times_a_pool_and_routes_from_two_depots():
    times = np.arange(36).reshape(6, 6) * (1 - np.eye(6, dtype=int)) + 100 * (1 - np.eye(6, dtype=int))
    matrix_file("m.csv", ["c", "depot", "b", "a"], times[:4, :4])
    order = [3, 2, 0, 1]
    assert (drives(read_pool(filed("p.csv", POOL), drive_matrix="m.csv")) == times[np.ix_(order, order)]).all()
    table = ROUTES.replace("B,depot,48.0,", "B,depot 2,48.005,").replace("B,1", "B,4")
    matrix_file("n.csv", ["depot 2", "depot", "1", "2", "3", "4"], times)
    pool, order = read_pool(filed("r.csv", table), drive_matrix="n.csv"), [2, 3, 5, 4, 1, 0]
    assert (drives(pool) == times[np.ix_(order, order)]).all() and not pool.drive_is_estimated
    assert [(vehicle.start, vehicle.end) for vehicle in pool.vehicles] == [(0, 0), (1, 1)]


@pytest.mark.parametrize(("flags", "departures"), [((), [28800, 32400]), (("--depart", "10:00"), [36000, 36000])])
def test_routes_keep_their_own_depots_and_departures_and_their_fleet_checks(vrpwh, flags, departures):
    rows = ["route,id,lat,lon,service_s,departure", "A,depot,48.0,11.0,0,08:00", "A,a,48.01,11.0,60,"]
    filed("r.csv", "\n".join([*rows, "B,depot,48.2,11.0,0,09:00", "B,b,48.21,11.0,60,"]))
    assert vrpwh("fleet", "r.csv", "--trucks", 2, "--iterations", 1, "--out", "f.json", *flags)[0] == 0
    trucks = json.loads(Path("f.json").read_text())["trucks"]
    assert [(truck["vehicle"], truck["driver"]) for truck in trucks] == [("A", ["a"]), ("B", ["b"])]
    assert [truck["depart"] for truck in trucks] == departures
    assert vrpwh("check", "r.csv", "f.json")[0] == 0


def test_vroom_vehicles_keep_their_own_depots_hours_capacities_and_skills(quietly):
    pool, result = quietly(vroom(), {"alpha": 5}, helpers=0, iterations=10)
    found = {truck.instance.name: (truck.plan.driver, truck.plan.depart, truck.makespan) for truck in result.trucks}
    # Only 7 is in time for job 2, and only 8 has the skill for job 1, which it reaches by way of the others.
    assert found == {"vehicle 7": (("2",), 28800, 460), "vehicle 8": (("4", "3", "1"), 30000, 580)}
    first, second = result.fleet.trucks
    swapped = replace(result.fleet, trucks=(first._replace(vehicle="8"), second._replace(vehicle="7")))
    faults = " ".join(check_fleet(pool, swapped).faults)
    assert all(part in faults for part in ("its load is 6, but its capacity is 4", "skill 1", "leaves 1200 s before"))


def test_like_vehicles_are_one_kind_and_their_steps_are_the_routes():
    steps = [{"type": "start"}, {"type": "job", "id": 3}, {"type": "job", "id": 1}]
    vehicles = [
        {"id": 1, "start_index": 0, "end_index": 0},
        {"id": 2, "start_index": 0, "end_index": 0, "steps": steps},
    ]
    pool = read_pool(vroom(vehicles=vehicles), alpha=5)
    assert [(vehicle.names, vehicle.available) for vehicle in pool.vehicles] == [(("1", "2"), 2)]
    assert pool.routes == {"vehicle 2": Duty(("3", "1"))}


def test_a_solomon_file_has_its_windows_and_its_closing(quietly):
    pool, result = quietly(filed("t.txt", SOLOMON), helpers=0, iterations=10)
    assert pool.windows[0] == ((15, 25),) and pool.vehicles[0].closes == 195 and pool.vehicles[0].available == 3
    assert sorted(truck.plan.driver for truck in result.trucks) == [("2",), ("3", "1")]
    assert result.figures.time == pytest.approx(30 + 5 + 10 + 10**0.5 + 10 + 5)


def test_a_vrplib_file_may_have_its_depot_anywhere(quietly):
    _, result = quietly(filed("t.vrp", VRPLIB), helpers=0, iterations=10)
    assert sorted(sorted(truck.plan.driver) for truck in result.trucks) == [["1", "3"], ["4"]]
    assert result.figures.time == pytest.approx(30)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VRPLIB.replace("DIMENSION : 4", "DIMENSION : 5"), "DIMENSION is 5, but it lists 4 places"),
        (VRPLIB.replace("EUC_2D", "GEO"), "not 'GEO'"),
        (VRPLIB.replace("3 4\n4 5", "3 -4\n4 5"), "row 3 of its DEMAND_SECTION cannot be -4"),
        (VRPLIB.replace("\n4 5\n", "\n"), "DEMAND_SECTION has no row for number 4"),
        (VRPLIB.replace("\n2\n-1", "\n9\n-1"), "DEPOT_SECTION must name"),
        (SOLOMON.replace("3     4 ", "3,5   4 "), "line 11: '3,5' is not a number"),
        (SOLOMON.replace("100     10\n", "100\n", 1), "line 12 has 6 figures"),
        (SOLOMON.replace("20      30", "40      30"), "stop '1': a window closes at 30, before it opens at 40"),
        (SOLOMON.replace("DEMAND   READY TIME", "READY TIME   DEMAND"), "in that order"),
        (VRPLIB.replace("\n4 5\n", "\n3 5\n"), "line 15 must start with a whole number that no other line"),
        (VRPLIB.replace("DIMENSION : 4", "DIMENSION : 6000"), "the pool has 5,999 stops"),
        (SOLOMON + "4 cut off\n" * 6000, "the pool has 6,003 stops"),
    ],
    ids=range(12),
)
def test_a_damaged_benchmark_file_is_refused(content, message):
    with pytest.raises(InputError, match=f"^t.txt: .*{message}"):
        read_pool(filed("t.txt", content))


def test_a_solomon_file_may_have_zeros_after_the_point_and_numbers_of_its_own():
    pool = read_pool(filed("t.txt", SOLOMON.replace("    1      3 ", "   17   3.00 ")))
    assert (pool.ids, pool.coordinates[0].tolist()) == (("17", "2", "3"), [3, 4])


def test_the_sections_of_a_vrplib_file_go_by_the_numbers_of_its_places():
    text = VRPLIB.replace("1 6\n2 0\n3 4\n4 5", "40 5\n2 0\n0 6\n3 4").replace("1 3 4", "0 3 4")
    pool = read_pool(filed("t.vrp", text.replace("4 0 5", "40 0 5")))
    assert (pool.ids, pool.amounts["load"].tolist()) == (("0", "3", "40"), [6, 4, 5])
    assert pool.coordinates.tolist() == [[3, 4], [6, 8], [0, 5], [0, 0]]


def test_a_full_matrix_may_be_wrapped_anyhow():
    head = "DIMENSION : 3\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    pool = read_pool(filed("t.vrp", f"NAME : t\nTYPE : CVRP\n{head}0 1 2 3\n0 4 5 6\n0\nDEPOT_SECTION\n1\n-1\nEOF"))
    assert pool.drive.between(np.arange(3), np.arange(3)).tolist() == [[0, 4, 3], [6, 0, 5], [1, 2, 0]]


def one_job(**keys):
    return {"jobs": [{"id": 1, "location_index": 1} | keys]}


def one_vehicle(**keys):
    return {"vehicles": [{"id": 1, "start_index": 0} | keys]}


def durations(time):
    return {"matrices": {"car": {"durations": [[time(one, other) for other in range(6)] for one in range(6)]}}}


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (durations(lambda one, other: 2**31 - 1 if (one, other) == (1, 2) else 60), "from '1' to '2'.*write null"),
        (durations(lambda one, other: 60 * (one < other)), "half of the drive matrix is 0"),
        (one_job(service=300_000), "the service at '1' lasts 83.3 h"),
        (one_job(time_windows=[[300_000, 310_000]]), "opens 3 days after"),
        (one_job(delivery=[1, 1, 1]), "'capacity' of vehicle '7', '8' is missing or lacks a figure"),
        (one_vehicle(breaks=[{"id": 1, "duration": 1800}]), "'duration' of the breaks of vehicle 1"),
        (one_vehicle(steps=[{"type": "job", "id": 9}]), "jobs that the problem does not have.*'9'"),
    ],
    ids=range(7),
)
def test_a_vroom_pool_that_is_not_plausible(changes, warning):
    with pytest.warns(VrpwhWarning, match=warning):
        read_pool(vroom(**changes), alpha=5)


def dated(second):
    rows = (
        "A,depot,48,11,0,2026-06-01T08:00+02:00",
        "A,a,48.01,11,60,",
        f"B,depot,48,11,0,{second}",
        "B,b,48,11.01,60,",
    )
    return "\n".join(("route,id,lat,lon,service_s,earliest", *rows))


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        (dated("2026-06-02T08:00+02:00"), {}, "on 2 different dates"),
        (dated("2026-06-01T06:00Z"), {}, r"in UTC and UTC\+02:00"),
        (POOL.replace("service_s", "service (h)"), {}, "the service at 'b' lasts 90.0 h"),
        (VRPLIB.replace("DEPOT_SECTION\n2\n-1\n", ""), {}, "'1' is read as a depot, so its DEMAND is passed over"),
        (SOLOMON, {"depot": "3"}, "depot cannot change it"),
    ],
    ids=range(5),
)
def test_what_a_pool_cannot_hold_is_named(content, options, warning):
    with pytest.warns(VrpwhWarning, match=warning):
        read_pool(filed("p.txt", content), **options)


def test_routes_share_a_depot_that_only_the_matrix_has():
    rows = (f"{route},{stop},48.0{at},11,60" for at, (route, stop) in enumerate(zip("AABBCC", "abcdef", strict=True)))
    times = 300 * (1 - np.eye(7, dtype=int))
    times[1, 6] = 999_999
    table = filed("r.csv", "\n".join(("route,id,lat,lon,service_s", *rows)))
    with pytest.warns(VrpwhWarning, match="from 'a' to 'f' is 999,999"):
        pool = read_pool(table, drive_matrix=matrix_file("m.csv", ["HUB", *"abcdef"], times))
    assert (pool.depots, len(pool.vehicles), len(pool.routes)) == (1, 1, 3)


def many_stops(count=MAX_POOL_STOPS + 1):
    rows = (f"s{stop},{48 + stop * 1e-5},11,60" for stop in range(count))
    return filed("big.csv", "id,lat,lon,service_s\ndepot,48,11.01,0\n" + "\n".join(rows))


@pytest.mark.parametrize(
    ("source", "flags", "message"),
    [
        (lambda: filed("p.csv", POOL.replace("depot,48.0,11.0,0,\n", "")), "--trucks 2", "a fleet needs a depot"),
        (lambda: filed("r.csv", ROUTES), "--capacity 5", "--capacity needs a load for each stop"),
        (lambda: filed("p.csv", POOL), "--hour-cost 5", "nothing limits a truck"),
        (lambda: many_stops(2501), "--trucks 1", "a truck may have 2,500 stops"),
        (many_stops, "--shift 8h", "the pool has 5,001 stops, and the limit for a fleet is 5,000"),
        (lambda: filed("p.csv", POOL), "--keep-routes", "--keep-routes needs several routes"),
        (lambda: filed("r.csv", ROUTES), "--keep-routes --trucks 1", "2 routes need more than --trucks"),
        (lambda: filed("p.csv", POOL), "--trucks 0", "trucks: should be greater than or equal to 1"),
        (lambda: filed("p.csv", POOL), "--shift soon", "shift: should be seconds"),
        (lambda: filed("p.csv", POOL), "--trucks 2 --break 30min", "--break needs the times"),
        (lambda: filed("p.csv", POOL), "--trucks 2 --out p.csv", "is never overwritten"),
        (lambda: vroom(vehicles=[{"id": 1}]), "--alpha 5", "vehicle 1 has no start and no end"),
        (lambda: vroom(vehicles=[{"start_index": 0}, {"start_index": 0, "speed_factor": 2}]), "", "'speed_factor'"),
    ],
)
def test_bad_input_gets_one_line(vrpwh, source, flags, message):
    exit_code, out, errors = vrpwh("fleet", source(), *flags.split())
    assert (exit_code, out, len(errors.splitlines())) == (2, "", 1) and message in errors


@pytest.mark.parametrize("source", [vroom, lambda: filed("t.txt", SOLOMON), lambda: filed("t.vrp", VRPLIB), many_stops])
def test_solve_points_to_fleet_for_what_it_cannot_take(vrpwh, source):
    exit_code, _, errors = vrpwh("solve", source(), "--rule", "reroute")
    assert exit_code == 2 and "vrpwh fleet" in errors


@pytest.mark.parametrize(("source", "points"), [("example-fleet", True), ("example-day", False)])
def test_solve_points_to_fleet_when_its_route_is_plainly_a_pool(vrpwh, source, points):
    exit_code, _, errors = vrpwh("solve", source, "--rule", "reroute", "--iterations", 1)
    assert exit_code == 0 and ("vrpwh fleet" in errors) == points
