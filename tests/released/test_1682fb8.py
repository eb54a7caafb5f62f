"""What was written for the release that brought fleets keeps working."""

import runpy
from dataclasses import replace
from pathlib import Path

import pytest

from vrpwh_meta import check, check_fleet, read, read_fleet, read_plan, read_pool

STORED = Path(__file__).with_name("1682fb8")


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")
def test_a_program(here):
    assert runpy.run_path(str(STORED / "program.py"))["trucks"] == 2


@pytest.mark.parametrize(
    ("source", "plan"),
    [
        ("vroom-route.json", "vroom-route-plan.json"),
        ("vroom-pool.json", "vroom-pool-plan.json"),
        ("../../fleet/inputs/far.json", "far-plan.json"),
    ],
)
def test_a_stored_plan_of_a_vroom_problem_checks(vrpwh, source, plan):
    exit_code, out, _ = vrpwh("check", STORED / source, STORED / plan, "--alpha", 2)
    assert exit_code == 0 and "is valid" in out


@pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")
def test_its_record_tells_that_setups_and_costs_were_read_otherwise():
    route = read(STORED / "vroom-route.json", alpha=2)
    plan = read_plan(STORED / "vroom-route-plan.json")
    assert check(route, plan) and not check(route, replace(plan, run={}))
    pool = read_pool(STORED / "vroom-pool.json", alpha=2)
    fleet = read_fleet(STORED / "vroom-pool-plan.json")
    assert check_fleet(pool, fleet).cost == pytest.approx(fleet.cost)
    assert not check_fleet(pool, replace(fleet, run={}))
