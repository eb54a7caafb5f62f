"""Instances with matrices, windows and missing depots, and the times between all their places."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from vrpwh_meta import InputError, Instance, read
from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.problem.problem import Problem

DRIVE = [[0, 10, 18, 10], [10, 0, 9, 2], [18, 9, 0, 9], [10, 2, 9, 0]]
WALK = [[0, 60, 60, 60], [60, 0, 2, 4], [60, 2, 0, 2], [60, 4, 2, 0]]


def three(**changes):
    return Instance(**{"service": [4, 5, 4], "drive": DRIVE, "walk": WALK, "ids": "abc"} | changes)


def with_cells(matrix, value, *cells):
    changed = [list(row) for row in matrix]
    for row, column in cells:
        changed[row][column] = value
    return changed


def test_the_legs_come_from_the_matrices():
    for instance in three(), pickle.loads(pickle.dumps(three())), replace(three(), name="copy"):
        assert (instance.drive.tolist(), instance.walk.tolist()) == ([10, 9, 9, 10], [60, 2, 2, 60])
        assert (instance.baseline, instance.travel.home, instance.travel.drive.tolist()) == (51, 0, DRIVE)


def test_a_missing_leg_is_the_shortest_way_round_and_the_diagonal_is_free():
    instance = three(drive=with_cells(with_cells(DRIVE, None, (1, 2)), 7, (2, 2)))
    assert (instance.drive.tolist(), instance.drive_matrix[2, 2]) == ([10, 11, 9, 10], 0)


def test_a_stop_that_only_a_walker_can_reach_takes_the_free_rule():
    instance = three(drive=with_cells(DRIVE, None, (0, 2), (1, 2), (3, 2)))
    assert Problem(instance, "reroute").instance.drive[1] == 2
    with pytest.raises(InputError, match=r"the truck has no way from 'a' to 'b'.*reroute"):
        Problem(instance, "drop-off")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"drive": [*DRIVE[:2], [1, 2], DRIVE[3]]}, "row 3 of the drive matrix, from 'b', has 2 times, not 4"),
        ({"walk": [[0, 1], [1, 0]]}, "the walk matrix has 2 rows, but the depot and 3 stops need 4"),
        ({"walk": np.ones((5, 5))}, "the drive matrix has 4 rows, but the walk matrix has 5"),
        ({"drive": with_cells(DRIVE, -1, (3, 0))}, "drive time from 'c' to the depot must not be negative"),
        ({"drive": with_cells(DRIVE, "x", (3, 0))}, "must hold numbers"),
        (dict.fromkeys(("drive", "walk"), with_cells(DRIVE, None, (0, 2), (1, 2), (3, 2))), "nobody can reach 'b'"),
        (dict.fromkeys(("drive", "walk"), with_cells(DRIVE, None, (2, 0), (2, 1), (2, 3))), "get back from 'b'"),
        ({"windows": [[], [(9, 3)], []]}, "stop 'b': a window closes at 3, before it opens at 9"),
        ({"windows": [[], [3, 9], []]}, "stop 'b': windows must be a list of pairs"),
        ({"load": [1, -1, 1]}, "stop 'b': load must be finite and not negative"),
        ({"depart": "25:00"}, "HH:MM"),
    ],
)
def test_bad_values_are_refused_by_place(change, message):
    with pytest.raises(InputError, match=message):
        three(**change)


def test_windows_are_sorted_and_keep_their_clock_times():
    instance = three(windows=[[(50, None), (0, 10), (5, 20)], None, []], depart="08:00")
    assert instance.windows == (((0, 20), (50, math.inf)), (), ())
    assert instance.scheduled("07:59").windows[0] == ((60, 80), (110, math.inf))
    assert instance.scheduled(ignore_windows=True).windows is None


@pytest.mark.filterwarnings("ignore:.*is not used")
def test_estimated_legs_give_the_same_estimate_between_all_stops():
    route = read(walk_speed=1.1, columns={"drive": ""}, drive_speed=5)
    metres = 1.3 * great_circle(route.coordinates[7], route.coordinates[:-1])
    assert route.travel.walk[7] == pytest.approx(metres / 1.1)
    assert route.travel.drive[7] == pytest.approx(metres / 5)
    assert route.travel.assumptions == ()


def test_measured_legs_set_the_pace_of_the_other_pairs():
    places = [(0, 0), (100, 0), (101, 0), (103, 0), (107, 0), (0, 0)]
    instance = Instance(service=[1] * 4, drive=[101, 12, 14, 18, 107], walk=[200, 2, 4, 8, 214], coordinates=places)
    assert instance.travel.drive[1:, 1].tolist() == pytest.approx([0, 12, 16, 24])
    assert instance.travel.drive[0, 4] == pytest.approx(101 * 224 / 210)
    assert len(instance.travel.assumptions) == 1


def test_nobody_passes_through_a_depot_that_does_not_exist():
    places = [(0, 0), (0, 0), (3, 4), (6, 8), (6, 8)]
    drive, walk, home, _ = Instance(service=[1] * 3, drive=[0, 5, 5, 0], walk=[0, 9, 9, 0], coordinates=places).travel
    assert (home, drive[0].tolist(), drive[1:, 4].tolist()) == (4, [0, 0, *[math.inf] * 3], [0] * 4)
    assert np.isinf([drive[1:, 0], drive[4, :4], walk[1:, 0], walk[:4, 4]]).all()


@pytest.mark.parametrize(
    ("instance", "terms", "message"),
    [
        (Instance.line([1, 2], [1, 1]), {"rule": "reroute"}, "needs drive times between all stops"),
        (Instance.line([1] * 2501, [1] * 2501), {"rule": "reroute"}, 'the limit for rule="reroute" is 2,500'),
        (three(), {"rule": "reroute", "carry_load": 3}, "needs a load for each stop"),
        (three(), {"rule": "drop-off", "handover": 3}, '`handover` belongs to rule="reroute"'),
        (three(), {"carry_load": 3}, '`carry_load` belongs to rule="reroute"'),
    ],
)
def test_terms_that_do_not_fit_are_refused(instance, terms, message):
    with pytest.raises(InputError, match=message):
        Problem(instance, **terms)


def test_no_leg_leads_from_a_depot_that_does_not_exist():
    times = [[0, 100], [200, 0]]
    route = Instance(service=[10], drive=times, walk=times, starts_at_depot=False, ends_at_depot=False)
    assert (route.baseline, route.walk.tolist(), route.travel.drive[0, 1]) == (10, [0, 0], 0)
