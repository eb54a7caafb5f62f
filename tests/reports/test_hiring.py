"""The wage at which helpers stop paying, and how a fleet stands up when times vary."""

import csv
import re
from dataclasses import replace
from pathlib import Path

import pytest

from tests.fleet.pools import town
from vrpwh_meta import check_fleet, solve_fleet, sweep, write
from vrpwh_meta.fleet.variation import vary_fleet
from vrpwh_meta.reports.fleet.verdict import break_even_wage, verdict

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

TOWN = town(0, 12, windows=0.2)
TERMS = {"capacity": 22, "shift": "2h", "carry": 3, "iterations": 2}
COSTS = {"truck_cost": 50, "hour_cost": 42, "drive_cost": 9}


@pytest.fixture(scope="module")
def hired():
    return solve_fleet(TOWN, helper_cost=3, **TERMS, **COSTS)


def test_at_the_verdicts_wage_the_referee_finds_the_cost_of_the_fleet_with_no_helper(hired):
    wage = break_even_wage(hired)
    dearer = replace(hired.fleet, terms=hired.fleet.terms.model_copy(update={"helper_cost": wage}), cost=None)
    assert hired.cost < hired.alone.cost == pytest.approx(check_fleet(hired.problem.pool, dearer).cost)
    assert f"They stop paying at a wage of {wage:.2f} an hour" in verdict(hired)
    assert "unpaid" not in verdict(hired)


def test_no_wage_is_given_where_the_two_fleets_do_not_compare(hired):
    for alone in None, hired.alone._replace(unserved=1), hired.alone._replace(lateness=hired.figures.lateness + 60):
        assert break_even_wage(replace(hired, alone=alone)) is None
        assert "wage" not in verdict(replace(hired, alone=alone))


def test_a_missing_wage_is_named(hired):
    unpaid = replace(hired.problem, terms=hired.problem.terms.model_copy(update={"helper_cost": None}))
    assert "No wage was given, so that counts them as unpaid." in verdict(replace(hired, problem=unpaid))


def test_a_plan_that_keeps_to_its_start_at_a_higher_cost_claims_no_saving(hired):
    cheaper = hired.alone._replace(cost=hired.cost - 10)
    said = verdict(replace(hired, problem=replace(hired.problem, change_cost=300.0), alone=cheaper))
    assert said.startswith("This run does not say whether helpers pay: the plan keeps close to the start, and the cost")


def test_without_costs_no_verdict_speaks_of_pay():
    result = solve_fleet(TOWN, **TERMS)
    assert verdict(result).startswith("Helpers save time here")
    hurried = replace(result.fleet, run={**result.fleet.run, "conclusive": False})
    others = [
        replace(result, figures=result.alone),
        replace(result, fleet=hurried),
        replace(result, problem=result.problem.without_helpers()),
        replace(result, alone=result.alone._replace(unserved=1)),
    ]
    said = {verdict(one) for one in (result, *others)}
    assert len(said) == 5
    assert not re.search("pay|wage|cost", " ".join(said))


@pytest.mark.thorough
def test_a_sweep_gives_the_cost_of_each_number_of_helpers(hired, here):
    sweep(hired.problem.pool, "helpers", [0, 1, 9], hour_cost=42, **TERMS).write("h.csv")
    rows = list(csv.DictReader(Path("h.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["helpers"], row["helpers_used"]) for row in rows] == [("0", "0"), ("1", "1"), ("9", "2")]
    none, one, two = (float(row["cost"]) for row in rows)
    assert none > one > two
    assert [bool(row["break_even_wage"]) for row in rows] == [False, True, True]


def test_with_no_spread_every_varied_day_is_the_planned_one(hired, monkeypatch):
    monkeypatch.setattr("vrpwh_meta.problem.variation.MOST_DAYS", 20)
    pool = hired.problem.pool
    assert set(vary_fleet(pool, hired.fleet, 0.0).days) == {check_fleet(pool, hired.fleet).days}
    found = vary_fleet(pool, hired.fleet, 0.3)
    for truck, planned in zip(found.trucks, hired.days, strict=True):
        assert len({day.length for day in truck.days}) == 20
        assert all(0.7 * planned.length < day.length < 1.3 * planned.length for day in truck.days)
        assert truck.slow_walks.length >= planned.length


def test_check_varies_a_fleet(hired, here, vrpwh, monkeypatch):
    monkeypatch.setattr("vrpwh_meta.problem.variation.MOST_DAYS", 50)
    write(TOWN, "pool.json")
    write(hired, "fleet.json")
    command = "check", "pool.json", "fleet.json", "--vary", "30%"
    code, out, _ = vrpwh(*command)
    text = " ".join(out.split())
    assert (code, f"The cost is at most {hired.cost:.2f} as planned" in text) == (0, True)
    assert f"against {hired.alone.cost:.2f} with no helper" in text
    assert "Some truck has overtime on 0% of the days" in text
    assert out == vrpwh(*command)[1] != vrpwh(*command, "--seed", 1)[1]
    tight = " ".join(vrpwh(*command, "--shift", 1.05 * hired.figures.longest)[1].split())
    assert 0 < int(re.search(r"Some truck has overtime on (\d+)%", tight)[1]) < 100
