"""Route tables as people save them give the clean table's result, or say what is wrong."""

import datetime
import io
import zipfile

import pytest

from tests.formats.tables.making import workbook
from vrpwh_meta import InputError, VrpwhWarning, read, read_routes
from vrpwh_meta.formats import text as text_module

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")

CLEAN = """\
stop_id,lat,lon,service_s,drive_s
depot,50.0,8.0,0,
Café,50.001,8.0,90,60
b,50.002,8.0,150,30
c,50.004,8.0,30,45
depot,50.0,8.0,0,120
"""
STEP = 111.19508 * 1.3 / 1.4  # Seconds on foot for 0.001 degrees of latitude.


def assert_clean(route):
    assert (route.ids, route.time_unit) == (("Café", "b", "c"), "s")
    assert route.service == pytest.approx([90, 150, 30])
    assert route.drive == pytest.approx([60, 30, 45, 120])
    assert route.walk == pytest.approx([STEP, STEP, 2 * STEP, 4 * STEP])


def with_services(header, *cells):
    text = CLEAN.replace("service_s", header)
    for old, new in zip((",90,", ",150,", ",30,45"), cells, strict=True):
        text = text.replace(old, f",{new}," + "45" * old.endswith("45"))
    return text


def with_column(header, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(CLEAN.splitlines(), (header, *cells), strict=True))


ROWS = [
    [float(cell) if cell[:1].isdigit() else cell or None for cell in line.split(",")] for line in CLEAN.splitlines()
]
NUMBERED = with_column("Seq", 0, 10, 20, 30, 40).splitlines()
SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "separator line": "sep=|\n" + CLEAN.replace(",", "|"),
    "title and empty rows": "Route 7, Monday\n\n,,,,\n" + CLEAN.replace("\nb", "\n\n,,,,\nb"),
    "padding": CLEAN.replace(",", " ,\xa0"),
    "quotes": "\n".join(", ".join(f'"{cell}" ' for cell in line.split(",")) for line in CLEAN.splitlines()),
    "other names": CLEAN.replace(CLEAN.splitlines()[0], "Address,LATITUDE,Lng,Dwell (sec),Travel Time [s]"),
    "columns reversed": "\n".join(",".join(line.split(",")[::-1]) for line in CLEAN.splitlines()),
    "extra column": with_column("Drive (km)", "", 1, 2, 3, 4),
    "minutes": with_services("Stop time (min)", 1.5, 2.5, 0.5),
    "minutes in camel case": with_services("serviceMins", 1.5, 2.5, 0.5),
    "clock": with_services("duration", "0:01:30", "00:02:30", "0:00:30"),
    "clock named in the header": with_services("Service (mm:ss)", "1:30", "02:30", "0:30"),
    "units in the cells": with_services("service", "1 min 30 s", "PT2M30S", "30sec"),
    "numbers as text": with_services("service_s", "'90", '"=""150"""', "3e1"),
    "bearings": CLEAN.replace(",8.0,", ",8.0° E,"),
    "sequence": "\n".join(NUMBERED[line] for line in (0, 4, 5, 2, 1, 3)),
    "stop numbers": "\n".join(NUMBERED[line] for line in (0, 4, 5, 2, 1, 3)).replace("Seq", "Stop #"),
    "a return that repeats the depot's number": with_column("seq", 0, 1, 2, 3, 0).replace("depot", "Acme Ltd"),
    "an unnumbered return": with_column("seq", 0, 1, 2, 3, ""),
    "a title that reads like a header": "Route,R1,Vehicle,V1,Depot,North,Distance,12 km,Name,x,Stop\n" + CLEAN,
    "a row of units": with_services("service", 1.5, 2.5, 0.5).replace("\n", "\n,deg,deg,[min],s\n", 1),
    "a parcel return is no depot": with_column("Type", "depot", "Return", "Return", "Return", "depot"),
    "depot by type": with_column("Type", "Start", "stop", "stop", "stop", "END").replace("depot", "HQ"),
    "depot by flag": with_column("is_depot", "x", "", "", "", "x").replace("depot,5", "HQ,5"),
    "depot by its lack of service": CLEAN.replace("depot", "HQ"),
    "time to the next stop": "id,lat,lon,service_s,drive to next (s)\n"
    "depot,50.0,8.0,0,60\nCafé,50.001,8.0,90,30\nb,50.002,8.0,150,45\nc,50.004,8.0,30,120\n",
    "workbook": workbook(notes=[["Read me"]], route=[["Route 7"], [], *ROWS]),
    "workbook with times": workbook(
        route=[ROWS[0], *([*row[:3], datetime.timedelta(seconds=row[3]), row[4]] for row in ROWS[1:])]
    ),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_the_same_route_in_another_dress(table, content):
    assert_clean(table(content))


@pytest.mark.parametrize(
    ("content", "message", "option"),
    [
        (
            with_services("service", 1.5, 2.5, 0.5),
            "row 3, column 'service': '1.5' has no unit.*--unit",
            {"unit": "min"},
        ),
        (with_services("service", "1:30", "2:30", "0:30"), "mm:ss or hh:mm.*--clock", {"clock": "mm:ss"}),
        (
            with_services("Spent_s", 90, 150, 30),
            "no column gives service.*--column",
            {"columns": {"service": "spent_s"}},
        ),
        (with_column("dwell_s", *[1] * 5), "could both be the service", {"columns": {"service": "service_s"}}),
        (with_services("service_s", 90, "", 30), "row 4.*blank.*--service", {"service": 150}),
        (workbook(one=[row[:4] for row in ROWS], two=ROWS), "look like routes.*--sheet", {"sheet": "two"}),
        (
            SAME["time to the next stop"].replace("drive to next (s)", "drive_s"),
            "row 2.*way to the next stop.*--column drive_to_next",
            {"columns": {"drive_to_next": "drive_s"}},
        ),
    ],
    ids=["unit", "clock", "no column", "two columns", "blank", "sheet", "direction"],
)
def test_an_ambiguity_names_the_option_that_settles_it(table, content, message, option):
    with pytest.raises(InputError, match=f"route.csv: .*{message}"):
        table(content)
    assert_clean(table(content, **option))


def test_thousands_are_not_guessed(table):
    text = "id;service_s;drive_s\na;1.200;0\nb;30;5\n"
    with pytest.raises(InputError, match="--decimal"):
        table(text, alpha=2)
    assert [table(text, alpha=2, decimal=mark).service[0] for mark in ".,"] == [1.2, 1200]
    assert table(text.replace(";30;", ";30,5;"), alpha=2).service.tolist() == [1200, 30.5]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("just some words\n", "no row looks like a header"),
        (CLEAN.splitlines()[0], "no stops"),
        (CLEAN.replace(",150,", ",-150,"), "row 4, column 'service_s': '-150' is negative"),
        (CLEAN.replace(",150,", ",NaN,"), "row 4, column 'service_s': 'NaN' is no value"),
        (CLEAN.replace(",150,", ",1e999,"), "not a finite number"),
        (CLEAN.replace(",150,", ",150,5,"), "row 4 has 6 cells"),
        (CLEAN.replace(",30\n", ",\n"), "row 4, column 'drive_s': the cell is blank"),
        (CLEAN.replace("\nc,", "\nb,"), "row 5.*duplicate id 'b', which row 4 has too"),
        (CLEAN.replace("50.002", "500.02"), "out of range"),
        (CLEAN.replace("\nb,", '\n"b,'), "row 4: a quote is not closed"),
        (CLEAN.replace("lon", "east"), "--column lon=HEADER"),
        (CLEAN.replace("b,50.002,8.0,150", "depot,50.0,8.0,0"), "row 4: the depot comes in the middle"),
        (with_column("seq", 0, 1, 1, 2, 3), "same place in the sequence"),
        (with_column("eligible", "", "yes", "perhaps", "no", ""), "neither yes nor no"),
        (with_column("eligible", "", "yes", "", "no", ""), "blank, but other rows say no"),
        ("id,service_s,drive_s\na,5,0\nb,5,9\n", "--alpha"),
        ("id,service_s,drive_s\na,5,9\nb,5,0\n", "way to the next stop"),
        (with_services("Stop time", "08:15:00", "08:21:00", "08:40:00"), "look like times of day"),
        (with_services("Service (min)", "0:05", "0:02", "0:03"), "--clock"),
        (with_services("Service (mm:ss)", "2:30:00", "0:02", "0:03"), "has hours"),
        (with_services("Min service time", 90, 150, 30), "no column gives service"),
        (CLEAN.replace("drive_s", "Drive (m)"), "may be a distance"),
        (CLEAN.replace(",30\n", ",30 m\n"), "metres or minutes"),
        ("id\tservice_s\tleg distance (m)\na\t5\t1.200\nb\t5\t900\n", "--decimal"),
        ("id,service_s,km\na,5,2\nb,5,1\n", "goes down.*leg_distance"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not a text file"),
        (b"PK\x03\x04 cut short", "not a readable XLSX"),
        ("id,service_s\n" + "a,1\n" * 220_001, "the limit is 200,000 stops"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_fault_is_named_with_its_place(table, content, message):
    with pytest.raises(InputError, match=f"route.csv: .*{message}"):
        table(content)


def test_sizes_are_limited_before_and_after_unpacking(table, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(text_module.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 100 MB"):
        read(tmp_path / "huge.csv")
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(tmp_path / "huge.csv", "xl/sharedStrings.xml")
    with pytest.raises(InputError, match="unpacked"):
        table(packed.getvalue())


@pytest.mark.parametrize("flags", [("yes", "No", "Y"), ("TRUE", "false", "true"), (1, 0, 1), ("x", "", "X")])
def test_eligibility(table, flags):
    assert table(with_column("Helper OK?", "", *flags, "")).eligible.tolist() == [True, False, True]
    assert table(with_column("Driver only", "", *flags, "")).eligible.tolist() == [False, True, False]


def test_positions_as_distances_or_as_times_alone(table):
    along = table("name,km,service_s\ndepot,0,\na,0.7,60\nb,2.1,60\n", drive_speed=7)
    assert (along.drive, along.walk) == (pytest.approx([100, 200, 0]), pytest.approx([500, 1000, 0]))
    assert "No depot row comes last" in " ".join(along.assumptions)
    assert table("id,service_s,drive_s\na,5,3\nb,5,9\n", alpha=2).walk.tolist() == [6, 18, 0]
    assert table("id,service_s,drive_s,walk_min\na,5,3,1\nb,5,9,2\n").walk.tolist() == [60, 120, 0]


def test_speeds_detour_and_default_service(table):
    route = table("lat,lon\n50,8\n50.001,8\n", service=20, depot="first", detour=2, walk_speed=1, drive_speed=10)
    assert (route.service[0], route.walk[0], route.drive[0]) == pytest.approx((20, 222.39016, 22.239016))


def test_a_route_column_gives_several_routes(table):
    header, *rows = CLEAN.splitlines()
    text = "\n".join([f"Route,{header}", *(f"{route},{row}" for row in rows for route in "AB")])
    routes = table(text, read_routes)
    assert [route.name for route in routes] == ["A", "B"]
    assert_clean(routes[1])
    assert table(text.replace("A,b,50.002", "A,b,oops"), route="B").name == "B"
    with pytest.raises(InputError, match=r"holds 2 routes.*--route"):
        table(text)


@pytest.mark.parametrize("name", ["DC", "TO", "Station 4", "Home Depot"])
def test_a_stop_with_a_depot_like_name_stays_a_stop(table, name):
    assert table(f"name,service_s,drive_s\n{name},5,0\nb,5,9\n", alpha=2).ids == (name, "b")


def test_a_shop_called_total_stays_a_stop(table):
    assert table("name,lat,lon,service_s\na,50.1,8,5\nTotal,50.101,8,5\n").ids == ("a", "Total")


def test_a_helper_cannot_take_the_drivers_break(table):
    assert table(with_column("type", "start", "job", "Break", "job", "end")).eligible.tolist() == [True, False, True]


def test_a_depot_without_a_row_is_no_short_cut_on_foot(table):
    assert table("id,lat,lon,service_s,drive_s\na,50,8,5,600\nb,50.001,8,5,9\n").walk == pytest.approx([600, STEP, 0])


def test_distance_to_the_next_stop(table):
    route = table("id,service_s,distance to next (m)\ndepot,0,80\na,5,160\n")
    assert route.drive.tolist() == [10, 20]


def test_a_shared_address_is_no_duplicate(table):
    assert table(CLEAN.replace("stop_id", "address").replace("\nc,", "\nb,")).ids == ("Café", "b", "b (2)")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_column("Can the helper do it", "", "no", "no", "no", ""), "is not used.*--column eligible"),
        (CLEAN.replace("50.004", "0"), "row 5: stop 'c' is 5,560 km from"),
        (CLEAN.replace("8.0,0,\n", "8.0,600,\n"), "row 2 is taken for the depot"),
        (CLEAN.replace("depot,50.0,8.0,0", "Main Depot,50.0,8.0,60"), "is taken for the depot"),
        (CLEAN.replace("depot,50.0,8.0", "depot,0,0"), "a leg next to row .* km long"),
        (CLEAN + "Total (3 stops),,,270,255\nAverage,,,90,64\nExported on Monday\n", "a total or a footer"),
        (CLEAN + ",,,270,255\n", "a total or a footer"),
        (CLEAN + "Total,250.007,40.0,270,255\n", "a total or a footer"),
        (CLEAN.replace("\nb", f"\n{CLEAN.splitlines()[0]}\nb"), "repeats the header"),
        (with_column("Order", "", 9002, 7001, 8003, ""), "in the rows' order"),
        (with_column("Driver", "Ann", "Ann", "Bob", "Bob", "Bob"), "changes within a route"),
        (with_column("Eligible", *[""] * 5), "blank throughout"),
        (CLEAN.encode("utf-16-be"), "read as utf-16-be"),
        (CLEAN.encode("cp1252"), "read as cp125.*--encoding"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_warnings(table, content, message):
    with pytest.warns(VrpwhWarning, match=message):
        assert table(content).ids == ("Café", "b", "c")
