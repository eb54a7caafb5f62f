"""A guess that would remove or merge rows is weighed against the rest of the table, and a conflict is voiced."""

import warnings

import pytest

from tests.formats.tables.making import workbook
from vrpwh_meta import InputError, read_routes

PLACED = "Name,Lat,Lon,Service (min)\na,50.01,8,3\nb,50.02,8,3\n"
LEGEND = "Name,The customer\nLat,In degrees\nLon,In degrees\n"
WINDOWS = "id,lat,lon,window_start,window_end\na,50.01,8,{},{}\nb,50.02,8,{},{}\n"


@pytest.fixture
def heard(table):
    def load(content, **options):
        with warnings.catch_warnings(record=True, action="always") as caught:
            routes = table(content, read_routes, **{"service": 60} | options)
        return routes, "\n".join(str(found.message) for found in caught)

    return load


def with_column(header, cells, names="abcde"):
    rows = zip(names, cells, strict=False)
    return f"Name,Lat,Lon,{header}\n" + "".join(f"{name},50.0{names.index(name)},8,{cell}\n" for name, cell in rows)


@pytest.mark.parametrize(
    ("names", "header", "cells", "stops", "warning"),
    [
        ("abca", "Invoice", [5101, 5102, 5103, 5104], 3, "has an order number. It is read as a stop"),
        ("abca", "Parcels", [2, 1, 1, 1], 4, "has a load. It is read as a stop"),
        (["Lamp Warehouse", "b", "c"], "Weight", [9, 1, 4], 3, "has a load. It is read as a stop"),
        (["a", "b", "Station"], "Weight", [9, 1, 4], 3, "has a load. It is read as a stop"),
        (["Depot", "b", "c"], "Weight", [9, 1, 4], 2, "has a load. It is read as the depot"),
        ("abca", "Weight", [5, 1, 4, 0], 2, ""),
        ("abca", "Order", [0, 1, 2, 3], 2, ""),
    ],
)
def test_what_speaks_against_a_depot(heard, names, header, cells, stops, warning):
    (route,), said = heard(with_column(header, cells, names))
    assert (len(route), warning in said, bool(said)) == (stops, True, bool(warning))


@pytest.mark.parametrize(
    ("start", "end"),
    [("Start,", "End,"), ("Route start,", "Route end,"), ("Start: Hof,", "Ende: Hof,"), ("x,Start", "x,End")],
)
def test_a_second_start_begins_a_route(heard, start, end):
    rows = [f"{start},50,8", "a,1,50.01,8", f"{end},50,8", f"{start},50,8", "b,1,50.02,8", f"{end},50,8"]
    routes, said = heard("\n".join(["Name,Stop no,Lat,Lon", *rows]))
    assert ([route.ids for route in routes], "row 5" in said) == ([("a",), ("b",)], True)


@pytest.mark.parametrize(
    "content",
    [
        f"{PLACED}\nLegend\n{LEGEND}",
        f"{PLACED}{LEGEND}",
        f"{LEGEND}Service,Minutes\n\n{PLACED}",
        f"{PLACED}\nName,Latitude,Longitude,Service time (s),Window start\nexample,51,9,600,08:00\n",
    ],
    ids=["below", "with no gap", "above", "with a better header"],
)
def test_a_legend_is_not_the_table(heard, content):
    assert [route.ids for route in heard(content)[0]] == [("a", "b")]


def test_sheets_that_repeat_the_stops_are_no_more_routes(heard):
    head, a, b, c = ["Name", "Lat", "Lon"], ["a", 50.01, 8], ["b", 50.02, 8], ["c", 50.03, 8]
    routes, said = heard(workbook(All=[head, a, b, c], One=[head, a, b], Two=[head, c], Again=[head, b, a]))
    assert [route.name for route in routes] == ["One", "Two"]
    assert "'All' only repeats" in said and "'Again' only repeats" in said
    routes, said = heard(workbook(Monday=[head, a, b, c], Tuesday=[head, a, b]))
    assert (len(routes), "shares 2 of its stops" in said) == (2, True)


@pytest.mark.parametrize(
    ("header", "cells", "order"),
    [
        ("ETA", ["9:00 AM", "1:00 PM", "10:00 AM"], "acb"),
        ("Time", ["20:00", "07:00", "10:00"], "bca"),
        ("ETA", ["03/13/2026 01:00", "03/12/2026 23:00"], "ba"),
        ("ETA", ["03/12/2026 23:00", "03/13/2026 01:00"], None),
        ("ETA", ["23:40", "00:10"], None),
        ("ETA", ["2026-10-25T02:50+02:00", "2026-10-25T02:10+01:00"], None),
    ],
)
def test_arrivals_that_run_backwards_offer_their_order(heard, header, cells, order):
    _, said = heard(content := with_column(header, cells))
    assert (f"--column sequence={header}" in said) == (order is not None)
    assert order is None or "".join(heard(content, columns={"sequence": header})[0][0].ids) == order


@pytest.mark.parametrize(
    ("header", "cells", "flag"),
    [
        ("Duration (min)", [5, 12, 20, 31], "--column arrival='Duration (min)'"),
        ("Travel time (s)", [0, 90, 200, 310, 400], "--column cumulative_drive='Travel time (s)'"),
        ("Duration (min)", [5, 12, 8, 31], ""),
    ],
)
def test_a_figure_that_only_rises_may_be_a_total(heard, header, cells, flag):
    said = heard(with_column(header, cells))[1]
    assert (flag in said, bool(said)) == (True, bool(flag))


def test_roads_shorter_than_the_straight_line_show_swapped_axes(heard):
    content = "Name,Lat,Lon,Leg distance (km)\na,10.5,59.2,0\nb,10.6,59.2,6.5\nc,10.7,59.2,6.6\n"
    assert "--column lat=Lon --column lon=Lat" in heard(content)[1]
    assert heard(content, columns={"lat": "Lon", "lon": "Lat"})[1] == ""


@pytest.mark.parametrize(
    "second",
    [
        "2026-06-01T08:00Z",
        "2026-06-01 08:00 UTC",
        "2026-06-01 10:00 UTC+2",
        "2026-06-01 10:00 GMT+02:00",
        "2026-06-01 10:00",
    ],
)
def test_zones_are_brought_to_one_clock(heard, second):
    (route,), said = heard(WINDOWS.format("2026-06-01T09:00+02:00", "", second, ""))
    assert ([route.depart + own[0][0] for own in route.windows], said) == ([9 * 3600, 10 * 3600], "")


@pytest.mark.parametrize(
    ("opens", "closes", "warning"),
    [
        ("2026-06-02 08:00", "", "opens 23 hours after"),
        ("2026-06-04 09:00", "", "opens 3 days after"),
        ("2026-06-01 09:00", "2027-06-01 09:00", "closes 365 days after"),
    ],
)
def test_a_window_days_away_is_doubted(heard, opens, closes, warning):
    assert f"'b' {warning}" in heard(WINDOWS.format("2026-06-01 09:00", "", opens, closes))[1]


def test_a_deadline_at_the_end_of_a_pool_does_not_move_the_departure_by_days(heard):
    (route,), _ = heard(with_column("Window", ["", "", "before 12:00"]), service=50_000)
    assert (route.windows[2][0][1], route.depart) == pytest.approx((361, 12 * 3600 - 361), abs=1)


def test_a_table_with_no_header_is_told_its_columns(heard):
    content = "Alder;50,0101;8,0003\nBirch;50,0104;8,0012\n"
    with pytest.raises(InputError, match="--column lat=2 --column lon=3"):
        heard(content)
    assert heard(content, columns={"id": 1, "lat": 2, "lon": 3})[0][0].ids == ("Alder", "Birch")


def test_a_map_does_not_look_up_addresses(table):
    with pytest.raises(InputError, match="Addresses alone are not looked up"):
        table("Name,Address\nAlder,1 Elm Street\n", map="town.osm.pbf")
