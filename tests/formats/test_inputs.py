"""Invented inputs, each after a real file that is easy to misread, with values worked out apart from the reader."""

import re
import shlex
import warnings
from pathlib import Path

import pytest

from vrpwh_meta import InputError, read_routes, solve

INPUTS = Path(__file__).with_name("inputs")
S, R = {"service": 120}, {"free_order": True}


def heard(name, **options):
    """The routes of an input, and its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        routes = read_routes(INPUTS / name, **options)
    return routes, "\n".join(str(found.message) for found in caught)


def quiet(name, **options):
    (route,), said = heard(name, **options)
    assert said == ""
    return route


def last_flag(said, field):
    return {field: shlex.split(re.findall(rf"--column {field}=(.*)", said)[-1])[0]}


def test_rows_with_one_stop_number_are_one_stop():
    assert quiet("parcels-seq-and-stop.csv", **S).load.tolist() == [2, 3, 1]


def test_a_row_with_a_load_is_no_depot():
    (route,), said = heard("first-customer-again.csv", **S)
    assert (route.load.tolist(), route.starts_at_depot) == ([60, 20, 30, 40], False)
    assert re.search("row 2 .*a load and an order number.*--depot first", said)


def test_a_second_start_begins_a_route():
    routes, _ = heard("trips-start-ende-km.csv", columns={"leg_distance": "Strecke (km)"}, **S)
    assert [route.ids for route in routes] == [("Erlenhof", "Birkenhof"), ("Zedernhof", "Ulmenhof")]
    assert [route.drive.sum() for route in routes] == [10_800 / 8, 8_000 / 8]


def test_a_load_that_numbers_the_trips():
    routes, _ = heard(
        "trip-and-plate.csv", columns=last_flag(heard("trip-and-plate.csv", **S)[1].split("\n")[0], "route"), **S
    )
    assert [(route.name, len(route), route.load) for route in routes] == [
        ("7", 2, None),
        ("8", 2, None),
        ("9", 2, None),
    ]


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize(("name", "rows"), [("legend-below.csv", 4), ("addresses-only.csv", 5)])
def test_only_addresses_is_the_first_error(name, rows):
    with pytest.raises(InputError, match=f"Addresses alone .* coordinates for the {rows} rows.*--drive-matrix"):
        read_routes(INPUTS / name)


def test_arrivals_that_run_backwards():
    _, said = heard("order-by-arrival.csv", **R)
    route = quiet("order-by-arrival.csv", columns=last_flag(said, "sequence"), **R)
    assert ("".join(name[0] for name in route.ids), route.service.sum()) == ("ABCDE", 9000)


def test_a_pair_in_brackets_could_be_either_way_round():
    name = "lonlat-brackets-in-range.csv"
    assert quiet(name, columns=last_flag(heard(name)[1], "lon_lat")).drive.sum() == pytest.approx(1110, abs=1)
    assert quiet(name, columns={"position": "Coordinates"}).coordinates[0].tolist() == [10.5, 59.2]
    assert quiet("lonlat-brackets.csv").coordinates[1:-1, 0].tolist() == [31.204, 31.206, 31.205]


def test_a_duration_that_only_rises():
    _, said = heard("cumulative-duration.csv")
    route = quiet("cumulative-duration.csv", columns=last_flag(said, "arrival"), service=0)
    assert route.baseline == 2640 - 300  # From the first row's 300 s.


def test_z_is_utc():
    route = quiet("zulu.csv", **R)
    assert [route.depart + time for time in route.windows[0][0]] == [9 * 3600, 9.5 * 3600]


def test_a_change_of_the_clocks_names_the_zone_shown():
    (route,), said = heard("clock-change.csv", **R)
    assert (route.depart, route.windows[1]) == (3600, ((3600, 4500),))
    assert "shown in UTC+01:00" in said
    assert "All clock times are in UTC+01:00." in route.assumptions


def test_a_window_days_later(vrpwh):
    code, shown, said = vrpwh("convert", INPUTS / "window-days-later.csv", "--unit", "min")
    assert (code, "until 18:40 (+2 days)" in shown, said) == (0, True, "")


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("window-typo.json", r"'time_window' of job 1 \(did you mean 'time_windows'\?\)"),
        ("milliseconds.json", "seems to be in milliseconds"),
        ("sentinel.json", "2,147,483,647.*write null"),
    ],
)
def test_json_that_is_not_plausible(name, warning):
    assert re.search(warning, heard(name, **R)[1])


@pytest.mark.filterwarnings("ignore:the drive times between stops are estimated", "ignore:.*waits for windows")
@pytest.mark.parametrize("name", ["no-start.json", "no-depot.json", "zulu.csv"])
def test_nobody_is_late(name):
    result = solve(quiet(name, **R), "baseline", rule="reroute")
    assert not result.timeline.late
    assert name != "no-depot.json" or result.makespan == 10


def test_the_hint_has_every_column_that_tells_routes_apart():
    columns = last_flag(heard("salesperson-and-day.csv", **S)[1], "route")
    assert columns == {"route": "Vendedor+Dia"}
    assert [len(route) for route in heard("salesperson-and-day.csv", columns=columns, **S)[0]] == [2] * 4


def test_minutes_and_seconds_as_quotes():
    assert quiet("duration-h-quote.csv").service.tolist() == [330, 600, 120, 240, 3600]


def test_none_is_no_window():
    assert [len(own) for own in quiet("window-ohne.csv", **R).windows] == [0, 1, 0, 0, 1]


@pytest.mark.parametrize(
    ("name", "options", "stops"),
    [
        ("no-header.csv", {"columns": {"lat": "1", "lon": "2"}}, 5),
        ("stops-list.json", {}, 5),
        ("crs-4979.geojson", {}, 3),
    ],
)
def test_ordinary_forms(name, options, stops):
    assert [len(route) for route in heard(name, **options, **S)[0]] == [stops]


def test_a_filled_name_beats_a_sparse_id_and_a_load_is_offered():
    (route,), said = heard("sparse-id-and-load.csv", **S)
    assert route.ids[:2] == ("Alder Diner", "Birch Cafe")
    assert "--column load=Needed_Amount" in said


@pytest.mark.parametrize(("matrix", "driving"), [("matrix-drive.csv", 1375), ("matrix-extra-column.csv", 185)])
def test_a_matrix_picks_the_column_of_ids(matrix, driving):
    route = quiet("matrix-stops.csv", drive_matrix=INPUTS / matrix, **S)
    assert (route.ids, route.drive.sum()) == (("K1", "K2", "K3", "K4", "K5"), driving)
    assert (route.travel.walk[0, 1:-1] >= route.travel.drive[0, 1:-1]).all()
