"""A stop's own parking, and the depot's closing."""

import math

import numpy as np
import pytest

from vrpwh_meta import InputError, read


def table(tmp_path, header, *cells, names=("depot", "a", "b", "c", "depot"), **options):
    places = {"depot": 0, "a": 1, "b": 2, "c": 3}
    rows = [
        f"{name},50.0{places[name]},8.001,{'' if name == 'depot' else 60},{cell}"
        for name, cell in zip(names, cells, strict=True)
    ]
    (tmp_path / "day.csv").write_text("\n".join([f"id,lat,lon,service_s,{header}", *rows]))
    return read(tmp_path / "day.csv", **{"free_order": True} | options)


@pytest.mark.parametrize(
    ("header", "cell", "options"),
    [
        ("park_s", "90", {}),
        ("Parking time (min)", "1.5", {}),
        ("Time to park", "0:01:30", {}),
        ("Parkzeit (s)", "90", {}),
        ("Temps de stationnement (s)", "90", {}),
        ("parking", "90 s", {}),
        ("park", "90", {"unit": "s"}),
        ("Kerb (s)", "90", {"columns": {"park": "Kerb (s)"}}),
    ],
)
def test_a_column_of_parking_times(tmp_path, header, cell, options):
    route = table(tmp_path, header, "", cell, "", "Never", "", **options)
    np.testing.assert_array_equal(route.park, [90, math.nan, math.inf])


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Parking", ["street", "yard", "bay 4"]), ("Parking", "101"), ("Parking fee", "234"), ("Business park", "234")],
)
def test_other_columns_on_parking_are_no_times(tmp_path, header, cells):
    assert table(tmp_path, header, "", *cells, "").park is None


def test_parcels_of_one_stop_park_once(tmp_path):
    assert table(tmp_path, "park_s", "", 30, 40, 5, "", names=("depot", "a", "a", "b", "depot")).park.tolist() == [
        40,
        5,
    ]


def test_a_bad_parking_time_is_named(tmp_path):
    with pytest.raises(InputError, match=r"row 4, column 'park_s': 'soon'.*--column park="):
        table(tmp_path, "park_s", "", 5, "soon", 5, "")


@pytest.mark.parametrize(
    ("first", "stop", "last", "options", "hours"),
    [
        ("08:00,17:00", ",", ",", {}, 9),
        ("08:00,09:00", ",", "12:00,18:00", {}, 10),
        ("08:00,17:00", "10:00,11:00", ",", {"depart": "09:00"}, 8),
        ("22:00,06:00", "23:00,23:30", ",", {}, 8),
        ("08:00,", ",", ",", {}, None),
        ("00:00,23:59", "10:00,11:00", ",", {}, None),
        ("08:00,17:00", ",", ",", {"ignore_windows": True}, None),
    ],
)
def test_the_depots_closing(tmp_path, first, stop, last, options, hours):
    route = table(tmp_path, "window_start,window_end", first, stop, ",", ",", last, **options)
    assert route.depot_closes == (hours and 3600 * hours)


def test_the_closing_keeps_its_clock_time_when_the_departure_follows_from_the_windows(tmp_path):
    route = table(tmp_path, "window_start,window_end", ",17:00", "10:00,11:00", ",", ",", ",")
    assert (9 * 3600 < route.depart < 10 * 3600, route.depart + route.depot_closes) == (True, 17 * 3600)
