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


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Order ref", ["K7XQ2", "M3PLA", "Z9RT4", "B8WW1"]),
        ("Order No", ["A-001", "A-002", "A-003", "A-004"]),
        ("Tracking", ["1Z999AA10123456784", "JD0146000099", "1Z999AB20123456711", "1Z999AA10123456799"]),
        ("Sendungsnummer", [340434161094, 340434161095, 340434161096, 340434161097]),
        ("N° BL", ["BL-2041", "BL-2042", "BL-2043", "BL-2044"]),
    ],
)
def test_an_order_number_of_any_form_is_a_customers_and_is_no_load(heard, header, cells):
    (route,), said = heard(with_column(header, cells, "abca"))
    assert (route.load.tolist(), route.starts_at_depot, "has an order number" in said) == ([2, 1, 1], False, True)


def test_a_row_with_parcels_and_no_weight_is_no_depot(heard):
    (route,), said = heard(with_column("Colli,Peso kg", ["2,", "3,12", "1,4"]))
    assert (route.ids, "has a load" in said) == (("a", "b", "c"), True)


@pytest.mark.parametrize(("start", "end"), [("Salida", "Llegada"), ("Saída", "Retorno"), ("Tourstart", "Tourende")])
def test_a_second_start_in_other_words(heard, start, end):
    trips = (f"{start},50,8\n{one},50.01,8\n{other},50.02,8\n{end},50,8\n" for one, other in ("ab", "cd"))
    assert [route.ids for route in heard("Name,Lat,Lon\n" + "".join(trips))[0]] == [("a", "b"), ("c", "d")]


def test_goods_that_go_out_are_no_start(heard):
    (route,), said = heard(with_column("Tipo", ["Saída", "Entrada", "Saída", "Saída", "Entrada"]))
    assert (len(route), said) == (5, "")


def test_a_depot_with_a_name_of_its_own_on_the_way(heard):
    _, said = heard(with_column("Note", [""] * 5, ["Mill Lane", "a", "Mill Lane", "b", "Mill Lane"]))
    assert "the depot's name and place come again in row 4" in said


def test_times_of_delivery_that_run_backwards(heard):
    assert "runs backwards at row 4" in heard(with_column("Delivered at", ["8:10 AM", "1:40 PM", "8:50 AM"]))[1]


@pytest.mark.parametrize(
    ("headers", "window"),
    [
        ("earliest (UTC),latest (UTC)", "07:00,08:00"),
        ("earliest,latest", "1780297200,1780300800"),
        ("earliest,latest", "2026-06-01T09:00+02:00[Europe/Paris],2026-06-01T10:00+02:00[Europe/Paris]"),
    ],
)
def test_a_window_in_its_zone_beside_a_local_departure(heard, headers, window):
    (route,), _ = heard(with_column(f"departure,{headers}", ["2026-06-01T08:00+02:00,,", f",{window}"], ["depot", "a"]))
    assert (route.depart, route.windows) == (8 * 3600, (((3600, 7200),),))


@pytest.mark.parametrize("none", ["k. A.", "n.d.", "(blank)", "#NV", "néant", "entfällt", "cualquiera"])
def test_more_words_for_no_window(heard, none):
    (route,), _ = heard(with_column("Window", [none, "09:00-10:00"]), free_order=True)
    assert [len(own) for own in route.windows] == [0, 1]


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("12 Main Street,Newtown\n14 Oak Avenue,Newtown\n", "Addresses alone are not looked up"),
        ('Name,Coordinates\na,"2.35,48.85"\nb,"2.36,48.85"\n', "'Coordinates' may be coordinates.*lon_lat=HEADER"),
    ],
)
def test_the_advice_on_places_suits_the_table(heard, content, advice):
    with pytest.raises(InputError, match=advice):
        heard(content)
