"""A page for each person, on a phone and on paper."""

import re
from dataclasses import replace
from itertools import pairwise
from urllib.parse import unquote

import pytest

from tests.reports.plans import free_plan, result_of, three
from tests.support import RULES
from vrpwh_meta import VrpwhWarning, generate, read, solve, write
from vrpwh_meta.itinerary.cargo import loading_order
from vrpwh_meta.itinerary.steps import steps

PHONE = {"viewport": {"width": 390, "height": 664}, "is_mobile": True, "has_touch": True}
LONG = "W" * 300
DETAILS = {
    "address": [f"{LONG} {LONG}", "2 Müller Lane", '"><img src=x onerror=alert(1)>'],
    "customer": [LONG, "Customer 2", "</script><script>alert(1)</script>"],
    "notes": ["Ring twice. " * 40, "Gate 0042", ""],
    LONG: [LONG, "", ""],
    "order": ["", "007", ""],
}
PLACES = {"coordinates": [(50, 8), (50.01, 8), (50.02, -8.5), (50.03, 8), (50, 8)], "geographic": True}
ROUTE = three(time_unit="s", depart="08:00", windows=[[], [(0, 3600)], []], details=DETAILS, name=LONG, **PLACES)
DROP = free_plan(". A C .", (1, "b", 2))
DAY = result_of(ROUTE, DROP)
NO_STORAGE = "Object.defineProperty(window, 'localStorage', {get() { throw new DOMException('', 'SecurityError') }})"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    write(DAY, (folder := tmp_path_factory.mktemp("pages")) / "plan.html")
    return folder


def ticks(page):
    return [box.is_checked() for box in page.locator("#steps input").all()]


@pytest.mark.parametrize(
    ("person", "script"),
    [
        pytest.param("helper", "", id="helper"),
        pytest.param("driver", "", id="driver", marks=pytest.mark.thorough),
        pytest.param("driver", NO_STORAGE, id="no storage", marks=pytest.mark.thorough),
    ],
)
def test_a_page_fits_a_phone_opens_on_its_first_step_and_keeps_its_ticks(visit, folder, person, script):
    page = visit(folder / f"plan-{person}.html", script, **PHONE)
    assert page.evaluate("[innerWidth, scrollY]") == [390, 0]
    for part in "input", ".link.geo":
        box = page.locator(f"#step-1 {part}").bounding_box()
        assert 0 < box["y"] + box["height"] < 300 and box["x"] + box["width"] <= 390
    assert page.locator("#step-1 .place").bounding_box()["y"] < 300

    page.locator("#step-2 input").tap()
    page.get_by_role("link", name="Loading").tap()
    page.locator(".load input").first.tap()
    page.reload()
    assert ticks(page) == [False, True, False, False] and page.locator(".load input").first.is_checked()
    assert page.inner_text("#done") == "1 of 4 done"
    assert 0 <= page.locator("#step-3").bounding_box()["y"] < 600


@pytest.mark.thorough
def test_ticks_outlast_the_tab_and_reach_no_other_person_truck_or_plan(visit, folder, tmp_path):
    def driver_of(result):
        write(result, tmp_path / "plan.html")
        return visit(tmp_path / "plan-driver.html")

    first = driver_of(DAY)
    first.locator("#step-1 input").check()
    assert ticks(visit(tmp_path / "plan-driver.html"))[0]
    assert not any(ticks(visit(tmp_path / "plan-helper.html")))
    assert not any(ticks(driver_of(result_of(replace(ROUTE, name="other"), DROP))))
    assert not any(ticks(driver_of(replace(DAY, seconds=2.0))))
    assert not any(ticks(first.reload() and first))

    again = visit(folder / "plan-driver.html")
    again.on("dialog", lambda dialog: dialog.accept())
    again.get_by_role("button", name="Clear the ticks").click()
    assert not any(ticks(again.reload() and again))


@pytest.mark.thorough
def test_a_step_has_all_that_the_input_says_as_text(visit, folder):
    page = visit(folder / "plan-helper.html", **PHONE)
    said = page.inner_text("#step-2")
    for text in "08:00", "2 Müller Lane", "Customer 2", "Gate 0042", "Window: 08:00 to 09:00", "order: 007":
        assert text in said
    assert page.get_attribute("#step-2 .geo", "href") == "geo:50.020000,-8.500000?q=50.020000,-8.500000"
    assert page.get_attribute("#step-2 .apple", "href") == "https://maps.apple.com/?daddr=50.020000,-8.500000&dirflg=w"
    assert "Meet the truck (the driver's step 3)" in page.inner_text("#step-3")

    page = visit(folder / "plan-driver.html")
    assert f"meets you at {DETAILS['address'][2]} (step 3)" in page.inner_text("#step-2")
    assert DETAILS["customer"][2] in page.inner_text("#step-3") and page.locator("img").count() == 0
    assert [row[:4] for row in page.locator(".load").all_inner_texts()] == ["1. c", "2. a", "3. b"]
    assert all("akespan" not in path.read_text("utf-8") for path in folder.iterdir())


def test_without_a_position_the_link_has_the_address_and_nothing_else(tmp_path):
    write(result_of(three(details=DETAILS), DROP), tmp_path / "plan.html")
    links = re.findall(r'href="geo:0,0\?q=([\w%.-]+)"', (tmp_path / "plan-driver.html").read_text("utf-8"))
    assert list(map(unquote, links)) == DETAILS["address"][::2]


@pytest.mark.thorough
def test_a_whole_day_prints_on_a_few_pages(visit, tmp_path):
    route = read()
    numbers = range(len(route))
    details = {
        "address": [f"{n} North Example Avenue" for n in numbers],
        "customer": [f"Customer {n}" for n in numbers],
    }
    write(solve(replace(route, details=details), "lookahead"), tmp_path / "plan.html")
    page = visit(tmp_path / "plan-driver.html")
    assert page.locator(".load").count() == len(route) > 100
    assert 1 < len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 4


def test_the_pages_of_an_earlier_plan_are_named_and_those_of_another_are_not(tmp_path):
    write(DAY, tmp_path / "plan.html")
    write(DAY, tmp_path / "plan-b.html")
    with pytest.warns(VrpwhWarning, match="no part of this one: 'plan-helper.html'$"):
        write(result_of(ROUTE, free_plan(". A B C .", helpers=0)), tmp_path / "plan.html")


@pytest.mark.parametrize(("handover", "said"), [(9, []), (64, ["Wait 1 min."])])
def test_a_wait_of_a_few_seconds_is_left_out(handover, said):
    day = steps(result_of(three(time_unit="s"), free_plan(". A C .", (1, "b", 2), handover=handover)))[0]
    assert [task for task in day[1].tasks if task.startswith("Wait")] == said


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("rule", RULES)
def test_under_a_fixed_order_the_steps_agree_with_the_replay(rule, seed):
    result = solve(generate(stops=20, seed=seed), "lookahead", rule=rule, helpers=1 + seed)
    people = steps(result)
    assert result.plan.outings
    for day, spans in zip(people, (result.timeline.driver, *result.timeline.helpers), strict=True):
        served = [(step.stop, step.service) for step in day if step.service]
        assert served == [(span.stop, (span.start, span.end)) for span in spans if span.kind == "serve"]
        assert all(one.leaves <= other.arrives + 1e-9 for one, other in pairwise(day))
        assert day[-1].leaves == pytest.approx(result.makespan)
    for day, spans in zip(people[1:], result.timeline.helpers, strict=True):
        walks_end = [span.end for span in spans if span.kind == "walk"]
        assert [step.arrives for step in day if step.leg.path] == pytest.approx(walks_end)
        for step in day:
            for number in re.findall(r"the driver's step (\d+)", step.instruction):
                assert people[0][int(number) - 1].place == step.place
    (trip,) = loading_order(result)
    assert sorted(place for place, _ in trip) == list(range(1, 21))
    assert [result.instance.ids[place - 1] for place, who in trip[::-1] if not who] == list(result.plan.driver)
