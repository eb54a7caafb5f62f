"""Every row is a stop, a parcel, a depot, or left out with a reason."""

import datetime

import pytest

from tests.formats.tables.making import workbook
from vrpwh_meta import InputError, VrpwhWarning, read_routes

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")


def placed(header, *rows):
    """A table whose stops lie in a line. Rows with the same name, their first cell, have the same place."""
    names = list(dict.fromkeys(row.split(",")[0] for row in rows))
    lines = (f"{row},{50 + names.index(row.split(',')[0]) / 1000},8" for row in rows)
    return "\n".join([f"{header},lat,lon", *lines]) + "\n"


def stops_of(routes):
    return {route.name: "".join(route.ids) for route in routes}


@pytest.mark.parametrize(
    ("text", "stops"),
    [
        (placed("name", "x", "a", "b"), "xab"),
        (placed("name", "Leeds Depot", "a", "b"), "ab"),
        (placed("name", "HQ", "a", "b", "Back to the hub"), "ab"),
        (placed("name", "x", "a", "b", "x"), "ab"),
        (placed("name", "5 Depot Road", "a"), "5 Depot Roada"),
        (placed("name", "Home Depot", "a"), "Home Depota"),
        (placed("name", "Bodega", "a"), "Bodegaa"),
        (placed("name", "Lager 1", "Lager 2", "Lager 3", "a"), "Lager 1Lager 2Lager 3a"),
        (placed("id,demand", "x,0", "a,2", "b,1"), "ab"),
        (placed("id,demand", "x,0", "a,0", "b,1"), "xab"),
        (placed("id,priority", "x,depot", "a,high"), "a"),
        (placed("id,from", "a,Depot", "b,a"), "ab"),
        (placed("id,depot", "a,Depot 1", "b,Depot 1", "c,Depot 1"), "abc"),
        (placed("id,service_s", "a,", "b,", "c,", "d,9"), "abcd"),
        (placed("id,service_s,is_depot", "a,0,no", "b,9,no"), "ab"),
    ],
)
def test_only_a_positive_sign_makes_a_depot(table, text, stops):
    assert "".join(table(text, service=60).ids) == stops


def test_the_depot_option_settles_the_rest(table):
    text = placed("id,name", "1,Ash", "2,Yard 7", "3,Elm")
    read = {depot: table(text, service=60, depot=depot) for depot in ("first", "none", "yard 7", "3")}
    assert ["".join(route.ids) for route in read.values()] == ["23", "123", "13", "12"]
    assert [route.starts_at_depot for route in read.values()] == [True, False, True, True]
    assert table(placed("id", "depot", "a", "depot"), service=60, depot="none").ids == ("depot", "a", "depot (2)")
    with pytest.raises(InputError, match="no row is called 'Oak'"):
        table(text, service=60, depot="Oak")
    with pytest.warns(VrpwhWarning, match="row 2 is numbered 0.*--depot first"):
        assert len(table(placed("id", "0", "1"), service=60)) == 2


def test_missing_depots_are_stated_even_where_the_legs_would_hide_them(table):
    route = table("id,lat,lon,service_s,drive_s\na,50,8,5,600\nb,50.001,8,5,9\n")
    assert (route.starts_at_depot, route.ends_at_depot) == (False, False)
    beside = table("id,lat,lon,service_s\ndepot,50,8,\na,50,8,5\nb,50.001,8,5\n")
    assert (beside.starts_at_depot, beside.ends_at_depot) == (True, False)


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        (placed("id,route", "a,N", "b,", "c,S", "d,"), {"N": "ab", "S": "cd"}),
        (placed("id,courier", "a,N", "b,N", "c,S", "d,S"), {"N": "ab", "S": "cd"}),
        (placed("id,seq,kurs", "a,1,N", "c,1,S", "b,2,N", "d,2,S"), {"N": "ab", "S": "cd"}),
        (placed("id,seq,van,day", "a,1,V,Mo", "b,2,V,Mo", "c,1,V,Tu", "d,2,V,Tu"), {"V Mo": "ab", "V Tu": "cd"}),
        (placed("id,route", "depot,", "a,N", "b,S", "c,S"), {"N": "a", "S": "bc"}),
        ("Van 1\nid,km\na,1\nb,2\n\nVan 2\nkm,id\n1,c\n2,d\n", {"Van 1": "ab", "Van 2": "cd"}),
        ("id,km\nTour Nord\na,1\nb,2\nTour Süd\nc,1\n", {"Tour Nord": "ab", "Tour Süd": "c"}),
        ("route,id,km\nN\n,a,1\n,b,2\nS\n,c,1\n", {"N": "ab", "S": "c"}),
        ("Van 1,Ann\nid,km\na,1\nVan 10,Bob\nid,km\nb,1\n", {"Van 1 Ann": "a", "Van 10 Bob": "b"}),
        ("id,km\ndepot,0\na,1\nid,km\ndepot,0\nb,1\n", {"1": "a", "2": "b"}),
        (workbook(N=[["id", "km"], ["a", 1]], S=[["km", "id"], [1, "b"]], help=[["Hello"]]), {"N": "a", "S": "b"}),
        (
            workbook(
                ["A2:A3", "A4:A5"],
                day=[["tour", "id", "km"], ["N", "a", 1], [None, "b", 2], ["S", "c", 1], [None, "d", 2]],
            ),
            {"N": "ab", "S": "cd"},
        ),
    ],
    ids=[
        "named once",
        "driver",
        "unknown key",
        "two keys",
        "one depot",
        "titles",
        "bare titles",
        "titles in the route column",
        "titles in several cells",
        "headers",
        "sheets",
        "merged",
    ],
)
def test_routes_are_told_apart(table, text, routes):
    assert stops_of(table(text, read_routes, service=60)) == routes


@pytest.mark.parametrize(
    ("text", "routes", "warning"),
    [
        (placed("id,seq", "a,1", "b,2", "c,1", "d,2"), {"1": "ab", "2": "cd"}, "start again in row 4"),
        (placed("id,is_depot", "x,1", "a,", "y,1", "b,"), {"1": "a", "2": "b"}, "row 4 is a depot again"),
        (placed("id", "depot", "a", "depot", "depot", "b"), {"1": "a", "2": "b"}, "row 5 is a depot again"),
        (placed("id,route", "a,N", "b,N", "c,Unassigned"), {"N": "ab"}, "row 4 is left out: no route"),
        (placed("id,route", "a,N", "b,N", "depot,S"), {"N": "ab"}, "row 4 is left out: a route with no stops"),
        (placed("id,route", "a,N", "b,N", "c,n"), {"N": "ab", "n": "c"}, "'N' and 'n' are read as two"),
        (
            workbook(all=[["tour", "km"], [1, 9]], N=[["id", "km"], ["a", 1]], S=[["id", "km"], ["b", 1]]),
            {"N": "a", "S": "b"},
            "not read: 'all'",
        ),
        (placed("id,lp,trasa", "a,1,N", "b,2,N", "c,1,S", "d,2,S"), {"route": "abcd"}, "--column route=trasa"),
        (placed("id,kg", "a,1", "b,1") + "\nStops,2\nDriver,Ann\n", {"route": "ab"}, "rows 5, 6 are left out"),
        (placed("id,type", "a,visit", "b,reload", "c,visit"), {"route": "abc"}, "row 3 may be a call at a depot"),
        (placed("id,route", "a,N", "b,S"), {"N": "a", "S": "b"}, "each route has only one row"),
        (placed("id", "a", "b") + "Printed by:,Ann\n", {"route": "ab"}, "row 4 is left out"),
        ("route,id,km\nN,a,1\nN,b,2\nN,Total,3\nS,c,1\n", {"N": "ab", "S": "c"}, "row 4 is left out: a total"),
        (placed("id,van,date", "a,V,1", "b,V,1", "c,V,2"), {"V": "abc"}, r"--column route=van\+date"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_may_be_a_mistake_is_warned_of(table, text, routes, warning):
    with pytest.warns(VrpwhWarning, match=warning):
        assert stops_of(table(text, read_routes, service=60)) == routes


def test_two_columns_can_name_the_route(table):
    text = placed("id,van,date", "a,V,1", "b,V,1", "c,V,2")
    assert stops_of(table(text, read_routes, service=60, columns={"route": "van+date"})) == {"V 1": "ab", "V 2": "c"}


def test_parcels_are_summed_and_a_second_visit_is_not(table):
    rows = "a,1,10,yes", "a,1,20,no", "b,2,5,yes", "a,3,7,yes"
    route = table(placed("stop_id,seq,service_s,eligible", *rows))
    assert (route.ids, route.service.tolist(), route.load.tolist()) == (("a", "b", "a (2)"), [30, 5, 7], [2, 1, 1])
    assert route.eligible.tolist() == [False, True, True]
    assert table(placed("stop_id,x,service_s,eligible", *rows)).service.tolist() == [37, 5]


def test_a_figure_that_is_merged_over_parcels_counts_once(table):
    rows = [["name", "service_s", "km", "kg"], ["a", 60, 1, 2], [None, None, None, 3], ["b", 30, 2, 1]]
    route = table(workbook(["A2:A3", "B2:B3", "C2:C3"], day=rows))
    assert (route.ids, route.service.tolist(), route.load.tolist()) == (("a", "b"), [60, 30], [5, 1])


def test_a_break_without_a_place_is_taken_where_the_truck_stands(table):
    route = table("id,type,lat,lon,service_s\na,visite,50,8,5\nlunch,pause,,,900\nb,visite,50.001,8,5\n")
    assert (route.drive[1], route.eligible.tolist()) == (0, [True, False, True])


def test_a_formula_without_a_value_matters_only_where_it_is_used(table):
    rows = [["id", "km", "service_s", "cost"], ["a", 1, 60, "=C2*2"], ["b", 2, 30, "=C3*2"]]
    assert table(workbook(day=rows)).service.tolist() == [60, 30]
    with pytest.warns(VrpwhWarning, match="row 4 is left out"):
        assert len(table(workbook(day=[*rows, ["Total", None, "=SUM(C2:C3)"]]))) == 2
    with pytest.raises(InputError, match="column 'service_s': the formula in cell C4 was never calculated"):
        table(workbook(day=[*rows, ["c", 3, "=C3"]]), service=60)
    with pytest.raises(InputError, match="row 4, column 'service_s': '#DIV/0!' is not a number"):
        table(workbook(day=[*rows, ["c", 3, "#DIV/0!"]]), service=60)
    computed = [rows[0], ["a", 1, "=D2*60", 1], ["b", 2, "=D3*60", 2]]
    assert table(workbook(day=computed), service=60, columns={"service": ""}).service.tolist() == [60, 60]
    assert not table(workbook(day=[rows[0], ["a", 1, 0], ["b", 2, 0]]), depot="none").service.any()


@pytest.mark.parametrize("times", [[(0, 2), (0, 45)], [(1, 2), (0, 2, 30)]])
def test_times_that_nobody_typed_as_minutes_and_seconds_are_taken_at_their_word(table, times):
    rows = [["id", "km", "service"], *([f"s{km}", km, datetime.time(*time)] for km, time in enumerate(times, 1))]
    seconds = [sum(part * size for part, size in zip(time, (3600, 60, 1), strict=False)) for time in times]
    assert table(workbook(day=rows)).service.tolist() == seconds


def test_a_window_may_close_at_midnight_in_a_workbook(table):
    edges = datetime.datetime(2025, 3, 1, 20), datetime.datetime(2025, 3, 2)
    rows = [["id", "km", "service_s", "earliest", "latest"], ["a", 1, 5, *edges], ["b", 2, 5, edges[0], edges[0]]]
    assert table(workbook(day=rows), depart="19:00").windows[0] == ((3600, 5 * 3600),)
