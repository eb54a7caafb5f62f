"""Invented tables in the layouts of real exports, each with a value that was worked out apart from the reader."""

import re
import warnings
from pathlib import Path

import pytest

from vrpwh_meta import InputError, VrpwhWarning, read, read_routes

EXPORTS = Path(__file__).with_name("exports")
BY_DEFAULT, BY_TIME = {"service": 300}, {"columns": {"service": "time"}, "unit": "s"}

# The options, each route's stops and baseline, and the one warning that is due.
RIGHT = {
    "no-depot.csv": (BY_DEFAULT, [(3, 917.8), (3, 919.8)], None),
    "no-depot-legs.csv": (BY_DEFAULT, [(5, 2550)], None),
    "french.csv": ({}, [(3, 915.3), (3, 915.3)], None),
    "zero-length.csv": (BY_DEFAULT, [(4, 1200)], r"no length.*'CumulativeDistance\(m\)'"),
    "named-depot.csv": (BY_DEFAULT, [(3, 1900)], None),
    "depot-name-beside-id.csv": ({}, [(4, 1406)], "row 2 is taken for the depot"),
    "to-next.csv": (BY_TIME, [(3, 2250)], None),
    "parcel-rows.csv": ({"unit": "s"}, [(3, 497.8)], None),
    "titles-between-routes.csv": ({}, [(1, 480.7), (1, 480.7)], None),
    "unrouted-row.csv": ({"route": "R1"}, [(3, 1098.4)], "row 6 is left out"),
    "side-notes.xlsx": ({"alpha": 5}, [(3, 2250)], "row 7 is left out"),
    "thirteenth-column.csv": (BY_TIME, [(4, 2606)], None),
    "one-cell-position.csv": ({}, [(4, 1406)], None),
    "driver-routes.csv": ({}, [(3, 917.8), (3, 919.8)], None),
    "prefixed-coordinates.csv": ({}, [(5, 1532.9)], None),
    "camel-case.csv": ({"unit": "min"}, [(3, 2220)], None),
    "accent-two-ways.csv": ({}, [(5, 5480.5)], None),
    "unordered.csv": ({}, [(6, 10823.8)], "not to be in driving order.*--rule reroute"),
    "strict.xlsx": ({}, [(4, 1500)], None),
    "stops.gpx": (BY_DEFAULT, [(4, 1406)], None),
}


@pytest.mark.parametrize("name", RIGHT)
def test_an_export_gives_its_right_value(name):
    options, expected, warning = RIGHT[name]
    with warnings.catch_warnings(record=True, action="always") as caught:
        routes = read_routes(EXPORTS / name, **options)
    assert [(len(route), round(route.baseline, 1)) for route in routes] == expected
    assert [bool(re.search(warning, str(found.message))) for found in caught] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("thirteenth-column.csv", "--column service=time"),
        ("uncalculated.xlsx", "cell D3 was never calculated. Open the workbook.*save it"),
        ("clock-cells.xlsx", "--clock mm:ss"),
        ("solomon.txt", "Solomon"),
    ],
)
def test_an_export_is_refused_with_the_cure(name, message):
    with pytest.raises(InputError, match=message):
        read(EXPORTS / name)


def test_clock_cells_are_read_as_they_were_typed():
    assert read(EXPORTS / "clock-cells.xlsx", clock="mm:ss").service.tolist() == [150, 240, 1530, 195]


@pytest.mark.parametrize("name", ["day.xls", "day.ods"])
def test_other_kinds_of_workbook(name):
    route = read(EXPORTS / name, depart="08:00")
    assert (route.name, route.ids, route.service.tolist()) == ("N", ("Café", "b"), [90, 120])
    assert (route.windows, route.details["Postcode"]) == ((((3600, 7200),), ()), ("01067", "01069"))


def test_parcels_with_no_place_in_the_sequence_come_last(table):
    with pytest.warns(VrpwhWarning, match="no place in the sequence to rows 2, 3"):
        route = read(EXPORTS / "parcels-dash.csv", service=120)
    assert route.coordinates[1:-1, 0].tolist() == [50.0101, 50.0104, 50.0122, 50.013, 50.0135]
    text = "Stop no.,id,lat,lon\n0,depot,50,8\nn/a,new,50.03,8\n2,b,50.02,8\n,b,50.02,8\n1,a,50.01,8\n3,depot,50,8\n"
    with pytest.warns(VrpwhWarning, match="to row 3, which will come last"):
        assert table(text, service=60).ids == ("a", "b", "new")
    assert table("seq,id,lat,lon\n,Acme,50,8\n1,a,50.01,8\n", service=60, depot="first").ids == ("a",)


def test_no_one_arrives_at_the_start(table):
    columns = {"leg_distance": "Strecke (km)", "arrival": "Ankunftszeit"}
    routes = read_routes(EXPORTS / "arrival-blank-at-start.csv", service=120, columns=columns)
    assert [route.drive.tolist() for route in routes] == [[600, 480, 1080], [0, 540, 360]]
    text = "id,leg distance (km),ETA\ndepot,0,-\na,4,08:10\nb,1,08:20\n"
    options = {"service": 120, "columns": {"arrival": "ETA"}}
    assert table(text, depart="08:00", **options).drive.tolist() == [600, 480, 0]
    assert table(text, **options).drive.tolist() == [500, 480, 0]


def test_the_windows_of_exports():
    for route in read_routes(EXPORTS / "french.csv"):
        assert (route.depart, route.windows) == (8 * 3600, (((0, 7200),), ((0, 7200),), ((3600, 10800),)))
    parcels = read(EXPORTS / "parcel-rows.csv", unit="s")
    assert parcels.service.tolist() == [60, 360, 60]
    assert [[parcels.depart + time for window in own for time in window] for own in parcels.windows] == [
        [],
        [],
        [9 * 3600, 10 * 3600],
    ]


@pytest.mark.filterwarnings("error")
def test_a_free_order_needs_no_driving_order():
    assert len(read(EXPORTS / "unordered.csv", free_order=True)) == 6
