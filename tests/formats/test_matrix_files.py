import json
import math
from pathlib import Path

import openpyxl
import pytest

from vrpwh_meta import InputError, VrpwhWarning, read, read_routes, write

pytestmark = [pytest.mark.usefixtures("here"), pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")]

TIMES = [[0, 90, 150], [120, 0, 30], [180, math.inf, 0]]
ROWS = [[None if time == math.inf else time for time in row] for row in TIMES]
PLACES = [(50.0, 8.0), (50.003, 8.0), (50.004, 8.0)]
STOPS = "id,lat,lon,service_s\nyard depot,50,8,0\na,50.003,8,5\nb,50.004,8,5\nyard depot,50,8,0\n"
PAIRS = [[{"from_index": i, "to_index": j, "time": t} for j, t in enumerate(row)] for i, row in enumerate(ROWS)]


def osrm(order, **keys):
    ends = [{"location": [PLACES[place][1] + 1e-4, PLACES[place][0]]} for place in order]
    durations = [[ROWS[here][there] for there in order] for here in order]
    return json.dumps({"code": "Ok", "durations": durations, "sources": ends, "destinations": ends} | keys)


def with_matrix(matrix, stops=STOPS, reader=read, **options):
    Path("stops.csv").write_text(stops)
    Path("matrix").write_text(matrix)
    return reader("stops.csv", drive_matrix="matrix", **options)


SAME = {
    "bare": "0,90,150\n120,0,30\n180,,0\n",
    "bare, with a blank diagonal": ",90,150\n120,,30\n180,,\n",
    "bare, with spaces and a diagonal": "7  90 1.5e2\n120 7 30\n180 inf 7\n",
    "labelled in other orders": "from/to,b,yard depot,a\na,30,120,0\nb,0,180,null\nyard depot,150,0,90\n",
    "labelled above": "A,Depot,B\n0,120,30\n90,0,150\nNA,180,0\n",
    "labelled beside": "a,0,120,30\nhub,90,0,150\nb,-,180,0\n",
    "with no corner": '"hub","a","b"\n"hub",0,90,150\n"a",120,0,30\n"b",180,NA,0\n',
    "numbered by a program": ",0,1,2\n0,0,90,150\n1,120,0,30\n2,180,,0\n",
    "in minutes, with a title": "Drives;;;\n\nmin;hub;a;b\nhub;0;1,5;2,5\na;2;0;0,5\nb;3;;0\n",
    "in minutes, by a note": "hub,a,b\n0,1.5,2.5\n2,0,0.5\n3,,0\nAll times in minutes\n",
    "with notes": "From a server\n,hub,a,b,remark\nhub,0,90,150,\na,120,0,30,one way\nb,180,,0,\nSource: ours, 2025\n",
    "labelled on the right": "hub,a,b,id\n0,90,150,hub\n120,0,30,a\n180,,0,b\n",
    "under two headers": "From,To,,\nid,hub,a,b\nhub,0,90,150\na,120,0,30\nb,180,,0\n",
    "with a blank column of labels": "id,hub,a,b\n,0,90,150\n,120,0,30\n,180,,0\n",
    "labelled below": "0,90,150\n120,0,30\n180,,0\nhub,a,b\n",
    "with other punctuation": "Yard_Depot,A.,(b)\n0,90,150\n120,0,30\n180,,0\n",
    "on the clock": "0:00:00\t0:01:30\t0:02:30\n0:02:00\t0\t0:00:30\n0:03:00\t\t0\n",
    "with the depot twice": "0,90,150,0\n120,0,30,120\n180,,0,180\n0,90,150,0\n",
    "JSON": json.dumps(ROWS),
    "OSRM": osrm([0, 1, 2]),
    "OSRM, in another order": osrm([2, 0, 1]),
    "Valhalla": json.dumps({"sources_to_targets": PAIRS, "sources": [[{"lat": y, "lon": x} for y, x in PLACES]]}),
    "Valhalla, concise": json.dumps({"sources_to_targets": {"durations": ROWS}, "units": "miles"}),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_times(form):
    route = with_matrix(SAME[form])
    assert (route.drive_matrix.tolist(), route.baseline) == (TIMES, 310)
    assert [line for line in route.assumptions if line.startswith("Drive")] == [
        f"Drive times are from matrix, in {'min' if 'minutes' in form else 's'}."
    ]


def test_a_workbook_with_numbers_for_ids():
    book = openpyxl.Workbook()
    for row in [[None, 12, 11, 99], [99, 150, 90, 0], [11, 30, 0, 120], [12, 0, None, 180]]:
        book.active.append(row)
    for note in "Walks in seconds", "Measured in 2025":
        (book["Notes"] if "Notes" in book else book.create_sheet("Notes")).append([note])
    book.save("walks.xlsx")
    Path("stops.csv").write_text("id,service_s\n11,5\n12,5\n")
    route = read("stops.csv", drive_matrix="walks.xlsx", walk_matrix="walks.xlsx")
    assert route.walk_matrix.tolist() == route.drive_matrix.tolist() == TIMES
    for value, cause in ("=1+1", "the formula in cell B2 was never calc"), ("#DIV/0!", "row 2, column 2: '#DIV/0!'"):
        book.active["B2"] = value
        book.save("walks.xlsx")
        with pytest.raises(InputError, match=f"walks.xlsx: {cause}"):
            read("stops.csv", drive_matrix="walks.xlsx", alpha=2)


@pytest.mark.parametrize("head", ["", "10,11,12,id\n"])
def test_numbers_as_labels_on_the_right(head):
    stops = "id,service_s\n10,0\n11,5\n12,5\n10,0\n"
    route = with_matrix(f"{head}0,90,150,10\n120,0,30,11\n180,,0,12\n", stops, alpha=2)
    assert route.drive_matrix.tolist() == TIMES


@pytest.mark.parametrize("long", ["1 200", "1\u202f200,0", "1'200"])
def test_thousands_apart_are_no_labels(long):
    matrix = f";depot;a;b\ndepot;0;90;{long}\na;{long};0;30\nb;{long};9;0\n"
    route = with_matrix(matrix, "id,service_s\na,5\nb,5\n", alpha=2)
    assert route.drive_matrix[:, 0].tolist() == [0, 1200, 1200]


def test_an_end_depot_apart_or_no_depot():
    apart = with_matrix(SAME["bare"], "id,service_s\ndepot,0\na,5\nend depot,0\n", alpha=2)
    assert (apart.drive.tolist(), apart.walk.tolist(), apart.travel.home) == ([90, 30], [180, 60], 2)
    none = with_matrix(SAME["bare"], "id,service_s\nx,5\ny,5\nz,5\n", alpha=2)
    assert (none.drive.tolist(), none.starts_at_depot, none.ends_at_depot) == ([0, 90, 30, 0], False, False)


def test_one_matrix_serves_several_routes():
    stops = "route,id,service_s\n1,depot,0\n1,a,5\n1,depot,0\n2,depot,0\n2,b,5\n2,depot,0\n"
    routes = with_matrix(SAME["labelled above"], stops, read_routes, alpha=1)
    assert [route.drive.tolist() for route in routes] == [[90, 120], [150, 180]]


def test_a_bare_matrix_follows_the_rows_and_not_their_sequence():
    stops = "id,sequence,service_s\ndepot,0,0\na,2,5\nb,1,5\ndepot,3,0\n"
    with pytest.warns(VrpwhWarning, match="follow the table's rows"):
        assert with_matrix(SAME["bare"], stops, alpha=1).drive_matrix[0].tolist() == [0, 150, 90]


def test_an_instance_file_takes_a_matrix_too():
    write(with_matrix(SAME["bare"]), "route.json")
    Path("slow").write_text("min,depot,a,b\ndepot,0,4,6\na,4,0,2\nb,6,2,0\n")
    route = read("route.json", walk_matrix="slow")
    assert (route.drive_matrix.tolist(), route.walk.tolist()) == (TIMES, [240, 120, 360])
    assert not any("estimated" in line for line in route.assumptions)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("0,1.5,2.5\n2,0,0.5\n3,,0\n", "read in s, these drive times mean .* km/h"),
        (osrm([0, 1, 2], fallback_speed_cells=[[0, 1]]), "no way for 1 of the pairs"),
        (",depot,a,b,c\ndepot,0,90,90,90\na,90,0,90,90\nb,90,90,0,90\nc,90,90,90,0\n", "no place for 'c'"),
    ],
    ids=["unit", "fallback", "extra"],
)
def test_a_doubt_is_voiced(matrix, message):
    with pytest.warns(VrpwhWarning, match=message):
        with_matrix(matrix)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ("0,1\n1,0\n", "the matrix has 2 rows, but 2 stops and the depot need 3"),
        ("0,90,150\n120,0\n180,9,0\n", "row 2 has 2 cells"),
        (",depot,a,c\ndepot,0,1,1\na,1,0,1\nc,1,1,0\n", "lacks the stop 'b'.*'c'"),
        (",hub,a,b\nhub,0,1,1\nc,1,0,1\n", "2 rows and 3 columns"),
        (",a,b\na,0,1\nb,1,0\n", "lacks the depot, which should be labelled 'yard depot'"),
        (",a,a,b\na,0,1,1\na,1,0,1\nb,1,1,0\n", "'a' more than once"),
        (SAME["bare"].replace("30", "-1"), "row 2, column 3: '-1' is negative"),
        (SAME["bare"].replace("30", "soon"), "row 2, column 3: 'soon' is not a number"),
        (SAME["bare"].replace("30", "2:30"), "mm:ss or hh:mm"),
        ("0;1,200;150\n120;0;30\n180;;0\n", "decimal mark or a thousands separator"),
        ('{"code": "TooBig", "message": "Too many"}', "is an error.*'Too many'"),
        ('{"code": "Ok", "distances": [[0]]}', "no durations"),
        ('{"code": "Ok", "durations": [[0, 1, 2]]}', "must be square"),
        ('{"sources_to_targets": [[{"time": 1}]]}', '"from_index"'),
        (osrm([0, 1, 2]).replace("50.0", "51.0"), "seems to be for other places"),
    ],
    ids=lambda text: text[:20],
)
def test_a_fault_is_named(matrix, message):
    with pytest.raises(InputError, match=f"^matrix: .*{message}"):
        with_matrix(matrix)


@pytest.mark.parametrize("title", ["Fahrzeiten in Minuten", "Tiempos en minutos", "Distance matrix (min)"])
def test_a_title_gives_the_unit_in_any_language(title):
    assert with_matrix(f"{title}\n,hub,a,b\nhub,0,1.5,2.5\na,2,0,0.5\nb,3,,0\n").drive.tolist() == [90, 30, 180]


@pytest.mark.parametrize("opening", ["Distances\n", "Entfernungen in km\n", "metres"])
def test_a_matrix_that_says_it_holds_distances(opening):
    with pytest.warns(VrpwhWarning, match="seems to hold distances"):
        with_matrix(f"{opening},hub,a,b\nhub,0,90,150\na,120,0,30\nb,180,,0\n")


def test_labels_may_be_the_numbers_in_a_column():
    stops = "Nr,Name,lat,lon,service_s\n0,depot,50,8,0\n{1},b,50.004,8,5\n{0},a,50.003,8,5\n"
    matrix = ",0,{0},{1}\n0,0,90,150\n{0},120,0,30\n{1},180,40,0\n"
    route = with_matrix(matrix.format(101, 102), stops.format(101, 102), columns={"sequence": ""})
    assert route.drive.tolist() == [150, 40, 0]
    with pytest.warns(VrpwhWarning, match="taken to count the table's rows.*--column id=1"):
        with_matrix(matrix.format(1, 2), stops.replace("Nr", "Konto").format(1, 2))
    assert (
        with_matrix(matrix.format(1, 2), stops.replace("Nr", "Konto").format(1, 2), columns={"id": 1}).drive[0] == 150
    )
