"""Every method, and all that surrounds a method, under reroute."""

import csv
import itertools
import re
from dataclasses import replace

import numpy as np
import pytest

from tests.support import METHODS, SEARCHES, SHARED, needs_reference, tangled
from vrpwh_meta import (
    Allowance,
    Assignment,
    InputError,
    Instance,
    VrpwhWarning,
    check,
    generate,
    method,
    operator,
    read,
    solve,
    tune,
)
from vrpwh_meta import toolkit as tk

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

SMALL = {"genetic": {"population": 3, "offspring": 3, "mutation_steps": 2}}


def quickly(instance, name="auto", iterations=4, **terms):
    return solve(instance, name, rule="reroute", iterations=iterations, parameters=SMALL.get(name), **terms)


@pytest.mark.parametrize("name", METHODS)
def test_every_plan_passes_check(name):
    for seed, (helpers, carry, windows) in enumerate(itertools.product((1, 2, 3), (None, 2), (0, 2))):
        instance = tangled(seed, 12, 0.15 * (seed % 3), windows)
        terms = {"handover": 1.5, "carry_load": 5} if seed % 5 < 2 else {}
        result = quickly(instance, name, 1 if name == "genetic" else 4, helpers=helpers, carry=carry, **terms)
        assert check(instance, result.plan).faults == ()
        assert result.lower_bound <= result.makespan
        assert (result.lateness, result.makespan) <= (result.alone_lateness + 1e-6, result.alone)
        assert windows or result.alone <= instance.baseline + 1e-9


@pytest.mark.parametrize(
    ("instance", "optimum"),
    [
        (Instance(service=[3], drive=[[0, 1], [2, 0]], walk=[[0, 9], [9, 0]]), 6),
        (Instance(service=[3, 2], drive=np.ones((3, 3)), walk=np.zeros((3, 3)), eligible=[0, 0]), 8),
        (
            Instance(
                service=[3, 2, 1], drive=[1, 0, 0, 1], walk=[9, 0, 0, 9], coordinates=[(0, 0), *[(1, 0)] * 3, (0, 0)]
            ),
            5,
        ),
        (Instance(service=[0, 0], drive=np.zeros((3, 3)), walk=np.zeros((3, 3))), 0),
        (Instance(service=[4, 4], drive=np.full((3, 3), 5) * [0, 1, 1], walk=np.full((3, 3), 1e90)), 18),
    ],
    ids=["one stop", "none eligible", "one point", "no time at all", "a diagonal and endless walks"],
)
def test_degenerate_routes(instance, optimum):
    for name in METHODS[2:]:
        assert quickly(instance, name, 2).makespan == pytest.approx(optimum), name


@pytest.mark.parametrize(("carry", "unit"), [(3, 10), (12, 20), (None, 10 * (16 / 3) ** 0.5)])
def test_a_cooling_is_linear_and_hotter_for_longer_outings(carry, unit):
    seen, instance = [], Instance(service=[10] * 4, drive=np.ones((5, 5)), walk=np.full((5, 5), 9))

    def spy(temperature):
        seen.append(temperature / unit)
        return Allowance(temperature)

    cooling = {"start_temperature": 0.21, "end_temperature": 0.01, "acceptance": spy}
    solve(instance, "annealing", rule="reroute", carry=carry, iterations=10, parameters=cooling)
    assert seen[1:] == pytest.approx(np.linspace(0.21, 0.01, 10)[1:].tolist())


@pytest.mark.thorough
def test_a_rules_default_for_an_operator_is_listed_and_can_be_tuned(vrpwh, tmp_path):
    assert re.search(r"reinsert.followers +0.8 ", vrpwh("list", "annealing", "--rule", "reroute")[1])
    small = {"rule": "reroute", "trials": 2, "time_limit": 0.01, "jobs": 1, "out": tmp_path / "best.toml"}
    routes = [tangled(seed, 5) for seed in range(4)]
    assert re.search(r"reinsert.followers +0.8 ", str(tune(routes, "annealing", **small)))


def test_with_no_depot_the_day_runs_from_the_first_stop_to_the_last_meeting():
    places = [(0, 0), (0, 0), (10, 0), (1, 0), (1, 0)]
    instance = Instance(service=[1] * 3, drive=[0, 10, 9, 0], walk=[0, 90, 81, 0], coordinates=places)
    result = quickly(instance)
    assert (result.baseline, result.alone, result.makespan, result.plan.driver) == (22, 13, 13, ("1", "3", "2"))


@pytest.mark.parametrize("name", [*SEARCHES, "auto"])
def test_a_seed_repeats_and_the_unit_of_time_does_not_matter(name):
    instance = tangled(1, 25, windows=1)
    windows = [np.multiply(own, 64) for own in instance.windows]
    times = {key: getattr(instance, key) * 64 for key in ("service", "drive_matrix", "walk_matrix")}
    one, again = (quickly(instance, name, seed=3).plan for _ in range(2))
    scaled = quickly(replace(instance, windows=windows, **times), name, seed=3).plan
    assert (one.truck, one.outings) == (again.truck, again.outings) == (scaled.truck, scaled.outings)


def test_restarts_give_the_same_plan_on_any_number_of_jobs():
    here, there = (quickly(generate("towns", stops=20), restarts=3, jobs=jobs) for jobs in (1, 2))
    assert (here.plan.truck, here.plan.outings, here.alone) == (there.plan.truck, there.plan.outings, there.alone)
    assert here.makespan == pytest.approx(min(restart.makespan for restart in here.restarts))


def test_a_drop_off_plan_is_a_warm_start():
    town = generate("uniform", stops=40)
    start = solve(town, "exact", rule="drop-off", carry=3)
    assert quickly(town, "baseline", carry=3, start=start.plan).restarts[0].makespan <= start.makespan + 1e-6


def test_a_fixed_order_plan_that_drives_round_a_missing_leg_is_a_warm_start():
    instance = Instance(service=[1, 1], drive=[[0, 1, 1], [1, 0, None], [1, 1, 0]], walk=np.full((3, 3), 50))
    start = solve(instance, "baseline", rule="drop-off")
    assert quickly(instance, "baseline", start=start.plan).makespan <= start.makespan == 6


def test_the_helper_gets_no_credit_for_the_order_of_a_warm_start():
    town = generate("towns", stops=30)
    best = quickly(town)
    again = quickly(town, "baseline", start=best.plan)
    assert again.alone == pytest.approx(best.alone, rel=1e-3)
    assert again.alone < 0.995 * town.baseline


def test_an_absurd_share_is_refused():
    move = operator("move", "absurd")(lambda state, stop, other, params: tk.insert(state, stop, 0.0, np.inf))
    with pytest.raises(InputError, match="'absurd' raised ValueError: share must be"):
        quickly(tangled(0, 5), "local-search", plugins=[move])


def test_a_method_can_offer_an_order_and_an_assignment():
    drive = [[0, 10, 18, 10], [10, 0, 9, 2], [18, 9, 0, 9], [10, 2, 9, 0]]
    walk = [[0, 60, 60, 60], [60, 0, 2, 4], [60, 2, 0, 2], [60, 4, 2, 0]]
    seen = []

    @method(time_limit=None, rules="reroute")
    def by_hand(run, parameters):
        seen.append(run.offer(Assignment([0, 0, 2], [0, 1, 0], order=[0, 1, 2])))
        changed = run.best
        changed.helper[1], changed.anchor[1] = 0, 1
        seen.append(run.evaluate(changed))
        with pytest.raises(InputError, match="every stop once"):
            run.offer(Assignment([0, 1, 2], [0, 0, 0], order=[0, 0, 2]))

    instance = Instance(service=[4, 5, 4], drive=drive, walk=walk, ids="abc")
    plan = solve(instance, "by-hand", rule="reroute", plugins=[by_hand]).plan
    assert (seen, plan.outings, plan.outings[0].calls) == ([30, 51], ((1, "a", ("b",), "c"),), (1, 2))
    with pytest.raises(InputError, match="method 'by-hand' does not serve the drop-off rule"):
        solve(instance, "by-hand", rule="drop-off", plugins=[by_hand])


def test_an_operator_of_other_rules_is_left_out_or_refused():
    parked = operator("move", "parked", rules=["round-trip"])(
        lambda state, stop, other, params: tk.release(state, stop)
    )
    town = generate("towns", stops=8)
    assert "parked" not in quickly(town, "local-search", plugins=[parked]).operators
    with pytest.raises(InputError, match="operator 'parked' does not serve the reroute rule"):
        solve(town, "alns", rule="reroute", plugins=[parked], parameters={"moves": "parked"})


def test_late_stops_are_named_with_those_that_nobody_could_reach():
    times = np.full((4, 4), 10)
    windows = [[(0, 4)], [(0, 12)], [(0, 12)]]
    instance = Instance(service=[1] * 3, drive=times, walk=times, eligible=[0] * 3, windows=windows, ids="abc")
    with pytest.warns(VrpwhWarning, match=r"late at \d stops: .*'a' by \d+.*nobody could be in time for 'a'$"):
        assert quickly(instance).lateness == 35
    with pytest.warns(
        VrpwhWarning, match=r"3 stops outside them \(late: 'a' by 6, 'b' by 9, 'c' by 20\). rule=.reroute."
    ):
        assert solve(instance, "baseline").makespan == 43
    plan = quickly(instance, ignore_windows=True).plan
    assert (plan.lateness, check(instance, plan).ok) == (0, True)


@needs_reference
def test_the_proven_optima_of_truck_and_drone():
    rows = csv.DictReader((SHARED / "tspd" / "optima.csv").read_text().splitlines())
    for row in (row for row in rows if row["instance"].endswith("-n6")):
        instance, optimum = read(SHARED / "tspd" / "small" / f"{row['instance']}.txt"), float(row["optimum"])
        result = quickly(instance, iterations=300, carry=1, target=optimum + 1e-9)
        assert result.lower_bound <= result.makespan == pytest.approx(optimum, rel=1e-9), row


def test_lateness_beside_services_of_next_to_nothing():
    drive = [[0, 5, 5], [5, 0, 0], [5, 0, 0]]
    instance = Instance(service=[1e-305, 1e-305], drive=drive, walk=drive, windows=[[(0, 1)], []])
    result = quickly(instance)
    assert (result.lateness, result.makespan) == (4, 10)
