"""An instance takes series, data frames and arrays wherever it takes lists."""

import math

import numpy as np
import pytest

from vrpwh_meta import InputError, Instance

pd = pytest.importorskip("pandas")

TIMES = [[0, 1, 2], [3, 0, 4], [5, math.inf, 0]]
PLACES = ["hub", "a", "b"]
LABELLED = pd.DataFrame(TIMES, PLACES, PLACES)


def two_stops(**changes):
    return Instance(**{"service": [7, 8], "ids": ["a", "b"], "drive": TIMES, "walk": TIMES} | changes)


FRAMES = {
    "bare": pd.DataFrame(TIMES),
    "labelled": LABELLED,
    "in other orders": LABELLED.loc[["b", "hub", "a"], ["a", "b", "hub"]],
    "labelled above": LABELLED.loc[["b", "hub", "a"], ["b", "hub", "a"]].reset_index(drop=True),
    "with a missing value": LABELLED.replace(math.inf, math.nan).astype("Int64"),
    "of durations": LABELLED.replace(math.inf, math.nan).apply(pd.to_timedelta, unit="s"),
}


@pytest.mark.parametrize("form", FRAMES)
def test_a_frame_is_a_matrix(form):
    route = two_stops(drive=FRAMES[form], walk=None, walk_matrix=FRAMES[form])
    assert route.drive_matrix.tolist() == route.walk_matrix.tolist() == TIMES


def test_labels_that_only_count_are_no_ids():
    assert two_stops(ids=["1", "0"], drive=pd.DataFrame(TIMES)).drive_matrix.tolist() == TIMES
    assert two_stops(ids=None, drive=pd.DataFrame(TIMES, [0, 2, 1], [0, 2, 1])).drive_matrix.tolist() == TIMES
    with pytest.raises(InputError, match="labels, but none for 'c'"):
        two_stops(ids=["a", "c"], drive=LABELLED)


def test_a_series_goes_by_its_order_unless_it_is_indexed_by_the_ids():
    frame = pd.DataFrame({"id": ["a", "b"], "service": pd.to_timedelta([1, 2], unit="min")}, index=[9, 0])
    route = two_stops(
        ids=frame.id,
        service=frame.service,
        load=pd.Series({"b": 5, "a": 4}),
        eligible=pd.Series({"b": False, "a": True}),
    )
    assert (route.service.tolist(), route.load.tolist(), route.eligible.tolist()) == ([60, 120], [4, 5], [True, False])


@pytest.mark.parametrize(
    "windows",
    [
        np.array([[np.nan, 30], [np.nan, np.nan]]),
        np.array([[[np.nan, 30], [np.nan, np.nan]], [[np.nan] * 2] * 2]),
        pd.DataFrame({"opens": [None, None], "closes": [None, 30]}, index=["b", "a"]),
        pd.Series([(None, 30), np.nan]),
        pd.Series([[(None, 30)], []]),
    ],
)
def test_arrays_of_windows(windows):
    assert two_stops(windows=windows).windows == (((-math.inf, 30),), ())


@pytest.mark.parametrize("windows", [np.array([1.0, 2.0]), np.zeros((2, 3)), np.zeros((2, 2), "datetime64[s]")])
def test_an_array_of_anything_else_is_refused(windows):
    with pytest.raises(InputError, match="pairs of times since the departure"):
        two_stops(windows=windows)
