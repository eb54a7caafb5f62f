"""VRPLIB, Solomon and Cordeau files. PyVRP's reader and the published solutions are the independent answers."""

from pathlib import Path

import numpy as np
import pytest
import pyvrp
import vrplib

from tests.fleet.test_inputs import VRPLIB, drives, filed
from tests.support import SHARED, needs_reference
from vrpwh_meta import InputError, VrpwhWarning, read_pool

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")]
INPUTS = Path(__file__).with_name("inputs")
SYMMETRIC = np.array([[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]])
MIXED = """NAME: mixed
COMMENT: It has EOF and A_SECTION in a comment.
TYPE: MDVRPTW
DIMENSION: 4
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 9 0
3 0 4
4 9 3
LINEHAUL_SECTION
1 0 0
2 0 0
3 2 7
4 3 0
BACKHAUL_SECTION
1 0 0
2 0 0
3 0 1
4 5 0
TIME_WINDOW_SECTION
1 0 900
2 20 800
3 0 700
4 50 60
CAPACITY_SECTION
1 10 20
2 5 30
3 10 20
VEHICLES_DEPOT_SECTION
1 2
2 1
3 2
VEHICLES_MAX_DURATION_SECTION
1 100
2 200
3 100
VEHICLES_FIXED_COST_SECTION
1 7
2 0
3 7
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 2
2 3
3 2
VEHICLES_RELOAD_DEPOT_SECTION
1 2
2
3 2
VEHICLES_MAX_RELOADS: 2
DEPOT_SECTION
1
2
EOF
"""


def test_the_vehicles_and_the_loads_are_those_that_pyvrp_reads():
    pool = read_pool(filed("t.vrp", MIXED))
    reloads = "VEHICLES_MAX_RELOADS: 2\n"
    theirs = pyvrp.read(filed("u.vrp", reloads + MIXED.replace(reloads, "").replace("COMMENT", "#")), "round")
    for own, other in zip(pool.vehicles, theirs.vehicle_types(), strict=True):
        assert [int(name) - 1 for name in own.names] == list(map(int, other.name.split(",")))
        assert [room for _, room in own.capacity] == other.capacity
        assert (own.start, own.end) == (other.start_depot, other.end_depot)
        assert (own.leaves, own.closes) == (other.tw_early, other.tw_late)
        assert (own.truck_cost, own.drive_cost) == (other.fixed_cost, 3600 * other.unit_distance_cost)
        assert (own.shift, own.reloads) == (other.shift_duration, other.max_reloads * len(other.reload_depots))
    for stop, client in enumerate(theirs.clients()):
        assert [amounts[stop] for amounts in pool.amounts.values()] == client.delivery
        assert [amounts[stop] for amounts in pool.pickups.values()] == client.pickup
    assert (len(pool.vehicles), pool.terms, pool.leaves_latest) == (2, {"reload": 0}, True)


@needs_reference
@pytest.mark.parametrize(("name", "unit"), [("X101-FSMFD", 100), ("X115-HVRP", 100), ("PR11A", 0.001)])
def test_a_published_solution_costs_what_it_says(name, unit):
    pool = read_pool(SHARED / "benchmarks" / f"{name}.vrp")
    solution = vrplib.read_solution(SHARED / "benchmarks" / f"{name}.sol")
    cost = 0
    for number, route in enumerate(solution["routes"], start=1):
        vehicle = next(own for own in pool.vehicles if str(number) in own.names)
        stops = pool.places(str(place + 1) for place in route)
        path = np.array([len(pool) + vehicle.start, *stops, len(pool) + vehicle.end])
        driving = pool.drive.along(path[:-1], path[1:]).sum()
        cost += bool(route) * (vehicle.truck_cost or 0) + driving * (vehicle.drive_cost or 3600) / 3600
        assert pool.amounts["load"][stops].sum() <= dict(vehicle.capacity)["load"]
    assert cost == pytest.approx(solution["cost"] * unit, rel=1e-5)


def test_a_longest_day_is_for_all_or_for_each_and_lets_a_truck_leave_late():
    for_all = read_pool(INPUTS / "late-start.vrp")
    assert (for_all.terms, for_all.leaves_latest) == ({"shift": 100}, True)
    for_each = read_pool(INPUTS / "dur.vrp")
    assert [(own.names, own.shift) for own in for_each.vehicles] == [(("1",), 100), (("2",), 200)]


def test_a_fixed_cost_alone_leaves_the_distance_its_usual_cost():
    (vehicle,) = read_pool(filed("t.vrp", f"VEHICLES_FIXED_COST : 50\n{VRPLIB}")).vehicles
    assert (vehicle.truck_cost, vehicle.drive_cost) == (50, 3600)
    assert read_pool(filed("t.vrp", VRPLIB)).vehicles[0].drive_cost is None


@pytest.mark.parametrize(
    ("name", "trucks", "time"),
    [
        ("upper-row.vrp", 1, 6),
        ("cordeau.txt", 2, 40),
        ("spec-after-section.vrp", 2, 160),
        ("solomon-decimals.txt", 2, 67),
    ],
)
def test_other_forms_of_a_file(quietly, name, trucks, time):
    figures = quietly(INPUTS / name, helpers=0)[1].figures
    assert (figures.trucks, figures.time, figures.unserved) == (trucks, pytest.approx(time), 0)


def test_depots_share_no_more_vehicles_than_the_file_has(quietly):
    figures = quietly(INPUTS / "count.vrp", helpers=0)[1].figures
    assert (figures.trucks, figures.unserved) == (5, 1)


def test_a_vehicle_keeps_its_number(quietly):
    result = quietly(INPUTS / "names.vrp", helpers=0)[1]
    assert [(truck.name, len(truck.stops)) for truck in result.fleet.trucks] == [("vehicle 2", 7)]


def test_open_routes_end_at_their_last_stop(quietly):
    pool, result = quietly(INPUTS / "open.vrp", helpers=0)
    paths = [
        pool.coordinates[[-1, *pool.places(call.at for call in own.plan.truck if call.at)]] for own in result.trucks
    ]
    assert result.figures.time == pytest.approx(sum(np.hypot(*np.diff(path, axis=0).T).sum() for path in paths))


def test_exact_distances_scale_every_length_of_time(quietly):
    times = "TIME_WINDOW_SECTION\n1 5 6\n2 0 99\n3 12 13\n4 0 99\nSERVICE_TIME : 2\nDISTANCE : 24\n"
    text = VRPLIB.replace("EUC_2D", "EXACT_2D").replace("DEPOT_SECTION", f"{times}DEPOT_SECTION")
    pool, result = quietly(filed("t.vrp", text), helpers=0)
    assert (pool.windows[0], pool.service[0], pool.terms) == (((5000, 6000),), 2000, {"shift": 24_000})
    assert sorted(day.length for day in result.days) == [12_000, 24_000]
    assert not any(day.lateness or day.overtime for day in result.days)


@pytest.mark.parametrize(
    ("form", "figures"),
    [
        ("LOWER_ROW", "1 2\n4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
    ],
)
def test_every_form_of_a_matrix(form, figures):
    text = f"EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : {form}\nEDGE_WEIGHT_SECTION\n{figures}\nDEPOT_SECTION\n4"
    assert (drives(read_pool(filed("t.vrp", text))) == SYMMETRIC).all()
    with pytest.raises(InputError, match=f"figures, which make no {form}"):
        read_pool(filed("t.vrp", text.replace("5", "5 5")))


def test_a_cordeau_file_with_windows_and_a_longest_day():
    text = "6 2 1 2\n90 10\n0 20\n1 0 10 3 5 1 2 1 2 40 50\n2 0 0 0 0 0 0 0 500\n3 9 0 0 0 0 0 10 400\n"
    pool = read_pool(filed("p.txt", text))
    assert (pool.ids, pool.service.tolist(), pool.windows) == (("1",), [3], (((40, 50),),))
    found = [(own.start, own.available, own.capacity[0][1], own.shift, own.closes) for own in pool.vehicles]
    assert found == [(0, 2, 10, 90, 500), (1, 2, 20, np.inf, 400)]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (MIXED.replace("EOF\n", "RELEASE_TIME_SECTION\n1 0\n2 0\n3 9\n4 0\n"), "'RELEASE_TIME'"),
        (MIXED.replace("EOF\n", "PRIZE : 4\nVEHICLES_MAX_DISTANCE : 9\n"), "'PRIZE', 'VEHICLES_MAX_DISTANCE'"),
        (MIXED.replace("MDVRPTW", "VRPB"), "'TYPE : VRPB'"),
        (MIXED.replace("\n2\n3 2\n", "\n2 1 2\n3 2\n"), "'VEHICLES_RELOAD_DEPOT'"),
        (MIXED.replace("EOF\n", "SERVICE_TIME_SECTION\n1 0\n2 5\n3 1\n4 1\n"), "'2' is read as a depot, so its SERV"),
    ],
    ids=range(5),
)
def test_what_a_file_states_in_vain_is_named(text, named):
    with pytest.warns(VrpwhWarning, match=named):
        read_pool(filed("t.vrp", text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MIXED.replace("MDVRPTW", "PDPTW"), "shipments are not supported"),
        (MIXED.replace("VEHICLES: 3", "VEHICLES: 4"), "VEHICLES_DEPOT_SECTION has no row for number 4"),
        (MIXED.replace("\n2 3\n3 2", "\n2 -3\n3 2"), "row 2 of its VEHICLES_UNIT_DISTANCE_COST_SECTION cannot be -3"),
        (MIXED.replace("2 5 30", "2 5"), "row 2 of its CAPACITY_SECTION has 1 figure, and should have 2"),
        (MIXED.replace("2 1\n3 2", "2 3\n3 2"), "names a place that is not in its DEPOT_SECTION"),
        (MIXED.replace("VEHICLES: 3", "VEHICLES: 3\nVEHICLES: 2"), "line 6: VEHICLES is given twice"),
        (MIXED.replace("VEHICLES: 3", "VEHICLES 3"), "line 5: 'VEHICLES 3' is neither"),
        ("1 1 2 2\n0 10\n0 10\n", "a Cordeau file of type 1"),
        ("2 1 2 1\n0 10\n1 0 0 0 0\n", "announces 2 stops and 1 depot"),
    ],
    ids=range(9),
)
def test_a_file_that_does_not_hold_together(text, message):
    with pytest.raises(InputError, match=f"^t.vrp: .*{message}"):
        read_pool(filed("t.vrp", text))
