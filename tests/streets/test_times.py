"""The real engine on the tiny town."""

import json
import pickle
import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from vrpwh_meta import InputError, VrpwhWarning, check, read, solve, write

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")


def about(value):
    return pytest.approx(value, abs=2, rel=0.01)


def test_a_one_way_street_binds_only_the_truck(on_the_map):
    route = on_the_map(east=(400, -10), west=(200, -10))
    assert 200 / 10 < route.drive_matrix[2, 1] < 200 / 5
    assert route.drive_matrix[1, 2] > 2200 / 10
    assert [route.walk_matrix[1, 2], route.walk_matrix[2, 1]] == about([200, 200])
    assert route.service.tolist() == about([320, 320])


def test_the_plan_goes_with_the_one_way_street(town, on_the_map):
    stops = {"c": (900, -5), "a": (200, -5), "b": (600, -5)}
    backwards = town.write_map("back.osm.pbf", **{"one way": (town.STREET | {"oneway": "-1"}, town.WAYS["one way"][1])})
    for street_map, order in (town.map, "abc"), (backwards, "cba"):
        route = replace(on_the_map({"map": street_map}, **stops), eligible=[False] * 3)
        assert solve(route, "lookahead", rule="reroute").plan.driver == tuple(order)


def test_a_footbridge_takes_the_helper_over_the_river(town, on_the_map):
    stops = {"near": (510, 195), "far": (510, 405)}
    route = on_the_map(service=900, **stops)
    assert route.walk_matrix[1, 2] == about(220)
    assert route.drive_matrix[1, 2] > 1220 / 10
    without = on_the_map({"map": town.write_map("bare.osm.pbf", without=["footbridge"])}, service=900, **stops)
    assert (without.walk_matrix[1, 2], without.drive.tolist()) == (about(1220), route.drive.tolist())
    crossing, staying = (solve(one, "exact").plan for one in (route, without))
    assert (len(crossing.outings), len(staying.outings)) == (1, 0)


def test_a_pedestrian_zone_keeps_the_truck_out(town, on_the_map):
    route = on_the_map(shop=(505, 80))
    assert route.service[0] == about(300 + 2 * 85)
    assert town.metres(route.streets.door_path(1))[0, 1] == about(0)
    opened = town.write_map("open.osm.pbf", **{"pedestrian zone": (town.STREET, [(500, 0), (500, 200)])})
    assert on_the_map({"map": opened}, shop=(505, 80)).service[0] == about(300 + 2 * 5)
    # Two short jobs are worth sharing only where the truck cannot drive to their doors.
    for street_map, outings in (town.map, 1), (opened, 0):
        both = on_the_map({"map": street_map}, service=20, shop=(505, 40), kiosk=(505, 90))
        assert len(solve(both, "exact").plan.outings) == outings


def test_the_truck_stands_only_where_it_can_leave(town, on_the_map):
    route = on_the_map(edge=(1150, 10))
    assert np.isfinite(route.drive_matrix).all()
    assert town.metres(route.streets.door_path(1))[0, 0] == about(1000)
    assert route.service[0] == about(300 + 2 * 160)


def test_a_stop_above_a_metro_passage_is_not_in_it(on_the_map):
    assert on_the_map(a=(800, 184), b=(850, 210)).walk_matrix[1, 2] == about(50)


def test_walkers_stay_outside_unless_that_is_far_longer(town, on_the_map):
    assert on_the_map(a=(950, 400), b=(700, 600)).walk_matrix[1, 2] == about(550)  # And 450 indoors.
    assert on_the_map(a=(690, 400), b=(690, 600)).walk_matrix[1, 2] == about(220)  # And 820 outside.


def test_a_walker_steps_from_the_street_onto_its_pavement(town, on_the_map):
    pavement = town.FOOTWAY, [(0, 400), (10, 592), (300, 592), (300, 408), (0, 400)]
    paved = town.write_map("paved.osm.pbf", pavement=pavement)
    assert on_the_map({"map": paved}, a=(295, 591), b=(295, 409)).walk_matrix[1, 2] == pytest.approx(210, abs=10)


def test_a_square_that_is_mapped_as_an_area_can_be_walked(town, on_the_map):
    square = {"highway": "pedestrian", "area": "yes"}, [(500, 0), (500, 200), (480, 100), (500, 0)]
    paved = town.write_map("square.osm.pbf", **{"pedestrian zone": square})
    assert on_the_map({"map": paved}, a=(510, 0), b=(510, 200)).walk_matrix[1, 2] == about(220)


def test_remote_stops_are_named(on_the_map):
    with pytest.raises(InputError, match=r"outside the map, or over 1,000 m from any street.*: 'b', 'c'\."):
        on_the_map(a=(500, 0), b=(500, 2000), c=(2500, 0))
    with pytest.warns(VrpwhWarning, match=r"far from any street, so reached in a straight line: 'b' \(30\d m\)"):
        assert on_the_map(a=(500, 0), b=(500, 901)).service[1] == about(902)


def test_a_fixed_order_asks_only_for_its_legs(on_the_map, asked):
    stops = {f"s{n}": (100 + 101 * n, 205) for n in range(8)}
    legs = on_the_map({"free_order": False}, **stops)
    assert (legs.drive_matrix, [len(one.starts) * len(one.ends) for one in asked if one.on_foot]) == (None, [1] * 9)
    whole = on_the_map(**stops)
    assert (legs.drive.tolist(), legs.walk.tolist()) == (whole.drive.tolist(), whole.walk.tolist())
    with pytest.raises(InputError, match=r"only for the listed legs.*free_order=True"):
        legs.travel  # noqa: B018
    asked.clear()
    assert on_the_map({"walk_speed": 2}, **stops).walk_matrix == pytest.approx(whole.walk_matrix / 2, abs=0.1)
    assert asked == []


def test_the_inputs_times_go_before_the_maps(town, here):
    rows = [("depot", (0, 100), 0, 0), ("a", (200, 210), 9, 11), ("b", (400, 210), 9, 12), ("depot", (0, 100), 0, 13)]
    lines = ["{},{},{},{},{}".format(name, *town.lat_lon(*place), *times) for name, place, *times in rows]
    Path("stops.csv").write_text("\n".join(["id,lat,lon,service_s,drive_s", *lines]))
    route = read("stops.csv", map=town.map, walk_speed=1)
    assert (route.drive.tolist(), route.service.tolist()) == ([11, 12, 13], [9, 9])
    assert (route.drive_matrix[2, 1] > 20, route.walk[1]) == (True, about(220))
    Path("drive.csv").write_text("0,1,2\n3,0,4\n5,6,0\n")
    with pytest.warns(VrpwhWarning, match="km/h"):
        assert read("stops.csv", map=town.map, drive_matrix="drive.csv").drive.tolist() == [1, 4, 5]
    assert (read("stops.csv", map=town.map, alpha=3).walk_matrix == 3 * route.drive_matrix).all()


def test_a_window_is_kept_at_the_door(town, here):
    depot, shop = (",".join(map(str, town.lat_lon(*place))) for place in ((0, 100), (500, 80)))
    Path("day.csv").write_text(f"id,lat,lon,service_s,window\ndepot,{depot},0,\nshop,{shop},60,09:00-10:00\n")
    route = read("day.csv", map=town.map, walk_speed=1)
    assert route.depart + route.drive[0] + 80 == pytest.approx(9 * 3600, abs=2)
    assert route.depart + route.windows[0][0][1] + 80 == pytest.approx(10 * 3600, abs=2)


def test_outputs_follow_the_streets_and_credit_the_map(town, on_the_map):
    route = pickle.loads(pickle.dumps(on_the_map(service=900, near=(510, 195), far=(510, 405))))
    result = solve(route, "exact")
    for name in "plan.geojson", "plan.html":
        write(result, name)
        assert "OpenStreetMap contributors" in Path(name).read_text("utf-8")
    lines = {
        feature["properties"]["kind"]: town.metres(np.array(feature["geometry"]["coordinates"])[:, ::-1])
        for feature in json.loads(Path("plan.geojson").read_text())["features"]
        if feature["geometry"]["type"] == "LineString"
    }
    lengths = {kind: np.hypot(*np.diff(line, axis=0).T).sum() for kind, line in lines.items()}
    assert lengths == about({"truck": 610 + 1220 + 810, "outing": 440, "door": 5})
    write(route, "route.json")
    assert check(read("route.json"), result.plan).ok


def test_the_commands_take_a_map(town, here, vrpwh):
    town.write_stops("stops.csv", near=(510, 195), far=(510, 405), service=900)
    assert vrpwh("solve", "stops.csv", "--map", town.map, "--method", "exact", "--out", "plan.json")[0] == 0
    assert vrpwh("check", "stops.csv", "plan.json", "--map", town.map)[0] == 0
    assert vrpwh("check", "stops.csv", "plan.json")[0] == 1
    assert vrpwh("convert", "stops.csv", "--map", town.map, "--out", "route.json")[0] == 0
    assert vrpwh("check", "route.json", "plan.json")[0] == 0


def test_the_experiment_runs(town, here):
    from experiments.streets import main

    town.write_stops("stops.csv", near=(510, 195), far=(510, 405), shop=(505, 80))
    with pytest.warns(VrpwhWarning, match="estimated from straight lines"):
        output = CliRunner().invoke(main, ["stops.csv", str(town.map), "--quick"], catch_exceptions=False).output
    claimed, driven = map(float, re.search(r"\| 0 \| (\d+) \| (\d+) ", output).groups())
    assert driven > claimed


def test_the_times_are_those_of_the_route_service(town, here):
    from experiments.streets_agreement import compared

    stops = town.write_stops(Path("stops.csv"), a=(510, 195), b=(510, 405), c=(505, 80), d=(200, -10), e=(900, 590))
    assert [row[1:4] for row in compared(stops, town.map, 30)] == [["drive", 30, 30], ["walk", 30, 30]]


def test_the_benchmark_runs(town):
    from experiments.streets_speed import main

    if sys.platform != "linux":
        pytest.skip("it reads the peak memory as Linux gives it")
    output = CliRunner().invoke(main, ["--quick"], catch_exceptions=False).output
    assert len(re.findall(r"\| This \| \d+\.\d \| \d+\.\d \| \d+ \|", output)) == 2
