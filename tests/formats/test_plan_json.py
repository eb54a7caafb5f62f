import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.reports.plans import free_plan, three
from vrpwh_meta import InputError, check, read_plan
from vrpwh_meta.formats.plan_json import plan_json

STORED_1, STORED_2 = (Path(__file__).with_name(f"version_{number}") / "plan.json" for number in (1, 2))
TERMS = {"helpers": 2, "carry": 2, "handover": 1.0, "carry_load": 2.5, "depart": 27_000.0, "ignore_windows": True}
FIGURES = {"makespan": 30.0, "baseline": 51.0, "alone": 51.0, "lateness": 0.0, "lower_bound": 24.0}
WHOLE = free_plan(". $ a A C .", (3, "b", 4, 2), **TERMS, **FIGURES, run={"method": "auto"})


def reread(tmp_path, text):
    (tmp_path / "plan.json").write_text(text)
    return read_plan(tmp_path / "plan.json")


def test_version_2_opens_whole_and_survives_its_file(tmp_path):
    for plan in read_plan(STORED_2), reread(tmp_path, plan_json(WHOLE)):
        assert (plan, plan.outings[0].calls) == (WHOLE, (3, 4))
        assert check(three(load=[1, 2, 3]), plan).faults == ()


def test_a_fixed_order_stays_version_1_unless_it_was_scheduled(tmp_path):
    plan, text = read_plan(STORED_1), STORED_1.read_text()
    assert plan_json(replace(plan, alone=plan.baseline, lateness=3.0), json.loads(text)["instance"]) == text
    assert reread(tmp_path, plan_json(replace(plan, depart=60.0))).depart == 60


def test_version_1_passes_over_the_keys_of_version_2(tmp_path):
    noted = json.loads(STORED_1.read_text()) | {"truck": "van 7", "depart": "after lunch"}
    assert reread(tmp_path, json.dumps(noted)) == read_plan(STORED_1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 1}, 'reroute rule has "version": 2'),
        ({"truck": [{"serve": True}]}, r"truck\[0\].at is missing"),
        ({"truck": [{"at": "a", "serve": "yes"}]}, r"truck\[0\].serve: should be a valid boolean"),
        ({"truck": ["a"]}, r"truck\[0\]: should be an object"),
        ({"truck": "a"}, "truck: should be a valid list"),
        (
            {"outings": [{"helper": 1, "leave": "a", "serve": [], "rejoin": "a", "calls": [1]}]},
            r"calls\[1\] is missing",
        ),
        ({"handover": -1}, "handover: should be greater than or equal to 0"),
        ({"depart": "25:00"}, "depart must be a time of day"),
    ],
)
def test_a_malformed_plan_is_refused_by_place(tmp_path, changes, cause):
    with pytest.raises(InputError, match=rf"plan\.json: .*{cause}"):
        reread(tmp_path, json.dumps(json.loads(STORED_2.read_text()) | changes))
