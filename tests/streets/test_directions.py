"""The streets' names, in the steps and on the pictures."""

from dataclasses import replace
from pathlib import Path

import pytest

from vrpwh_meta import Outing, Plan, check, read, solve, solve_fleet, write
from vrpwh_meta.itinerary.distance import driven
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.problem.plan import Call
from vrpwh_meta.streets.directions import stretches_of

NAMES = {"near quay": "Near <Quay>", "far quay": "Far Quay", "west road and its bridge": "West Road"}
NAMES |= {"footbridge": "The Footbridge", "metro passage": "Metro Passage"}


@pytest.fixture
def route(town, here):
    named = {way: (town.WAYS[way][0] | {"name": name}, town.WAYS[way][1]) for way, name in NAMES.items()}
    stops = town.write_stops("stops.csv", a=(400, 205), b=(600, 405), c=(300, 405))
    return read(stops, map=town.write_map(here / "named.osm.pbf", **named), walk_speed=1, depart="08:00")


@pytest.fixture
def day(route):
    calls = Call(None), Call("a", True), Call("c", True), Call(None)
    plan = Plan(rule="reroute", driver=("a", "c"), truck=calls, outings=(Outing(1, "a", ("b",), "c", calls=(1, 2)),))
    return replace(solve(route, "lookahead", rule="reroute"), plan=plan, timeline=check(route, plan).timeline)


def test_the_steps_name_the_streets_and_the_turns(day):
    driver, helper = steps(day)
    assert driver[1].leg.directions == "The way: along West Road, right into Near <Quay>."
    assert driver[2].leg.directions == "The way: along Near <Quay>, right into West Road, right into Far Quay."
    assert helper[1].leg.directions == "Go along Near <Quay>, then The Footbridge, then Far Quay."
    assert "the truck in Far Quay" in helper[2].instruction


def test_the_kilometres_are_those_of_the_streets(day):
    assert driven(day) == (pytest.approx(0.5 + 0.9 + 0.6, abs=0.01), False)


@pytest.mark.parametrize("rule", ["reroute", "drop-off", "fleet"])
def test_the_pictures_have_the_streets_with_their_names_as_text(route, rule):
    result = solve_fleet(route, trucks=1, iterations=1) if rule == "fleet" else solve(route, "lookahead", rule=rule)
    for name in "plan.html", "plan.svg":
        write(result, name)
    for path in Path().glob("plan*"):
        text = path.read_text("utf-8")
        assert "<Quay>" not in text and "Metro Passage" not in text
        if "helper" not in path.name:
            assert "Quay&gt;</text>" in text or "Far Quay</text>" in text, path
            assert "OpenStreetMap" in text


def test_a_driver_is_led_to_the_kerb_and_on_to_a_far_door_within_the_customers_own_window(town, here):
    door = "{:.6f},{:.6f}".format(*town.lat_lon(505, 100))
    Path("stops.csv").write_text(f"id,lat,lon,service_s,window\ndepot,0.1,10.1,,\na,{door},60,09:00-10:00\n")
    write(solve(read("stops.csv", map=town.map, depart="08:00"), "lookahead", rule="reroute", helpers=0), "plan.html")
    page = Path("plan-driver.html").read_text("utf-8")
    assert f'{door}">Door</a>' in page and f'{door}">Map</a>' not in page and "The door is 110 m on foot" in page
    assert "09:00 to 10:00" in page and "Wait until the window opens at 09:00." in page


def test_a_roundabout_is_one_turn():
    kinds = [(1, "A", None), (26, "Circus", 2), (27, "B", None), (4, "", None)]
    found = stretches_of({"type": k, "street_names": [n], "length": 1, "roundabout_exit_count": e} for k, n, e in kinds)
    assert [own[:2] for own in found] == [("", "A"), ("exit 2 of the roundabout", "B")]
