"""A morning with reloads, pickups, priorities, a van of its own and changes, in every output."""

import csv
import json
import random
import warnings
from dataclasses import replace
from itertools import count, pairwise

import pytest
from python_calamine import CalamineWorkbook

from tests.reports.plans import any_plan, free_plan, result_of, tangled, three
from vrpwh_meta import VrpwhWarning, check, read_pool, solve_fleet, write
from vrpwh_meta.itinerary.cargo import loading_order
from vrpwh_meta.itinerary.distance import driven
from vrpwh_meta.itinerary.steps import steps
from vrpwh_meta.itinerary.workday import Pickup
from vrpwh_meta.problem.plan import Call
from vrpwh_meta.reports.fleet.summary import summary

HEADER = "id,lat,lon,service_s,kg,pickup,priority,pin,address,customer\ndepot,50,8,,,,,,,\n"
ROWS = {
    "a": "50.01,8,60,8,,,Van/1,12 Müller Lane,Customer 1",
    "b": "50.02,8,60,8,,,Van/1,120 Other Road,Customer 2",
    "back": "50.011,8,60,0,3,,Van/1,<b>3 Other Road,Customer 3",
    "12": "50,8.02,60,2,,,Van:1,=1+1,Customer 4",
    "mover": "50,8.021,60,1,,,Van:1,5 Other Road,Customer 5",
    "gone": "50,8.022,60,1,,,Van:1,6 Other Road,Customer 6",
    "piano": "50,8.03,60,400,,7,,7 Other Road,Customer 7",
}
CHANGES = ["new on Van:1: fresh", "cancelled on Van:1: gone", "moved from Van:1 to Van/1: mover"]


@pytest.fixture(scope="module")
def morning(tmp_path_factory):
    folder = tmp_path_factory.mktemp("morning")
    (folder / "vans.csv").write_text("name,capacity,hour_cost\nVan/1,10,50\nVan:1,10,\n")

    def planned(rows, **more):
        (folder / "day.csv").write_text(HEADER + "".join(f"{stop},{row}\n" for stop, row in rows.items()), "utf-8")
        with warnings.catch_warnings(action="ignore", category=VrpwhWarning):
            pool = read_pool(folder / "day.csv", vehicles=folder / "vans.csv", depart="08:00")
            return solve_fleet(pool, helpers=0, reload="10min", hour_cost=40, iterations=3, **more)

    rows = {stop.replace("gone", "fresh"): row for stop, row in ROWS.items()}
    result = planned(rows | {"mover": ROWS["mover"].replace("Van:1", "Van/1")}, start=planned(ROWS).fleet)
    for form in "html", "csv", "xlsx", "geojson", "svg":
        write(result, folder / f"plan.{form}")
    return result, folder


def test_every_output_lists_the_changes(morning):
    result, folder = morning
    book = CalamineWorkbook.from_path(folder / "plan.xlsx")
    assert [row[:4] for row in book.get_sheet_by_name("Changes").to_python()[1:]] == [
        ["new", "fresh", "Van:1", ""],
        ["cancelled", "gone", "", "Van:1"],
        ["moved", "mover", "Van/1", "Van:1"],
    ]
    for text in summary(result), *((folder / name).read_text("utf-8") for name in ("plan.html", "plan.svg")):
        assert all(change in text for change in CHANGES) and "1 new stop, 1 cancelled stop, 1 moved stop" in text
    rows = csv.DictReader((folder / "plan.csv").read_text("utf-8-sig").splitlines())
    marked = {row["stop"]: row["change"] for row in rows if row["change"]}
    assert marked == {"fresh": "new", "gone": "cancelled", "mover": "moved from Van:1"}
    listed = json.loads((folder / "plan.geojson").read_text())["changes"]
    assert [(own["kind"], own["stop"]) for own in listed] == [
        ("new", "fresh"),
        ("cancelled", "gone"),
        ("moved", "mover"),
    ]
    for name in "plan-Van-1-driver.html", "plan-truck-1.html":
        assert [change in (folder / name).read_text("utf-8") for change in CHANGES] == [False, False, True]


def test_reloads_pickups_priorities_and_own_costs_are_shown(morning):
    result, folder = morning
    text = " ".join(summary(result).split())
    for words in (
        "Load Pickups Reloads Driven",
        "Van/1 0 4 17 load 3 at 1 stop 1 about",
        "'piano' (priority 7)",
        "reloads of 10 min",
    ):
        assert words in text
    assert "at the vehicles' own costs and otherwise" in text
    page = (folder / "plan-Van-1-driver.html").read_text("utf-8")
    assert "Pick up the goods (load 3). There is nothing to deliver." in page and "load for trip 2 (10 min)" in page
    assert page.count('<li class="load">') == 3 and "<h3>Trip 2</h3>" in page and "<b>3" not in page

    book = CalamineWorkbook.from_path(folder / "plan.xlsx")
    assert book.sheet_names == ["Fleet", "Changes", "Unserved", "Van_1", "Van_1 (2)"]
    header, *rows = book.get_sheet_by_name("Van_1").to_python()
    served = {row["stop"]: row for cells in rows if (row := dict(zip(header, cells, strict=True)))["served_by"]}
    assert {served["a"]["trip"], served["b"]["trip"]} == {1, 2}
    assert [served["back"][column] for column in ("load", "pickup", "loading")] == [0, "load 3", ""]
    assert book.get_sheet_by_name("Unserved").to_python()[1][:4] == ["piano", "7 Other Road", "Customer 7", 7]
    marks = [own["properties"] for own in json.loads((folder / "plan.geojson").read_text())["features"]]
    assert [own["end"] - own["start"] for own in marks if own["kind"] == "reload"] == pytest.approx([600])
    assert [(own["address"], own["priority"]) for own in marks if own["kind"] == "unserved"] == [("7 Other Road", 7)]
    assert (
        ">reloads<" in (folder / "plan.svg").read_text()
        and "reloads</span>" in (folder / "plan-truck-1.html").read_text()
    )


@pytest.mark.thorough
def test_the_dispatcher_finds_a_stop_and_sees_one_truck_at_a_time(visit, morning):
    folder = morning[1]
    page = visit(folder / "plan.html", viewport={"width": 390, "height": 700})

    def found(query):
        page.fill("#search", query)
        return page.locator("#stops td:first-child").all_inner_texts()

    def headings():
        return [text.strip("■ ") for text in page.locator("h2:visible").all_inner_texts()]

    assert "estimated from straight lines" in page.inner_text("body")
    assert [[stop.strip() for stop in found(query)] for query in ("MULLER 12", "12", "nowhere")] == [
        ["a"],
        ["12", "a", "b"],
        [],
    ]
    assert found("piano") and "unserved" in page.inner_text("#stops")
    assert found("gone") and "cancelled" in page.inner_text("#stops")
    found("müller")
    name, _, step = page.get_attribute("#stops a", "href").partition("#")
    assert "12 Müller Lane" in (folder / name).read_text("utf-8").partition(f'id="{step}"')[2].partition("</li>")[0]
    page.click("#stops button")
    assert headings() == ["Van/1", "4 stops"] and page.locator(".ring:visible").count() == 1
    assert "It costs 0 a truck, 50 an hour" in page.inner_text("body")
    page.select_option("#truck", label="Van:1")
    assert headings() == ["Van:1", "2 stops"] and page.locator(".ring:visible").count() == 0
    page.select_option("#truck", label="All trucks")
    assert "The trucks" in headings() and "Van:1" not in headings()
    links = {link.get_attribute("href").partition("#")[0] for link in page.locator("a[href]").all()}
    assert links == {path.name for path in folder.glob("plan-*.html")} and len(links) == 4


def test_the_kilometres_are_straight_lines_times_the_detour():
    places = [(0, 0), (0.01, 0), (0.02, 0), (0.03, 0), (0, 0)]
    said = ["Drive times are estimated: straight line × 2 at 8 m/s."]
    day = result_of(three(coordinates=places, geographic=True, assumptions=said), free_plan(". A C .", (1, "b", 2)))
    assert driven(day) == (pytest.approx(2 * 6 * 1.112, rel=1e-3), True)
    assert driven(result_of(three(coordinates=places), day.plan)) is None


def test_a_helper_takes_along_only_what_is_to_be_delivered():
    day = result_of(three(load=[1, 5, 4]), free_plan(". A .", (1, "bc", 1)))
    day = replace(day, pickups={"b": Pickup({"load": 5}, None), "c": Pickup({"load": 4}, 2)})
    assert [step.tasks for step in steps(day)[1][:3]] == [
        ("Take the parcels for c (load 2).",),
        ("Serve b.", "Pick up the goods (load 5). There is nothing to deliver."),
        ("Serve c.", "Pick up the goods (load 4)."),
    ]


@pytest.mark.parametrize("seed", [seed for seed in range(40) if seed % 5 != 3])
def test_everyone_is_at_each_reload_and_each_parcel_is_loaded_for_its_own_trip(seed):
    route = tangled(seed, 3)
    dice = random.Random(seed)

    def reloading():
        plan = any_plan(route, dice, helpers=1 + seed % 2, reload=9.0, depart=0.0, break_=7.0, break_window=(0.0, 1.0))
        rests = dice.randrange(len(plan.truck))
        again = [0 < number < len(plan.truck) - 1 and call == Call(None) for number, call in enumerate(plan.truck)]
        calls = (call._replace(reload=again[number], break_=number == rests) for number, call in enumerate(plan.truck))
        return replace(plan, truck=tuple(calls))

    result = result_of(
        route, next(plan for plan in (reloading() for _ in count()) if plan.reloads and check(route, plan))
    )
    loaded = [span.end for span in result.timeline.driver if span.kind == "reload"]
    trips = loading_order(result)
    for day in steps(result):
        assert all(one.arrives <= one.leaves <= other.arrives for one, other in pairwise(day))
        assert sum("Load for trip" in step.instruction for step in day) == len(loaded)
        for step in day:
            if step.service:
                trip = trips[sum(end <= step.service[0] for end in loaded)]
                assert step.place in [parcels.place for parcels in trip]
