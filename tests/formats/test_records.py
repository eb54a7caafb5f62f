import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

from vrpwh_meta import InputError, VrpwhWarning, read, read_routes

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")]

STOPS = [{"id": "a", "lat": 50.01, "lon": 8.5}, {"id": "b", "lat": 50.02, "lon": 8.5}]
DEPOT = {"lat": 50, "lon": 8.5}
SAME = {
    "a list": STOPS,
    "under a key": {"day": "Monday", "tags": [{"name": "x"}] * 3, "data": {"stops": STOPS}},
    "nested": [{"id": stop["id"], "location": {"lat": stop["lat"], "lng": stop["lon"]}} for stop in STOPS],
    "by id": {stop["id"]: {"lat": stop["lat"], "lon": stop["lon"]} for stop in STOPS},
    "by column": {key: [stop[key] for stop in STOPS] for key in STOPS[0]},
    "by column and row": {key: {str(at): stop[key] for at, stop in enumerate(STOPS)} for key in STOPS[0]},
    "rows": [list(STOPS[0]), *(list(stop.values()) for stop in STOPS)],
    "rows apart from their header": {"columns": list(STOPS[0]), "data": [list(stop.values()) for stop in STOPS]},
}


def from_file(text, reader=read):
    Path("stops.json").write_text(text if isinstance(text, str) else json.dumps(text))
    return reader("stops.json", service=60)


def places(route):
    return dict(zip(route.ids, route.coordinates[1:-1].tolist(), strict=True))


@pytest.mark.parametrize("form", SAME)
def test_every_form_is_the_same_table(form):
    assert (
        places(from_file(SAME[form])) == places(read(SAME[form], service=60)) == {"a": [50.01, 8.5], "b": [50.02, 8.5]}
    )


def test_a_record_on_each_line_and_a_bare_list_of_features():
    features = [
        {"type": "Feature", "id": stop["id"], "geometry": {"type": "Point", "coordinates": [8.5, stop["lat"]]}}
        for stop in STOPS
    ]
    for content in "\n".join(map(json.dumps, STOPS)), features:
        assert places(from_file(content)) == {"a": [50.01, 8.5], "b": [50.02, 8.5]}


def test_a_depot_beside_the_stops():
    route = from_file({"depot": DEPOT, "stops": STOPS})
    assert route.coordinates[:, 0].tolist() == [50, 50.01, 50.02, 50]
    first, second = from_file(
        {"routes": [{"start": DEPOT, "stops": STOPS}, {"stops": [STOPS[0] | {"lat": 50.03}]}]}, read_routes
    )
    assert (first.starts_at_depot, first.ends_at_depot, second.starts_at_depot) == (True, False, False)


@pytest.mark.parametrize("other", [{"depot": [50, 8.5]}, {"depot": {"latitude": 50, "longitude": 8.5}}, {"van": DEPOT}])
def test_a_place_that_is_not_read_is_named(other):
    with pytest.warns(VrpwhWarning, match=f"only 'stops' is read, though '{next(iter(other))}' has positions"):
        assert len(from_file(other | {"stops": STOPS})) == 2


@pytest.mark.parametrize("key", ["window", "time_window", "timeWindows"])
@pytest.mark.parametrize("pair", [["09:00", "10:00"], [9, 10], [["09:00", "10:00"]], "09:00-10:00"])
def test_windows_as_pairs_beside_windows_as_objects(key, pair):
    stops = [STOPS[0] | {key: pair}, STOPS[1] | {key: {"start": "11:00", "end": "12:00"}}]
    for records in stops, stops[::-1]:
        route = from_file(records).scheduled("08:00", False)
        assert dict(zip(route.ids, route.windows, strict=True)) == {"a": ((3600, 7200),), "b": ((10800, 14400),)}


def test_a_window_that_only_repeats_its_start_and_end_is_not_a_second_one():
    stops = [stop | {"window": "09:00-13:00", "window_start": "09:00", "window_end": "10:00"} for stop in STOPS]
    assert read(stops, service=60, depart="08:00").windows == (((3600, 7200),),) * 2


def test_a_fault_names_its_record():
    with pytest.raises(InputError, match=r"stops.json: row 2, column 'lat': 'north' is"):
        from_file({"depot": DEPOT, "stops": [STOPS[0], STOPS[1] | {"lat": "north"}]})


def test_a_data_frame_with_its_own_types():
    pd = pytest.importorskip("pandas")

    def times(*clock):
        return pd.to_datetime([own and f"2026-06-01 {own}" for own in clock]).tz_localize("Europe/Berlin")

    frame = pd.DataFrame(
        {
            "id": ["depot", "a", "b"],
            "lat": [50, 50.01, 50.02],
            "lon": 8.5,
            "service": pd.to_timedelta([None, 5, 6.5], unit="min"),
            "window_start": times(None, "09:00", "10:00"),
            "window_end": times(None, "09:30", None),
            "eligible": [None, True, False],
            "load": pd.array([None, 2, 3], dtype="Int64"),
        }
    )
    for route in read(frame, depart="08:00"), read(frame.set_index("id"), depart="08:00"):
        assert (route.ids, route.service.tolist(), route.load.tolist()) == (("a", "b"), [300, 390], [2, 3])
        assert (route.windows, route.eligible.tolist()) == ((((3600, 5400),), ((7200, math.inf),)), [True, False])
    with pytest.raises(InputError, match="the table is empty"):
        read(frame[:0])


def test_records_need_no_pandas():
    program = f"import sys; sys.modules['pandas'] = None; import vrpwh_meta; vrpwh_meta.read({STOPS}, service=1)"
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(
    ("window", "hours"),
    [
        ({"end": "20:00", "start": "08:00"}, (8, 20)),
        ({"from": "08:00", "to": "10:00", "type": "hard"}, (8, 10)),
        ({"latest": "10:00"}, (-math.inf, 10)),
    ],
)
def test_the_keys_of_a_window_in_a_list_say_which_end_is_which(window, hours):
    route = read([stop | {"time_windows": [window]} for stop in STOPS], service=60, depart="07:00")
    assert tuple(7 + time / 3600 for time in route.windows[0][0]) == hours
