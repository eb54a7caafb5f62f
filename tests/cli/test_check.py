import csv
import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from tests.reports.plans import free_plan, three
from tests.support import SHARED, needs_reference
from vrpwh_meta import Plan, check, read_plan, read_routes, write
from vrpwh_meta.formats.plan_json import plan_json

AMAZON = SHARED / "amazon"
DROP = free_plan(". A C .", (1, "b", 2))


@pytest.fixture
def checked(here, vrpwh):
    def run(instance, plan, *flags):
        write(instance, "route.json")
        Path("plan.json").write_text(plan_json(plan))
        return vrpwh("check", "route.json", "plan.json", *flags)[:2]

    return run


def test_late_stops_are_listed_and_must_not_be_understated(checked):
    instance = three(windows=[[(0, 7)], [(0, 11)], []], time_unit="s")
    late = "  stop 'a' is served 3 s late\n  stop 'b' is served 1 s late\n  the lateness is 4 s in all\n"
    assert checked(instance, DROP) == (0, f"plan.json: the plan is valid, with a makespan of 30\n{late}")
    wrong = f"plan.json: the plan states a lateness of 3, but it is 4\n{late}"
    assert checked(instance, replace(DROP, lateness=3)) == (1, wrong)


def test_flags_override_the_plans_schedule(checked):
    instance, plan = three(windows=[[], [(100, 200)], []], depart="08:00"), replace(DROP, makespan=30)
    assert "--ignore-windows fits" in checked(instance, plan)[1]
    assert checked(instance, plan, "--ignore-windows")[0] == 0
    assert checked(instance, replace(plan, depart=8 * 3600 + 120))[0] == 0
    assert checked(instance, replace(plan, depart=8 * 3600 + 120), "--depart", "08:00")[0] == 1


def test_a_wrong_plan_is_told_only_of_options_that_differ(checked):
    assumed = ["The truck leaves at 08:00, when the depot opens.", "Walks are slow."]
    out = checked(three(), replace(DROP, makespan=1, depart=8 * 3600, run={"assumptions": assumed}))[1]
    assert out.splitlines()[1:] == ["The plan was made with other table options: Walks are slow."]


def test_the_plans_route_is_picked_from_several(here, vrpwh):
    rows = [f"{route},{stop},{time},1,1" for route, stop, time in ("na1", "nb2", "sa3", "sb4", "wc2", "wd3")]
    Path("routes.csv").write_text("\n".join(["route,stop,service_s,drive_s,walk_s", *rows]))

    def run(stops, name):
        Path("plan.json").write_text(plan_json(Plan(driver=tuple(stops), outings=()), name))
        return "".join(vrpwh("check", "routes.csv", "plan.json")[1:])

    assert "makespan of 9\n" in run("ab", "s")
    assert "makespan of 7\n" in run("cd", None)
    assert "choose the plan's with --route" in run("ab", None)


@cache
def real_routes():
    return {route.name: route for route in read_routes(AMAZON, free_order=True)}


@needs_reference
@pytest.mark.parametrize("terms", ["free", "practical"])
def test_the_best_known_plans_of_the_real_routes(terms):
    rows = list(csv.DictReader((AMAZON / "values.csv").read_text().splitlines()))
    assert len(rows) == 10
    for row in rows:
        plan = replace(read_plan(AMAZON / "plans" / f"{row['route']}-{terms}.json"), ignore_windows=terms == "free")
        verdict = check(real_routes()[row["route"]], plan)
        assert (verdict.faults, verdict.timeline.late) == ((), {})
        assert verdict.timeline.makespan == pytest.approx(float(row[f"best_{terms}"]), abs=0.01)


@needs_reference
@pytest.mark.parametrize(
    ("alter", "reason"),
    [
        (lambda plan: plan.update(makespan=plan["makespan"] - 1), "states a makespan of"),
        (lambda plan: plan.update(handover=30), "states a makespan of"),
        (lambda plan: plan.update(carry=1), "but carry is 1"),
        (lambda plan: plan["outings"].pop(), "nobody serves stop"),
        (lambda plan: plan["outings"][1]["serve"].append(plan["driver"][0]), "is served 2 times"),
        (lambda plan: plan["outings"][1].update(leave=None, calls=[0, plan["outings"][1]["calls"][1]]), "still away"),
        (lambda plan: plan["outings"][1].update(rejoin=None), "rejoins at the depot, but call"),
        (lambda plan: plan["driver"].reverse(), "not in serving order"),
        (lambda plan: plan["truck"].pop(), "must end at the depot"),
    ],
)
def test_an_altered_real_plan_is_rejected_for_the_right_reason(tmp_path, alter, reason):
    for name, route in real_routes().items():
        alter(plan := json.loads((AMAZON / "plans" / f"{name}-free.json").read_text()))
        (tmp_path / "plan.json").write_text(json.dumps(plan | {"ignore_windows": True}))
        assert reason in check(route, read_plan(tmp_path / "plan.json")).faults[0]
