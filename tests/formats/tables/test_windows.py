"""Time windows as people write them, and the departure that goes with them."""

import datetime
from dataclasses import replace
from math import inf

import pytest

from tests.formats.tables.making import workbook
from vrpwh_meta import InputError, VrpwhWarning, read
from vrpwh_meta.formats.tables.day import leaving_for_the_windows
from vrpwh_meta.formats.tables.options import ReadOptions
from vrpwh_meta.formats.tables.routes import read_table

pytestmark = pytest.mark.filterwarnings("error::vrpwh_meta.errors.VrpwhWarning")


def day(header, *cells, depot=""):
    """Stops ten minutes apart, with five minutes of service each."""
    rows = (f"s{number}\t300\t600\t900\t{cell}\n" for number, cell in enumerate(cells))
    return f"id\tservice_s\tdrive_s\twalk_s\t{header}\ndepot\t\t\t\t{depot}\n{''.join(rows)}"


def hours(route):
    """Each stop's windows in hours since midnight, in one flat list."""
    return [round((route.depart + time) / 3600, 4) for own in route.windows for window in own for time in window]


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("window", ["09:00-12:00", "", "13:30 – 14:00"], [9, 12, 13.5, 14]),
        ("Time slot", ["9-11am", "11-1pm", "12 PM to 2:30 p.m."], [9, 11, 11, 13, 12, 14.5]),
        ("Créneau", ["9h-12h30", "de 14h à 16h"], [9, 12.5, 14, 16]),
        ("Zeitfenster", ["9.00 - 12.30 Uhr", "ab 14:00", "bis 16 Uhr"], [9, 12.5, 14, inf, -inf, 16]),
        ("anything", ["08:00-10:00; 14:00-16:00", "9:00-12:00 / 13:00-17:00"], [8, 10, 14, 16, 9, 12, 13, 17]),
        ("window", ["(9, 12)", "before 11:00", "10:00-", "anytime"], [9, 12, -inf, 11, 10, inf]),
        ("window", ["2025-03-01 09:00-12:00", "2025-03-01T13:00:00/2025-03-01T14:00:00"], [9, 12, 13, 14]),
        ("window", ["00:00-23:59", "09:00-24:00", "10:00-00:00"], [9, 24, 10, 24]),
        ("tw_start\ttw_end", ["09:00:36\t12:00:00", "\t11:00", "10:00\t"], [9.01, 12, -inf, 11, 10, inf]),
        ("Earliest\tLatest", ["9:00 AM\t12:00 PM", "1 pm\t5 pm"], [9, 12, 13, 17]),
        ("open 1\tclose 1\topen 2\tclose 2", ["08:00\t12:00\t14:00\t18:00"], [8, 12, 14, 18]),
        ("TimeWindowStart1\tTimeWindowEnd1", ["3/1/2025 9:00 AM\t3/1/2025 5:00 PM"], [9, 17]),
        ("ready time\tdue time", ["9\t17", "9.5\t12"], [9, 17, 9.5, 12]),
        ("ready time\tdue time", ["0900\t1730"], [9, 17.5]),
        ("tw_start_min\ttw_end_min", ["540\t720", "0\t1440"], [9, 12]),
        ("time_window_start\ttime_window_end", ["1740819600\t1740830400"], [9, 12]),
        ("from\tto", ["14 Mar 2025 09:00\tSat, March 15, 2025 1:00 AM"], [9, 25]),
        ("tw_start\ttw_end", ["45730.375\t45730.58333333"], [9, 14]),
        ("Start time\tEnd time", ["09:00\t11:00"], [9, 11]),
        ("window", ["22:00-02:00", "01:00-03:00"], [22, 26, 25, 27]),
        ("window", ["22:00-23:00", "00:30-02:00"], [22, 23, 24.5, 26]),
        ("window", ["06:00-07:00", "20:00-21:00"], [6, 7, 20, 21]),
        ("from\tto", ["01/02/2025 22:00\t02/02/2025 11:00"], [22, 35]),
        ("from\tto", ["02/01/2025 22:00\t02/02/2025 11:00"], [22, 35]),
        ("from\tto", ["2025-03-01T09:00+01:00\t2025-03-01T10:00Z"], [9, 11]),
        ("window", ["07:00Z-07:30Z", "10:00+02:00 - 11:00+02:00"], [9, 9.5, 10, 11]),
        ("window", ["kein Zeitfenster", "not before 10:00", "no", "Sin restricción"], [10, inf]),
    ],
)
def test_windows_as_they_are_written(table, header, cells, expected):
    assert hours(table(day(header, *cells), free_order=True)) == expected


def test_a_workbooks_times_and_dates(table):
    header = ["id", "km", "service_s", "window start", "window end", "due date"]
    rows = [
        ["a", 1, 5, datetime.time(2), datetime.time(3, 30), datetime.date(2025, 3, 1)],
        ["b", 2, 5, datetime.datetime(2025, 3, 1, 9), datetime.datetime(2025, 3, 1, 9, 0, 36), None],
    ]
    assert hours(table(workbook(day=[header, *rows]), free_order=True)) == [2, 3.5, 9, 9.01]


def test_small_amounts_count_from_the_departure(table):
    for depart, seconds in (None, None), ("08:00", 28_800):
        route = table(day("earliest (min)\tlatest (min)", "30\t90", "400\t500"), depart=depart)
        assert (route.depart, route.windows) == (seconds, (((1800, 5400),), ((24_000, 30_000),)))


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("window", "14:00-09:00", "closes the window before it opens"),
        ("from\tto", "2025-03-02 22:00\t2025-03-02 02:00", "closes the window before it opens"),
        ("window", "9-5", "morning or the afternoon"),
        ("window", "2:00-4:00", "morning or the afternoon"),
        ("window", "10:00", "when a window opens or when it closes"),
        ("window", "mornings", "is no time window"),
        ("tw_start\ttw_end", "900\t1700", "could be read in several ways"),
        ("tw_start\ttw_end", "9.50\t14.00", "decimal hours, or hours and minutes"),
        ("tw_start\ttw_end", "09:61\t14:00", "is no time of day"),
    ],
)
def test_a_bad_window_stops_only_a_rule_that_keeps_windows(table, header, cell, cause):
    text = day(header, "", cell)
    with pytest.raises(InputError, match=f"row 4, column .*{cause}.*--ignore-windows"):
        table(text, free_order=True)
    with pytest.warns(VrpwhWarning, match=f"row 4.*{cause}.*without its time windows"):
        assert table(text).windows is None
    assert table(text, free_order=True, ignore_windows=True).windows is None


def test_parcels_share_the_time_that_suits_them_all(table):
    text = "stop_id,km,service_s,window\na,0,5,09:00-12:00\na,0,5,\na,0,5,10:00-13:00\n"
    assert hours(table(text)) == [10, 12]
    with pytest.warns(VrpwhWarning, match="rows 2, 3, 4 are parcels of one stop, but their windows do not overlap"):
        assert hours(table(text.replace("10:00-13:00", "07:00-08:00"))) == [7, 8]


@pytest.mark.parametrize(
    ("depot", "options", "leaves", "reason"),
    [
        ("06:00-18:00\t07:00", {"depart": "7:30"}, 7.5, "07:30, as --depart says"),
        ("06:00-18:00\t07:00", {}, 7, "07:00, as column 'departure' says"),
        ("06:00-18:00\t", {}, 6, "06:00, when the depot opens"),
        ("", {}, 9 - 25 / 60, "08:35, the latest time that reaches the earliest window as it opens"),
    ],
)
def test_the_departure_and_its_reason(table, depot, options, leaves, reason):
    route = table(day("window\tdeparture", "10:00-11:00\t10:05", "09:00-12:00\t10:20", depot=depot), **options)
    assert (route.depart, hours(route)) == (pytest.approx(3600 * leaves), [10, 11, 9, 12])
    assert [text for text in route.assumptions if "leaves" in text] == [f"The truck leaves at {reason}."]


def test_the_earliest_window_is_reached_by_the_direct_way(table):
    text = "id,x_m,y_m,service_s,window\ndepot,0,0,,\na,3000,4000,600,\nb,0,1200,60,09:00-10:00\n"
    assert table(text, detour=1, drive_speed=10).depart == 9 * 3600 - 120


def test_deadlines_alone_are_kept_in_the_listed_order(table):
    assert table(day("deadline", "12:00", "10:00")).depart == 10 * 3600 - 1500


def test_a_departure_in_the_night(table):
    assert hours(table(day("window", "01:00-03:00"), depart="23:00")) == [25, 27]
    assert hours(table(day("window", "22:00-03:00"), depart="01:00")) == [-2, 3]
    assert hours(table(day("window", "08:00-09:00"), depart="10:00")) == [8, 9]
    early = table(day("window", "00:05-01:00"))
    assert (early.depart, early.windows) == (86_100, (((600, 3900),),))


def test_a_timetable_is_no_promise(table):
    route = table(day("start time\tend time", "08:10\t08:15", "08:25\t08:30", "08:40\t08:45"))
    assert route.windows is None


def test_other_drive_times_move_a_departure_that_followed_from_them():
    text = "id,service_s,window\ndepot,,\na,5,09:00-10:00\n"
    (route,) = read_table(text, "day.csv", ReadOptions(drive_matrix="drive.csv", walk_matrix="walk.csv"))
    assert route.leaves_for_windows
    timed = leaving_for_the_windows(replace(route.instance, drive=[600, 0]))
    assert (timed.depart, hours(timed)) == (9 * 3600 - 600, [9, 10])
    assert sum("leaves" in text for text in timed.assumptions) == 1


def test_the_bundled_day_can_be_kept_but_not_in_its_listed_order():
    route = read("example-day")

    def late(order):
        clock, at, missed = 0.0, 0, []
        for stop in order:
            ((opens, closes),) = route.windows[stop] or [(-inf, inf)]
            clock = max(clock + route.travel.drive[at, stop + 1], opens)
            missed += [route.ids[stop]] if clock > closes else []
            clock, at = clock + route.service[stop], stop + 1
        return missed

    urgent = [route.ids.index(name) for name in ("26 Alder Row", "94 Mill Street", "116 Nettle Lane")]
    last = route.ids.index("24 Birch Lane")
    assert late(range(len(route))) != []
    assert late([*urgent, *(stop for stop in range(len(route)) if stop not in (*urgent, last)), last]) == []
    assert (route.depart, route.baseline, route.load.min() > 0) == (8 * 3600, read().baseline, True)


def test_two_columns_of_times_in_an_unknown_language_are_offered(table):
    with pytest.warns(VrpwhWarning, match="--column window_start=alkaa --column window_end=loppuu"):
        table(day("alkaa\tloppuu", "09:00\t12:00", "08:00\t10:00"))


@pytest.mark.parametrize(
    "cells",
    [
        ("00:05-01:00", "13:00-14:00"),
        ("2025-03-01 00:05-01:00", "2025-03-01 13:00-14:00"),
        ("22:00-02:00", "01:00-03:00"),
        ("06:00-07:00", "20:00-21:00"),
    ],
)
def test_stating_the_departure_that_was_found_changes_nothing(table, cells):
    found = table(day("window", *cells))
    assert table(day("window", *cells), depart=found.depart).windows == found.windows
