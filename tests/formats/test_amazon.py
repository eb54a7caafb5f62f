import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

from tests.support import SHARED, needs_reference
from vrpwh_meta import InputError, VrpwhWarning, check, read, read_plan, read_routes
from vrpwh_meta.formats import amazon

KEY = "RouteID_0123abcd-ffff"


def parcel(seconds, opens=math.nan, closes=math.nan):
    return {"planned_service_time_seconds": seconds, "time_window": {"start_time_utc": opens, "end_time_utc": closes}}


def challenge():
    """Made up in the challenge's layout. It was driven from ST to BB to AA."""
    kinds = {"AA": "Dropoff", "BB": "Dropoff", "ST": "Station"}
    stops = {name: {"lat": 0, "lng": n / 1000, "type": kind} for n, (name, kind) in enumerate(kinds.items())}
    route = {"station_code": "DXY1", "date_YYYY_MM_DD": "2018-07-27", "departure_time_utc": "23:00:00", "stops": stops}
    windowed = {
        "p1": parcel(10.04, "2018-07-27 22:00:00", "2018-07-28 1:00:00"),
        "p2": parcel(20, "2018-07-27 23:30:00", "2018-07-28 02:00:00"),
    }
    times = {"AA": {"BB": 1, "ST": 2}, "BB": {"AA": 4, "ST": 8}, "ST": {"AA": 16, "BB": 32}}
    parts = route, {"AA": windowed, "BB": {"p3": parcel(100)}, "ST": {}}, times, {"actual": {"AA": 2, "BB": 1, "ST": 0}}
    return dict(zip(amazon.FILES, parts, strict=True))


def save(files, folder="data", prefix="", keys=(KEY,)):
    Path(folder).mkdir(exist_ok=True)
    for name, part in files.items():
        Path(folder, prefix + name).write_text(json.dumps(dict.fromkeys(keys, part)))
    return folder


def test_a_route_as_it_was_driven(here):
    route = read(save(challenge()), walk_speed=2, detour=1)
    assert (route.name, route.ids, route.baseline) == ("dxy1-0123abcd", ("BB", "AA"), 32 + 4 + 2 + 130)
    assert (route.depart, route.windows, route.load.tolist()) == (23 * 3600, ((), ((1800, 7200),)), [1, 2])
    assert route.walk_matrix[0, 2] == pytest.approx(111.195, abs=0.001)
    assert read("data", alpha=3).walk.tolist() == [96, 12, 6]
    assert read("data", depart="22:00").windows[1] == ((5400, 10_800),)
    assert read("data", ignore_windows=True).windows is None


@pytest.mark.parametrize("prefix", ["new_", "eval_"])
def test_the_other_sets_keep_their_sequences_apart(here, prefix):
    files = challenge()
    driven = {"actual_sequences.json": files.pop("actual_sequences.json")}
    with pytest.warns(VrpwhWarning, match="no driven sequence for 'dxy1-0123abcd', so the listed order is arbitrary"):
        route = read(save(files, "model_apply_inputs", prefix))
    assert route.ids == ("AA", "BB")
    assert any("arbitrary" in sentence for sentence in route.assumptions)
    save(driven, "model_score_inputs", prefix)
    assert read("model_apply_inputs").ids == ("BB", "AA")


def test_parcels_whose_windows_do_not_overlap(here):
    files = challenge()
    files["package_data.json"]["AA"]["p4"] = parcel(1, "2018-07-28 03:00:00", "2018-07-28 04:00:00")
    with pytest.warns(VrpwhWarning, match="windows do not overlap at 'AA'"):
        assert read(save(files)).windows[1] == ((1800, 7200),)


def test_one_route_is_picked_from_files_too_large_to_parse(here, monkeypatch):
    save(challenge(), keys=("RouteID_99999999-0", KEY))
    with pytest.raises(InputError, match="the folder holds 2 routes"):
        read("data")
    monkeypatch.setattr(amazon, "MAX_BYTES", 10)
    with pytest.raises(InputError, match=r"too large to read whole: .* --route dxy1-99999999"):
        read_routes("data")
    assert read("data", route=KEY).baseline == read("data", route="dxy1-0123abcd").baseline == 168


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("route_data", "Station", "Dropoff", "one stop must have the type 'Station'"),
        ("route_data", '"lat": 0', '"lat": NaN', "stops.AA.lat"),
        ("route_data", "2018-07-27", "27/07/18", "the date and departure should read like"),
        ("package_data", '"BB"', '"CC"', "stop 'BB' is missing"),
        ("package_data", "2018-07-28 02", "2018-07-26 02", "stop 'AA': a parcel's window closes before it opens"),
        ("package_data", "10.04", "-1", "AA.p1.planned_service_time_seconds"),
        ("package_data", KEY, "RouteID_other", "is missing"),
        ("travel_times", '"BB": 32', '"CC": 32', "the time from 'ST' to 'BB' is missing"),
        ("travel_times", "32", "-32", "from the depot to 'BB' must not be negative"),
        ("actual_sequences", '"AA": 2', '"CC": 2', "differ in their stops: 'AA', 'CC'"),
        ("actual_sequences", '"AA": 2', '"AA": 1', "same position"),
    ],
)
def test_a_fault_names_its_file_and_route(here, file, old, new, message):
    path = Path(save(challenge()), f"{file}.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{file}.json: route 'dxy1-0123abcd'.*{message}"):
        read("data")


def test_a_folder_that_lacks_a_file(here):
    Path(save(challenge()), "travel_times.json").unlink()
    with pytest.raises(InputError, match=r"data: travel_times.json is missing"):
        read("data")
    with pytest.raises(InputError, match=r"has no route_data.json"):
        read(".")


@needs_reference
def test_the_real_routes_have_their_baselines_and_replay_their_plans():
    routes = {route.name: route for route in read_routes(SHARED / "amazon")}
    rows = list(csv.DictReader((SHARED / "amazon" / "values.csv").read_text().splitlines()))
    assert list(routes) == [row["route"] for row in rows]
    for row, route in zip(rows, routes.values(), strict=True):
        assert route.baseline == pytest.approx(float(row["baseline"]), abs=0.01)
        np.testing.assert_allclose(route.walk, read(SHARED / "routes" / f"{route.name}.csv").walk, atol=1e-6)
        for terms, day in ("practical", route), ("free", route.scheduled(ignore_windows=True)):
            verdict = check(day, read_plan(SHARED / "amazon" / "plans" / f"{route.name}-{terms}.json"))
            assert verdict.ok
            assert verdict.timeline.makespan == pytest.approx(float(row[f"best_{terms}"]), abs=0.01)
