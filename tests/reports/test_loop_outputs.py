"""The outputs for a driver who walks loops."""

import json
import warnings
from itertools import pairwise

import pytest

from tests.reports.plans import free_plan, result_of, three
from tests.reports.test_crew_outputs import LUNCH, ROUTE, instructions
from vrpwh_meta import VrpwhWarning, plot_route, solve
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.reports.drawing import new_axes
from vrpwh_meta.reports.figures import figures
from vrpwh_meta.reports.geojson import geojson
from vrpwh_meta.reports.page import plan_page

TERMS = {"driver_loops": True, "park": 3.0}
LONE = result_of(ROUTE, free_plan(". A* .", (1, "b", 1, 0), (1, "c", 1, 0), helpers=0, **TERMS, **LUNCH), alone=55.0)
CREW = result_of(ROUTE, free_plan(". a C .", (1, "a", 2), (1, "b", 1, 0), **TERMS), alone=44.0)


def test_the_driver_has_a_step_for_each_stop_of_a_loop_and_for_the_way_back():
    assert instructions(LONE)[0][1:] == [
        "Drive to a (10 s). Park (3 s). Serve a. Take the parcels for b (load 2).",
        "Walk to b (2 s). Serve b.",
        "Walk back to the truck at a (2 s). Take the parcels for c (load 3).",
        "Walk to c (4 s). Serve c.",
        "Walk back to the truck at a (4 s). Take the break (7 s).",
        "Drive to the depot (10 s). The day ends here. On foot: 12 s (about 60 m). "
        "Largest outing: 1 stop in 12 s, load 3.",
    ]
    day = steps(LONE)[0]
    assert [step.arrives for step in day] == [0, 10, 19, 26, 30, 38, 55]
    assert all(step.arrives <= step.leaves <= then.arrives for step, then in pairwise(day))


def test_a_helpers_steps_name_the_drivers_steps_past_a_loop():
    driver, helper = instructions(CREW)
    assert driver[1] == (
        "Drive to a (10 s). Park (3 s). The helper sets off to serve a, and meets you at c (step 5). "
        "Take the parcels for b (load 2)."
    )
    assert driver[4].startswith("Drive to c (2 s). Park (3 s). Serve c.")
    assert "(the driver's step 5)" in helper[2]


def test_the_summary_keeps_the_loops_apart_from_the_helpers_work():
    found = figures(CREW)
    assert found["Outings"] == found["Driver's loops"] == "1, serving 1 stop"
    assert found["On foot"] == "4 s (about 20 m) for the driver, 4 s (about 20 m) for the helper"
    assert found["Saved by re-ordering and loops"] == "16 s (26.7%)"


def test_the_maps_tell_a_loop_from_a_meeting():
    labels = {text.get_text() for text in plot_route(LONE, new_axes(4, 4)).get_legend().get_texts()}
    assert labels >= {"driver's loop", "parks for a loop"}
    assert not labels & {"meeting", "on foot"}
    truck, _, loop, *_ = (feature["properties"] for feature in json.loads(geojson(CREW))["features"])
    assert (truck["driver_walk"]["time"], len(truck["walks"])) == (4, 1)
    assert loop["instruction"] == "At a, the driver gets off, serves b, and comes back to the truck."
    assert "for a driver who walks loops" in plan_page(CREW)


def test_slow_parking_gets_one_line_that_points_to_the_loops():
    with pytest.warns(VrpwhWarning, match="parking takes a minute or more.*driver.loops") as caught:
        solve(three(), "baseline", rule="reroute", park=60)
    assert len(caught) == 1
    with warnings.catch_warnings(action="error"):
        for terms in {"park": 59}, {"park": "never"}, {"park": 60, "driver_loops": True}:
            solve(three(), "baseline", rule="reroute", **terms)
