import csv
import io
import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from matplotlib.figure import Figure

from tests.support import RULES
from vrpwh_meta import InputError, Instance, Outing, plot_convergence, plot_route, plot_timeline, read, solve, write
from vrpwh_meta.itinerary import words
from vrpwh_meta.reports import terminal

NASTY = ("=1+1", "<script>alert(1)</script>", r"$\frac{$", "[red]\x1b[2J", "@x;=y")


@pytest.fixture
def nasty(five):
    return solve(replace(five, ids=NASTY, name="<b>$\\bad{$\x1b[0m"), rule="drop-off")


def written(result, path):
    write(result, path)
    return path.read_text("utf-8-sig")


def test_an_instruction_in_plain_words():
    outing = Outing(1, "14", ("15", "17"), "18")
    assert words.instruction(outing, 1) == "At 14, the helper gets off, serves 15 and 17, and meets the truck at 18."
    assert words.instruction(Outing(2, None, ("1",), None), 2).startswith("At the depot, helper 2 gets off")


def test_real_routes_show_hours_and_minutes():
    route = read()
    assert [words.duration(route, time) for time in (42, 3590, 26_106)] == ["42 s", "1 h 00 min", "7 h 15 min"]


@pytest.mark.parametrize("rule", RULES)
def test_the_run_sheet_follows_the_plan(tmp_path, five, rule):
    result = solve(five, rule=rule)
    rows = list(csv.DictReader(io.StringIO(written(result, tmp_path / "sheet.csv"))))
    assert [row["stop"] for row in rows] == ["depot", *"abcde", "depot"]
    assert tuple(row["stop"] for row in rows if row["served_by"] == "driver") == result.plan.driver
    assert [float(row["service_ends"]) - float(row["service_starts"]) for row in rows[1:-1]] == [10, 7, 12, 1, 1]
    assert float(rows[-1]["truck_arrives"]) + float(rows[-1]["truck_waits"]) == pytest.approx(result.makespan)


def test_geojson_is_longitude_first(tmp_path, five):
    result = solve(route := read())
    features = json.loads(written(result, tmp_path / "map.geojson"))["features"]
    stops = [feature for feature in features if feature["properties"]["kind"] == "stop"]
    assert [stop["geometry"]["coordinates"][::-1] for stop in stops] == route.coordinates[1:-1].tolist()
    assert sum(feature["properties"]["kind"] == "outing" for feature in features) == len(result.plan.outings)
    with pytest.raises(InputError, match="needs latitudes and longitudes"):
        write(solve(five), tmp_path / "map.geojson")


def test_names_stay_text_everywhere(tmp_path, nasty):
    cells = [cell for row in csv.reader(io.StringIO(written(nasty, tmp_path / "sheet.csv"))) for cell in row]
    assert "'=1+1" in cells
    assert [cell for cell in cells if cell.startswith(("=", "@"))] == []
    page = written(nasty, tmp_path / "page.html")
    assert "&lt;script&gt;alert(1)" in page
    assert [tag for tag in ("<script", "<b>") if tag in page] == []
    labels = [element.text for element in ElementTree.fromstring(written(nasty, tmp_path / "plot.svg")).iter()]
    assert r"$\frac{$" in labels
    assert "\x1b" not in terminal.summary(nasty) + terminal.ranking([nasty])


@pytest.mark.parametrize("plot", [plot_route, plot_timeline, plot_convergence])
def test_plots_draw_on_the_axes_that_they_are_given(five, plot):
    ax = Figure().add_subplot()
    assert plot(solve(five), ax) is ax
    assert ax.has_data()
    assert ax.get_xlabel()


def test_a_day_of_no_length_can_be_drawn(tmp_path):
    write(solve(Instance.line([0], [0], closed=True)), tmp_path / "plot.png")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_failed_write_keeps_the_old_file(tmp_path, five, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.json").write_text("old")
    monkeypatch.setattr("os.fsync", disk_full)
    with pytest.raises(InputError, match=r"plan\.json: cannot write: No space"):
        write(solve(five), path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("plan.json", "old")]
