"""What a planner and the crews get."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.fleet.pools import town
from vrpwh_meta import VrpwhWarning, solve_fleet, write
from vrpwh_meta.reports.fleet.summary import side_by_side
from vrpwh_meta.reports.fleet.verdict import verdict

TABLE = """route,id,lat,lon,service_s,kg
<b>A,depot,48.0,11.0,0,
<b>A,=1+1,48.01,11.0,900,2
<b>A,a2,48.0101,11.0,900,3
B,depot,48.0,11.0,0,
B,b1,48.0,11.02,30,4
"""


def test_the_command_writes_every_format_and_its_file_checks_and_starts(here, vrpwh):
    Path("day.csv").write_text(TABLE + "B,piano,48.0,11.021,30,400\n")
    terms = ["day.csv", "--capacity", 5, "--hour-cost", 40, "--helper-cost", 5, "--depart", "08:00", "--iterations", 3]
    outs = [word for form in ("json", "csv", "geojson", "svg") for word in ("--out", f"f.{form}")]
    exit_code, out, errors = vrpwh("fleet", *terms, *outs)
    assert exit_code == 0 and "'piano'" in errors
    assert re.search(r"Input's routes +No helper +Plan\n", out) and re.search(r"Overloaded trucks +1 +none +none", out)
    assert len(re.findall(r"^truck \d ", out, re.MULTILINE)) == 2 and "Helpers pay here: with 1 helper" in out
    assert re.search(r"By helpers +On foot", out) and re.search(r"^truck 1 +1 +\d+ +\d+ +[\d.]+ (s|min) ", out, re.M)

    fleet = json.loads(Path("f.json").read_text())
    assert fleet["unserved"] == ["piano"] and fleet["cost"] < fleet["alone"]["cost"] and fleet["given"]["trucks"] == 2
    assert f"at a cost of {fleet['cost']:.10g}" in vrpwh("check", "day.csv", "f.json")[1]
    assert json.loads(vrpwh("fleet", *terms, "--start", "f.json", "--json")[1])["cost"] <= fleet["cost"]

    rows = list(csv.DictReader(Path("f.csv").read_text().splitlines()))
    served = {row["stop"]: row["truck"] for row in rows if row["served_by"]}
    assert served == {"'=1+1": "truck 1", "a2": "truck 1", "b1": "truck 2"} and rows[-1]["stop"] == "piano"
    marks = [feature["properties"] for feature in json.loads(Path("f.geojson").read_text())["features"]]
    stops = {own["id"]: own.get("truck") for own in marks if own["kind"] in ("stop", "unserved")}
    assert stops == {"=1+1": "truck 1", "a2": "truck 1", "b1": "truck 2", "piano": None}
    assert sum(own["cost"] for own in marks if own["kind"] == "truck") == pytest.approx(fleet["cost"])
    assert "unserved" in Path("f.svg").read_text()


def test_the_page_leads_to_each_trucks_page_and_back(here, quietly):
    Path("day.csv").write_text(TABLE)
    _, result = quietly("day.csv", keep_routes=True, helpers=1)
    Path("my #1-truck-3.html").touch()
    with pytest.warns(VrpwhWarning, match="left from an earlier plan, .*: 'my #1-truck-3.html'"):
        write(result, "my #1.html")
    page = Path("my #1.html").read_text()
    crew, lone = (Path(unquote(link)).read_text() for link in re.findall(r'<a href="([^"]+)">truck<', page))
    assert "&lt;b&gt;A" in page and "<b>" not in page + crew
    assert "Instructions for the helper" in crew and "a2" in crew and "b1" not in crew
    assert "Instructions for the helper" not in lone and 'href="my%20%231.html"' in lone
    assert "Saved" not in crew and "saves" not in crew


@pytest.mark.parametrize(
    ("plan", "alone", "sentence"),
    [
        (
            {"cost": 80},
            {"cost": 100, "trucks": 4},
            "pay here: with 2 helpers the cost falls by 20.0%, from 100.00 with 4 trucks to 80.00 with 3 trucks.",
        ),
        ({"cost": 99.5}, {"cost": 100}, "Helpers barely pay here: with 2 helpers the cost falls by 0.5%"),
        ({"helpers": 0}, {}, "Helpers do not pay here: no fleet with one was found that beats 3 lone drivers."),
        (
            {"cost": 120},
            {"cost": 100, "overtime": 600},
            "fall from 10 min to none, and the cost is 120.00 against 100.00",
        ),
        ({}, None, "there is no fleet without them"),
    ],
)
def test_one_sentence_says_whether_helpers_pay(planned, plan, alone, sentence):
    usual = planned[1].figures._replace(trucks=3, helpers=2, lateness=0.0, overtime=0.0)
    alone = None if alone is None else usual._replace(helpers=0, **alone)
    assert sentence in verdict(replace(planned[1], figures=usual._replace(**plan), alone=alone))


def test_a_run_that_tried_no_helper_claims_nothing_about_them():
    with pytest.warns(VrpwhWarning, match="only a first guess"):
        result = solve_fleet(town(0, 3), trucks=1, callbacks=[lambda progress: True])
    assert "too soon for a fair comparison" in verdict(result)
    result = solve_fleet(town(0, 3), trucks=1, helpers=0, iterations=1)
    assert "does not say whether helpers save time" in verdict(result)
    assert side_by_side(result)[0] == ["", "No helper", "Plan"]


def test_constraints_and_costs_are_in_the_summary_and_in_check(here, vrpwh):
    write(town(0, 3), "pool.json")
    source = "from vrpwh_meta import constraint\nhard = constraint('hard')(lambda *_: 2)\n"
    (here / "mine.py").write_text(source + "soft = constraint('soft', price=60)(lambda *_: 3)")
    flags = "--trucks", 1, "--helpers", 0, "--iterations", 1, "--plugin", "mine.py", "--out", "fleet.json"
    text = " ".join(vrpwh("fleet", "pool.json", *flags)[1].split())
    assert "the constraint 'hard', the constraint 'soft'" in text and "Excess Penalty" in text
    assert "2 3 min" in text and "Excess 2 2" in text
    checked = vrpwh("check", "pool.json", "fleet.json", "--plugin", "mine.py")[1]
    assert "constraint 'hard' is exceeded by 2" in checked and "cost 'soft' comes to 3" in checked
    assert "for lack of its --plugin: constraint 'hard'" in vrpwh("check", "pool.json", "fleet.json")[1]
