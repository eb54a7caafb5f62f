"""The outputs under a crew's terms."""

import csv
import io
import json
import math
import random
from dataclasses import replace
from itertools import count, pairwise

import pytest

from tests.reports.plans import any_plan, free_plan, result_of, tangled, three
from vrpwh_meta import Outing, Plan, check, read_plan, write
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.itinerary.ways import paths
from vrpwh_meta.reports import terminal
from vrpwh_meta.reports.figures import figures, headline
from vrpwh_meta.reports.geojson import geojson
from vrpwh_meta.reports.page import plan_page
from vrpwh_meta.reports.spreadsheet import run_sheet

PLACES = {"coordinates": [(0, 0), (1, 1), (2, 3), (1, 2), (0, 0)], "geographic": True}
ROUTE = three(time_unit="s", load=[1, 2, 3], assumptions=["Walk times are from town.pbf, at 5 m/s."], **PLACES)
LUNCH = {"depart": 0.0, "break_": 7.0, "break_window": (30.0, 40.0)}
DAY = result_of(ROUTE, free_plan(". A C* .", (1, "b", 2), park=3.0, shift=45.0, **LUNCH), alone=67.0)


def instructions(result):
    return [[step.instruction for step in own] for own in steps(result)]


def test_the_summary():
    assert (
        figures(DAY).items()
        >= {
            "Listed order, no helper": "1 min",
            "Saved by re-ordering": "0 s (0.0%)",
            "On foot": "4 s (about 20 m)",
            "Largest outing": "1 stop in 9 s, load 2",
            "Parking": "6 s, at 2 stops",
            "Break": "00:00:30 to 00:00:37, at c",
            "Overtime": "2 s after the shift",
        }.items()
    )
    assert "parking 3 s, a break of 7 s that starts from 00:00:30 to 00:00:40, a shift of 45 s" in terminal.summary(DAY)
    assert "4 s (20 m)  1 stop in 9 s, load 2       2 s" in terminal.ranking([DAY, DAY])


def test_the_steps(monkeypatch):
    monkeypatch.setattr("vrpwh_meta.itinerary.narrator.SHORT_WAIT", 1)
    driver, helper = instructions(DAY)
    assert driver[2] == (
        "Drive to c (2 s). Park (3 s). Serve c. The helper is waiting here. Wait until 00:00:30. Take the break (7 s)."
    )
    assert helper[2:] == [
        "Walk to c (2 s). Meet the truck (the driver's step 3).",
        "Stay at c (the driver's step 3). Wait until 00:00:30. Take the break (7 s).",
        "Ride to the depot. The day ends here. On foot: 4 s (about 20 m). Largest outing: 1 stop in 9 s, load 2.",
    ]


def test_the_files(tmp_path):
    data = {"walks": [{"time": 4, "metres": 20}], "largest_outing": {"stops": 1, "load": 2, "time": 9}}
    data |= {"parking": 6, "break_starts": 30}
    write(DAY, tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text()).items() >= data.items()
    assert read_plan(tmp_path / "plan.json") == DAY.plan
    kinds = {one["properties"]["kind"]: one for one in json.loads(geojson(DAY))["features"]}
    assert kinds["truck"]["properties"].items() >= (data | {"overtime": 2}).items()
    assert kinds["outing"]["properties"].items() >= data["largest_outing"].items()
    assert (kinds["break"]["geometry"]["coordinates"], kinds["break"]["properties"]["end"]) == ([2, 1], 37)
    write(DAY, tmp_path / "plan.svg")
    for text in ">parks<", ">break<", "overtime begins", "On foot: 4 s (about 20 m)":
        assert text in (tmp_path / "plan.svg").read_text()


def test_a_fixed_order_gives_the_walk_too():
    result = result_of(ROUTE, Plan(rule="drop-off", driver=("a",), outings=(Outing(1, "a", ("b", "c"), "a"),)))
    last = list(csv.DictReader(io.StringIO(run_sheet(result))))[-1]
    assert last["instruction"] == "On foot: 8 s (about 40 m). Largest outing: 2 stops in 17 s, load 5."


def test_no_saving_is_claimed_where_the_driver_never_parks():
    result = result_of(ROUTE, free_plan(". a c .", (1, "abc", 2), park=math.inf))
    assert (result.alone, result.helper_saving, result.reordering_saving) == (None, None, None)
    assert figures(result)["With no helper"] == "there is no such day, since the driver never parks"
    assert headline(result) == "The day takes 37 s"
    assert "Saved" not in terminal.summary(result) + plan_page(result)
    assert "%" not in terminal.ranking([result, result])


def test_a_break_that_only_the_lone_driver_needs_is_pointed_out():
    shown = figures(result_of(ROUTE, free_plan(". A C .", (1, "b", 2), **LUNCH), alone=58.0))
    assert shown["Saved by the helper"] == "28 s (48.3%), counting a break that is no longer due"
    assert shown["Break"] == "none, since the day ends by 00:00:40"


def test_a_lone_driver_has_no_helpers_figures():
    result = result_of(ROUTE, free_plan(". A B C .", helpers=0), alone=51.0)
    assert (headline(result), figures(result)["Waiting"]) == ("The day takes 51 s", "driver 0 s")
    assert "by the helper" not in terminal.summary(result) + plan_page(result)


@pytest.mark.parametrize(
    ("direct", "unit", "told"), [(14, "s", False), (40, "s", True), (None, "s", True), (14, None, True)]
)
def test_a_short_cut_that_saves_only_seconds_is_left_out(direct, unit, told):
    drive = [[0, 10, direct, 10], [10, 0, 2, 2], [18, 9, 0, 9], [10, 2, 9, 0]]
    result = result_of(three(drive=drive, time_unit=unit), free_plan(". a B C A ."))
    assert ("by way of a" in instructions(result)[0][1]) == told
    assert paths(result).truck[:2] == [0, 1 if told else 2]


@pytest.mark.parametrize("seed", range(60))
def test_everyone_takes_the_break_once_and_in_step(seed):
    route, dice = tangled(seed, 3), random.Random(seed)

    def with_a_break():
        plan = any_plan(route, dice, helpers=1 + seed % 3, park=seed % 2, **LUNCH)
        at = dice.randrange(len(plan.truck))
        return replace(plan, truck=tuple(call._replace(break_=number == at) for number, call in enumerate(plan.truck)))

    result = result_of(route, next(plan for plan in (with_a_break() for _ in count()) if check(route, plan)))
    rest, places = result.timeline.break_, set()
    for own in steps(result):
        (resting,) = [step for step in own if "Take the break" in step.instruction]
        places.add(resting.place)
        assert resting.arrives <= rest.starts < rest.ends <= resting.leaves
        assert all(one.arrives <= one.leaves <= other.arrives for one, other in pairwise(own))
        assert ["The day ends" in step.instruction for step in own] == [False] * (len(own) - 1) + [True]
    assert len(places) == 1
