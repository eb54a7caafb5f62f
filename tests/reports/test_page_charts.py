"""The timeline panels and close-ups that a page draws without matplotlib."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

from tests.reports.plans import free_plan, result_of, three
from vrpwh_meta import Instance, Plan
from vrpwh_meta.problem.plan import Call
from vrpwh_meta.reports.drawing import LATE, color_of
from vrpwh_meta.reports.page import day_page
from vrpwh_meta.reports.sketch import Sketch
from vrpwh_meta.reports.timeline_panels import WIDTH

DROP = free_plan(". A C .", (1, "b", 2))
NAMES = "abcdefghijklmnopqrstuvwxyz0123"


def page_of(result):
    return day_page(Sketch(result), {}, name="", headline="", figures={})


def charts(page, kind):
    """The page's charts of one kind, parsed, which fails if a stop's name has become markup."""
    return [ElementTree.fromstring(svg) for svg in re.findall(rf'"{kind}, part.*?(<svg.*?</svg>)', page, re.DOTALL)]


def texts(chart):
    return {text.text: text for text in chart.iter("text")}


def points(chart, **paint):
    """The pairs of coordinates in the one path that is painted so."""
    (path,) = (path for path in chart.iter("path") if paint.items() <= path.attrib.items())
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d")), dtype=float)


def test_bars_ticks_and_marks_stand_at_their_times():
    instance = three(windows=[[], [(0, 5)], []], time_unit="s", depart="23:59:45")
    page = page_of(result_of(instance, replace(DROP, shift=24)))
    (panel,) = charts(page, "Timeline")
    second = WIDTH / 30
    assert points(panel, fill=f"{color_of(0)}ff")[:, 0] == pytest.approx([10 * second, 16 * second])
    assert points(panel, fill=LATE)[0, 0] == pytest.approx(12 * second)
    assert points(panel, stroke=LATE)[0, 0] == pytest.approx(24 * second)
    for text, time in ("a", 12), ("b", 14.5), ("c", 18), ("00:00", 15), ("(+1 day)", 15):
        assert float(texts(panel)[text].get("x")) == pytest.approx(time * second)
    assert "overtime begins" in page


@pytest.fixture(scope="module")
def diagonal():
    """The page of a lone driver whose 30 stops run to the north-east. The first has markup for a name."""
    places = np.column_stack((2 * np.arange(31), np.arange(31)))
    drive = abs(places[:, None, 1] - places[:, 1])
    ids = ["<b>&$x$", *NAMES[1:]]
    instance = Instance(service=[20] * 30, drive=drive, walk=5 * drive, ids=ids, coordinates=[*places, (0, 0)])
    truck = Call(None), *(Call(stop, serve=True) for stop in ids), Call(None)
    return page_of(result_of(instance, Plan(rule="reroute", driver=tuple(ids), truck=truck, outings=(), helpers=0)))


def test_close_ups_name_their_stops_with_north_up_and_a_true_scale(diagonal):
    first, second = charts(diagonal, "Map")
    assert set(NAMES[1:15]) <= set(texts(first))
    assert set(NAMES[15:]) <= set(texts(second))
    assert "z" not in texts(first)
    east, down = np.diff(points(first, stroke="#9aa0a6"), axis=0).mean(axis=0)
    assert down == pytest.approx(-east / 2, abs=0.05)
    (bar,) = (path.get("d") for path in first.iter("path") if path.get("stroke-width") == "2")
    assert "5" in texts(first)
    assert float(bar.split("h")[1]) == pytest.approx(5 * east / 2, abs=0.1)


@pytest.mark.parametrize("kind", ["Timeline", "Map"])
def test_a_name_stays_text(diagonal, kind):
    assert "<b>&$x$" in texts(charts(diagonal, kind)[0])
