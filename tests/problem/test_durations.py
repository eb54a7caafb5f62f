import math
import pickle
from datetime import time, timedelta

import numpy as np
import pytest

from tests.reports.plans import three
from vrpwh_meta import InputError
from vrpwh_meta.problem.durations import clock_span, next_span, seconds


@pytest.mark.parametrize(
    "given",
    [
        *(5400, "5400", "5.4e3", "5400s", "90min", "90 Min", "90m", "1.5h", "1h30min", " 1 h 29 min 60 s", "1:30:00"),
        *(timedelta(minutes=90), time(1, 30), np.timedelta64(90, "m"), np.float32(5400)),
    ],
)
def test_an_hour_and_a_half(given):
    assert seconds(given) == 5400


@pytest.mark.parametrize(
    "given", ["", "soon", "1:30", "1h30", "1,5h", "min", "2 km", "-5min", -1, "nan", "inf", 10**400, True, None, [1]]
)
def test_what_is_no_duration_is_refused(given):
    with pytest.raises(InputError, match=r"20min|negative"):
        seconds(given)


@pytest.mark.parametrize("given", ["11:30-13:30", "11:30 - 13:30", ["11:30", time(13, 30)], (41_400, 48_600)])
def test_a_span_of_the_clock(given):
    assert clock_span(given) == (41_400, 48_600)


@pytest.mark.parametrize("given", ["11:30", "11-13", "11:30-25:00", 7, [1, 2, 3], [None, 5]])
def test_what_is_no_span_is_refused(given):
    with pytest.raises(InputError, match="11:30-13:30"):
        clock_span(given)


@pytest.mark.parametrize(
    ("span", "depart", "hours"),
    [
        ("11:00-13:00", 8, (3, 5)),
        ("11:00-13:00", 12, (-1, 1)),
        ("02:00-03:00", 22, (4, 5)),
        ("23:00-01:00", 20, (3, 5)),
    ],
)
def test_a_span_is_the_next_that_has_not_closed(span, depart, hours):
    assert next_span(clock_span(span), 3600 * depart) == (3600 * hours[0], 3600 * hours[1])


def test_a_stops_own_parking_and_the_closing_survive_a_copy():
    route = three(park=["2min", None, "never"], depart="08:00", depot_closes=3600)
    later = pickle.loads(pickle.dumps(route)).scheduled("08:10")
    np.testing.assert_array_equal(later.park, [120, math.nan, math.inf])
    assert later.depot_closes == 3000
    assert route.scheduled(ignore_windows=True).depot_closes is None
    assert three(park=[None] * 3).park is None


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"park": [1, -1, 1]}, "stop 'b': park"), ({"park": 5}, "each of the 3"), ({"depot_closes": "9"}, "depot_closes")],
)
def test_bad_ones_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        three(**changes)
