import dataclasses
import math
import pickle

import pytest

from vrpwh_meta import InputError, Instance

GOOD = {"service": [5, 15], "drive": [0, 1, 0], "walk": [0, 1, 0]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"service": []}, "no stops"),
        ({"service": [5, -1]}, "stop '2': service must be finite and not negative"),
        ({"service": [math.nan, 1]}, "stop '1': service"),
        ({"walk": [0, 1, math.inf]}, "the leg home: walk"),
        ({"drive": [0, 1e300, 0]}, "drive is too large"),
        ({"drive": [0, 1]}, r"drive must have shape \(3,\)"),
        ({"service": ["a", 1]}, "service must hold numbers"),
        ({"ids": ["x", "x"]}, "duplicate id 'x', at stops 1 and 2"),
        ({"eligible": [1, 2]}, "true or false"),
        ({"service": [1] * 200_001}, "the limit is 200,000"),
    ],
)
def test_bad_values_are_refused_by_place(change, message):
    with pytest.raises(InputError, match=message):
        Instance(**GOOD | change)


def test_neither_an_instance_nor_its_copy_can_change(five):
    for instance in five, pickle.loads(pickle.dumps(five)):
        with pytest.raises(dataclasses.FrozenInstanceError):
            instance.closed = True
        with pytest.raises(ValueError, match="read-only"):
            instance.service[0] = 1


def test_a_line_sorts_its_stops_and_keeps_their_names():
    line = Instance.line([3, 1], [30, 10], length=4, alpha=2, eligible=[False, True])
    assert line.ids == ("2", "1")
    assert (line.service.tolist(), line.eligible.tolist()) == ([10, 30], [True, False])
    assert (line.drive.tolist(), line.walk.tolist()) == ([1, 2, 1], [2, 4, 2])


def test_points_on_the_circle_run_clockwise_from_the_west():
    by_points = Instance.circle([1, 2, 3], xy=[(0, 2), (2, 0), (0, -2)], radius=2)
    by_angles = Instance.circle([1, 2, 3], angles=[math.pi / 2, math.pi, 1.5 * math.pi], radius=2)
    assert by_points.closed
    assert by_points.drive == pytest.approx([math.pi] * 4) == by_angles.drive
    with pytest.raises(InputError, match="not on the circle"):
        Instance.circle([1], xy=[(3, 0)])
