import json
import math
from dataclasses import replace
from pathlib import Path

import pytest

from tests.reports.plans import free_plan, three
from vrpwh_meta import InputError, check, read_plan
from vrpwh_meta.formats.plan_json import plan_json

STORED_1, STORED_2, STORED_3 = (Path(__file__).with_name(f"version_{number}") / "plan.json" for number in (1, 2, 3))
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


CREW = {"park": 3.0, "max_outing": 9.0, "max_walk": 4.0, "break_": 7.0, "break_window": (27_010.0, 27_030.0)}
CREWS_DAY = free_plan(". A C* .", (1, "b", 2), **CREW, shift=40.0, depart=27_000.0, makespan=43.0, overtime=3.0)


def test_version_3_opens_whole_and_survives_its_file(tmp_path):
    for plan in read_plan(STORED_3), reread(tmp_path, plan_json(CREWS_DAY)):
        assert (plan, [call.break_ for call in plan.truck]) == (CREWS_DAY, [False, False, True, False])
        assert check(three(), plan).faults == ()


@pytest.mark.parametrize(
    ("changes", "version", "keys"),
    [
        ({"overtime": 0.0}, 2, {}),
        ({"overtime": 5.0}, 3, {"overtime": 5}),
        ({"helpers": 0}, 3, {"helpers": 0}),
        ({"park": math.inf}, 3, {"park": None}),
        ({"max_walk": 0.0}, 3, {"max_walk": 0}),
        ({"helpers": 0, "driver_loops": True}, 3, {"driver_loops": True}),
    ],
)
def test_version_3_is_written_only_where_it_is_needed(tmp_path, changes, version, keys):
    text = plan_json(plan := replace(WHOLE, **changes))
    assert json.loads(text).items() >= (keys | {"version": version}).items()
    assert reread(tmp_path, text) == (plan if version == 3 else WHOLE)


def test_a_plan_written_by_hand_may_spell_its_terms_as_flags_do(tmp_path):
    spelt = {"break": "7s", "break_window": "07:30:10-07:30:30", "park": "never", "depart": "07:30"}
    text = json.dumps(json.loads(STORED_3.read_text()) | spelt)
    assert reread(tmp_path, text) == replace(CREWS_DAY, park=math.inf)
    with pytest.raises(InputError, match=r"plan\.json: break: should be seconds"):
        reread(tmp_path, text.replace("7s", "long"))


LOOPS = free_plan(". A .", (1, "bc", 1, 0), helpers=0, driver_loops=True, park=3.0, makespan=44.0)


def test_version_4_opens_whole_and_is_written_only_for_loops(tmp_path):
    assert json.loads(plan_json(LOOPS))["version"] == 4
    for plan in read_plan(STORED_3.parents[1] / "version_4" / "plan.json"), reread(tmp_path, plan_json(LOOPS)):
        assert (plan, plan.outings[0].calls) == (LOOPS, (1, 1))
        assert check(three(), plan).faults == ()
    text = plan_json(allowed := replace(WHOLE, driver_loops=True))
    assert (json.loads(text)["version"], reread(tmp_path, text)) == (2, allowed)
