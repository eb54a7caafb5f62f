"""Days that need a crew's terms, as the command line tells of them."""

import json
import re

import pytest

from tests.reports.plans import free_plan, three
from tests.support import ROOT
from vrpwh_meta import bench, read, write
from vrpwh_meta.formats.plan_json import plan_json
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.problem.terms import terms_of
from vrpwh_meta.solving.registry import Registry
from vrpwh_meta.solving.settings import settings_from

INPUTS = ROOT / "tests" / "formats" / "inputs"


@pytest.fixture
def planned(vrpwh, here):
    """The plan's file, the summary and the warnings. `check` must pass the plan."""

    def run(name, *flags):
        code, out, err = vrpwh(
            "solve", INPUTS / name, "--rule", "reroute", "--iterations", 200, "--out", "plan.json", *flags
        )
        assert (code, vrpwh("check", INPUTS / name, "plan.json")[0]) == (0, 0)
        return json.loads((here / "plan.json").read_text()), out, err

    return run


@pytest.mark.thorough
def test_a_long_outing_gets_a_warning_unless_the_terms_allow_it(planned):
    plan, out, err = planned("long-outing.csv")
    stops = max(len(outing["serve"]) for outing in plan["outings"])
    assert re.search(rf"one outing has {stops} stops and a load of {3 * stops}, .*--carry .*--max-outing", err)
    assert re.search(rf"Largest outing +{stops} stops in .*, load {3 * stops}\n", out)
    assert plan["largest_outing"]["stops"] == stops
    assert "one outing" not in planned("long-outing.csv", "--carry", 3)[2]


@pytest.mark.thorough
def test_a_long_wait_gets_a_hint_and_the_latest_departure_saves_it(planned):
    early, _, err = planned("leaves-early.csv")
    assert re.search("could leave 6 h 50 min later.*--depart latest", err)
    late, out, err = planned("leaves-early.csv", "--depart", "latest")
    assert late["depart"] + late["makespan"] == pytest.approx(early["depart"] + early["makespan"])
    assert (round(late["makespan"] / 60), late["lateness"]) == (18, 0)
    assert late["alone"] == pytest.approx(late["baseline"], abs=1)
    assert "--depart" not in err
    assert "when the depot opens" not in out


def test_windows_that_count_from_the_departure_stay_put_when_it_is_put_off(planned, here):
    (here / "day.csv").write_text(
        "id,lat,lon,service_min,window_start (min),window_end (min),departure\n"
        "depot,50,8,,,,07:00\na,50.01,8,5,120,180,\nb,50.0105,8,5,130,200,\ndepot,50,8,,,,"
    )
    plan, out, _ = planned(here / "day.csv", "--depart", "latest")
    assert 9 * 3600 < plan["depart"] < 9.1 * 3600
    assert "-0 s" not in out


def test_a_depot_that_has_closed_is_overtime(planned):
    plan, out, err = planned("depot-closes.csv")
    assert "1 h 50 min of overtime, after the depot closes" in err
    assert re.search("Overtime +1 h 50 min", out)
    assert (plan["version"], plan["overtime"], plan["lateness"]) == (3, pytest.approx(plan["makespan"] - 3600), 0)
    plan, _, err = planned("depot-closes.csv", "--shift", "2h")
    assert plan["overtime"] == pytest.approx(plan["makespan"] - 7200)
    assert re.search("50 min of overtime, after the shift.*\n.*back 1 h 50 min after the depot closes", err)


def test_jobs_at_one_place_share_their_setup(planned):
    assert round(planned("setup.json")[0]["alone"] / 60) == 20
    assert round(Problem(read(INPUTS / "setup.json", free_order=True), "drop-off").baseline / 60) == 20


def test_the_typical_crew_keeps_its_limits_and_gets_no_warning_of_them(planned):
    plan, _, err = planned("long-outing.csv", "--config", "typical-crew")
    assert 0 < plan["largest_outing"]["time"] <= 1200
    assert (plan["largest_outing"]["stops"], "typical-crew" in err) == (3, False)


@pytest.mark.usefixtures("blank_charts")
def test_a_benchmark_takes_the_terms_and_claims_no_saving_where_the_driver_never_parks(here):
    for park, baseline, saves in ("3s", 60, True), ("never", 51, False):
        for _ in "run", "resume":
            (row,) = bench(
                three(), ["annealing"], out=park, config="typical-crew", park=park, seeds=1, iterations=5
            ).runs
            assert (row["error"], row["baseline"], row["helper_saving_percent"] is not None) == (None, baseline, saves)


def test_the_typical_crew_is_bundled_unless_a_file_has_its_name(here):
    terms = terms_of(settings_from(Registry(()), "typical-crew", {"carry": 4}))
    assert {key: value for key, value in terms.items() if value} == {
        "rule": "reroute",
        "helpers": 1,
        "carry": 4,
        "handover": 30,
        "max_outing": 1200,
        "max_walk": 7200,
    }
    (here / "typical-crew").write_text("helpers = 2")
    assert settings_from(Registry(()), "typical-crew", {}).helpers == 2


def test_check_varies_a_plan(vrpwh, here):
    write(three(windows=[[], [(0, 12)], [(0, 99)]]), "three.json")
    (here / "plan.json").write_text(plan_json(free_plan(". A C .", (1, "b", 2), alone=45.0)))
    code, out, _ = vrpwh("check", "three.json", "plan.json", "--vary", "30%")
    assert code == 0
    assert re.search(
        r"Nine days in ten end within +3[34]\.\d\d\n +Windows at risk +b, late on [45]\d% of the days\nWith", out
    )
    assert re.search(
        r"The day ends within +31.00\n +Saved by the helper +27.5%, in place of 29.4%\n +Late +1 stop: b by 1", out
    )
    assert out == vrpwh("check", "three.json", "plan.json", "--vary", "0.3")[1]
    assert out != vrpwh("check", "three.json", "plan.json", "--vary", "30%", "--seed", 1)[1]
    for bad in "30", "-5%", "much", "nan":
        code, out, err = vrpwh("check", "three.json", "plan.json", "--vary", bad)
        assert (code, out, err.count("\n"), "as in 30%" in err) == (2, "", 1, True)
