"""The outputs for plans whose truck chooses its calls, and for windows and clock times under any rule."""

import csv
import io
import json
import random
import re
from dataclasses import replace
from itertools import count

import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.reports.plans import any_plan, free_plan, result_of, tangled, three
from vrpwh_meta import Instance, Plan, check, plot_convergence, plot_route, plot_timeline, write
from vrpwh_meta.itinerary import words
from vrpwh_meta.reports import terminal
from vrpwh_meta.reports.figures import figures, headline
from vrpwh_meta.reports.geojson import geojson
from vrpwh_meta.reports.page import plan_page
from vrpwh_meta.reports.positions import by_travel_times
from vrpwh_meta.reports.spreadsheet import run_sheet

DROP = free_plan(". A C .", (1, "b", 2))
AS_LISTED = Plan(driver=tuple("abc"), outings=())
CORNERS = [(0, 0), (1, 1), (2, 3), (1, 2), (0, 0)]


def sheet(result):
    return list(csv.DictReader(io.StringIO(run_sheet(result))))


def features(result, kind):
    return [one for one in json.loads(geojson(result))["features"] if one["properties"]["kind"] == kind]


def test_each_person_has_instructions_of_their_own(monkeypatch):
    monkeypatch.setattr("vrpwh_meta.itinerary.narrator.SHORT_WAIT", 1)
    instance = three(time_unit="s", depart="23:59:30", load=[1, 2, 3], windows=[[], [(0, 5)], [(55, None)]])
    rows = sheet(result_of(instance, free_plan(". A b . c C .", (1, "b", 5), handover=6)))
    assert [(row["person"], row["arrives"], row["instruction"]) for row in rows] == [
        ("driver", "23:59:30", "Start at the depot."),
        (
            "driver",
            "23:59:40",
            "Drive to a (10 s). Serve a. The helper sets off to serve b, and meets you at c (step 3). Wait 2 s.",
        ),
        (
            "driver",
            "00:00:23 (+1 day)",
            "Drive to c by way of b, then the depot (37 s). Wait until the window opens at 00:00:25 (+1 day). "
            "Serve c. The helper is waiting here.",
        ),
        ("driver", "00:00:39 (+1 day)", "Drive to the depot (10 s). The day ends here."),
        ("helper", "23:59:40", "Ride to a (the driver's step 2). Take the parcels for b (load 2)."),
        ("helper", "23:59:48", "Walk to b (2 s). Serve b, 13 s late."),
        (
            "helper",
            "23:59:55",
            "Walk to c (2 s). Wait for the truck, due at 00:00:23 (+1 day) (the driver's step 3). Get on.",
        ),
        (
            "helper",
            "00:00:39 (+1 day)",
            "Ride to the depot. The day ends here. On foot: 4 s. Largest outing: 1 stop in 9 s, load 2.",
        ),
    ]
    assert [(row["window"], row["late_by"], row["load"]) for row in rows if row["served_by"]] == [
        ("", "", "1.0"),
        ("from 00:00:25 (+1 day)", "", "3.0"),
        ("23:59:30 to 23:59:35", "0:00:13", "2.0"),
    ]


def legal_result(seed):
    instance, dice = tangled(seed, 4), random.Random(seed)
    plans = (any_plan(instance, dice, helpers=1 + seed % 3, handover=seed % 4) for _ in count())
    return result_of(instance, next(plan for plan in plans if check(instance, plan)))


@pytest.mark.parametrize("seed", range(40))
def test_a_crew_that_follows_the_words_is_where_the_sheet_says(seed):
    result = legal_result(seed)
    instance, rows = result.instance, sheet(result)
    home = instance.travel.home
    place = {"the depot": 0 if instance.starts_at_depot else home, "the end depot": home}
    place |= {name: int(name) for name in instance.ids}
    driver = [row for row in rows if row["person"] == "driver"]
    for row in rows:
        said, arrives = row["instruction"], float(row["arrives"])
        if row["step"] == "1":
            here, now = None, 0.0
        if jump := re.match(r"(?:Start at|Ride to) (the [a-z ]+[a-z]|\d)", said):
            here = place[jump[1]]
        else:
            if way := re.match(r"(Drive|Walk) to (.+?)(?: by way of (.+?))? \(", said):
                for name in *(way[3].split(", then ") if way[3] else ()), way[2]:
                    here, now = place[name], now + getattr(instance.travel, way[1].lower())[here, place[name]]
            assert arrives == now
        if step := re.search(r"the driver's step (\d+)", said):
            meeting = driver[int(step[1]) - 1]
            assert (meeting["stop"], arrives <= float(meeting["leaves"])) == (row["stop"], True)
        now = float(row["leaves"])
    assert sorted(re.findall(r"Serve (\d)", " ".join(row["instruction"] for row in rows))) == list(instance.ids)
    assert float(driver[-1]["leaves"]) == result.makespan


def test_the_two_savings_are_kept_apart():
    result = result_of(three(), DROP, alone=45)
    shown = figures(result)
    assert (shown["Saved by re-ordering"], shown["Saved by the helper"]) == ("6.00 (11.8%)", "15.00 (29.4%)")
    assert (shown["Saved by both"], headline(result)) == ("21.00 (41.2%)", "A helper saves 15.00 (29.4%)")
    assert "loose, so the gap of 100.00% says little" in terminal.summary(result)
    assert "Proposition" not in terminal.summary(result)


def test_a_loss_is_shown_as_one():
    instance = three(windows=[[], [(60, 70)], []])
    assert figures(result_of(instance, DROP, alone=80))["Saved by re-ordering"].startswith("-29.00 (-56.9%)")
    punctual = result_of(instance, DROP, alone=70, alone_lateness=4)
    assert headline(punctual) == "A helper adds 7.00 (13.7%), and cuts the lateness"
    assert figures(punctual)["Best order found, no helper"] == "70.00, with 4.00 of lateness"


def test_routes_are_ranked_by_the_helpers_saving_and_end_with_the_means():
    reordered = result_of(three(name="reordered"), DROP, alone=31)
    helped = result_of(three(name="helped"), replace(DROP, handover=5), alone=51)
    *_, first, second, mean = (line.split() for line in terminal.ranking([reordered, helped]).splitlines())
    assert (first[0], second[0]) == ("helped", "reordered")
    assert mean == ["Mean", f"{10 / 51:.1%}", f"{9 / 51:.1%}", f"{19 / 51:.1%}"]


def test_a_fixed_order_marks_the_stops_outside_their_windows():
    instance = three(windows=[[(12, 20)], [(None, 20)], []], time_unit="s", depart="09:00")
    result = result_of(instance, AS_LISTED)
    assert [(row["service_starts"], row["window"], row["late_by"], row["early_by"]) for row in sheet(result)[1:3]] == [
        ("09:00:10", "09:00:12 to 09:00:20", "", "0:00:02"),
        ("09:00:23", "by 09:00:20", "0:00:03", ""),
    ]
    assert {row["truck_waits"] for row in sheet(result)} == {"0:00:00"}
    assert (figures(result)["Late"], figures(result)["Early"]) == ("1 stop: b by 3 s", "1 stop: a by 2 s")
    assert plan_page(result).count("3 s late") == 2


def test_a_fixed_order_without_windows_or_a_departure_keeps_its_columns():
    assert ",".join(sheet(result_of(three(load=[1, 2, 3]), AS_LISTED))[0]) == (
        "order,stop,served_by,service_starts,service_ends,truck_arrives,truck_waits,instruction"
    )


def test_clock_times_go_past_midnight_both_ways():
    instance = three(depart="00:30")
    times = [words.moment(instance, hours * 3600, short=True) for hours in (-1, 23.4999999, 48)]
    assert times == ["23:30 (-1 day)", "00:00 (+1 day)", "00:30 (+2 days)"]


def test_the_timeline_has_ticks_at_round_clock_times():
    instance = three(service=[3000, 5, 3000], time_unit="s", depart="23:07")
    ax = plot_timeline(result_of(instance, DROP), Figure().add_subplot())
    assert {"23:15", "00:00\n(+1 day)"} <= {label.get_text() for label in ax.get_xticklabels()}


def test_maps_show_the_trucks_own_path_and_the_walks():
    plan = free_plan(". C a A .", (1, "b", 2))
    ax = plot_route(result_of(three(coordinates=CORNERS), plan), Figure().add_subplot())
    assert ax.lines[0].get_xydata().tolist() == [[0, 0], [1, 2], [1, 1], [1, 1], [0, 0]]
    result = result_of(three(coordinates=CORNERS, geographic=True, depart="08:00"), plan)
    assert features(result, "truck")[0]["geometry"]["coordinates"] == [[0, 0], [2, 1], [1, 1], [1, 1], [0, 0]]
    assert features(result, "outing")[0]["geometry"]["coordinates"] == [[2, 1], [3, 2], [1, 1]]
    stops = [stop["properties"] for stop in features(result, "stop")]
    assert [(stop["id"], stop["served_by"], stop["start_clock"]) for stop in stops] == [
        ("c", "driver", "08:00:10"),
        ("a", "driver", "08:00:19"),
        ("b", "helper", "08:00:12"),
    ]


@pytest.mark.parametrize("east", [-179, 181])
def test_a_line_is_cut_at_180_degrees(east):
    places = [(0, 177), (4, east), (4, east), (4, east), (0, 177)]
    (truck,) = features(result_of(three(coordinates=places, geographic=True), AS_LISTED), "truck")
    assert truck["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[177, 0], [180, 3]], [[-180, 3], *[[-179, 4]] * 3, [-180, 3]], [[180, 3], [177, 0]]],
    }


def test_a_route_without_coordinates_is_drawn_in_its_true_shape():
    def apart(points):
        return np.linalg.norm(points[:, None] - points, axis=2)

    true = apart(np.random.default_rng(0).random((41, 2)))
    drawn = apart(by_travel_times(Instance(service=[1] * 40, drive=true, walk=true))[:-1])
    assert drawn * true.max() == pytest.approx(true, abs=0.01)


def test_convergence_sets_reordering_apart_and_omits_a_loose_bound():
    ax = plot_convergence(result_of(three(), DROP, alone=45), Figure().add_subplot())
    lines = {line.get_label(): line.get_ydata()[0] for line in ax.lines}
    assert lines == pytest.approx({"best plan so far": 0, "with late stops": 0, "re-ordering alone": 600 / 51})


@pytest.mark.parametrize("seed", [3, 7])
def test_any_legal_plan_can_be_drawn(tmp_path, seed):
    write(legal_result(seed), tmp_path / "plan.svg")
    assert "not a map" in (tmp_path / "plan.svg").read_text("utf-8")


def test_names_stay_text_in_instructions():
    names = {"a": "<script>x</script>", "b": "=1+1", "c": "\x1b[2J"}
    truck = tuple(call._replace(at=names.get(call.at)) for call in DROP.truck)
    outing = DROP.outings[0]._replace(leave=names["a"], serve=(names["b"],), rejoin=names["c"])
    plan = replace(DROP, driver=(names["a"], names["c"]), truck=truck, outings=(outing,))
    result = result_of(three(ids=list(names.values()), windows=[[(0, 1)]] * 3), plan)
    page = plan_page(result)
    assert ("&lt;script&gt;x" in page, "<script" in page) == (True, False)
    assert "\x1b" not in page + terminal.summary(result) + run_sheet(result)
    assert "'=1+1" in [row["stop"] for row in sheet(result)]
