"""Parking, the limits on foot and the break, against the referee and the exact optimum."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from tests.brute_force_reroute import optimum
from tests.support import tangled
from vrpwh_meta import Assignment, InputError, Instance, check, method, solve

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")


def mixed(seed, stops, windows):
    """An instance with some stops at one spot, and terms for `solve` and for the brute force, each set by chance."""
    rng, instance = np.random.default_rng([seed, 22]), tangled(seed, stops, windows=windows)
    drive = instance.drive_matrix.copy()
    for stop in rng.integers(1, stops, size=stops // 3 + seed % 2):
        drive[stop, stop + 1] = drive[stop + 1, stop] = 0
    never = (rng.random(stops) < 0.2) & instance.eligible & (instance.service < 8)
    park = np.where(never, inf, np.where(rng.random(stops) < 0.3, rng.integers(0, 6, stops), np.nan))
    offered = {"park": 3.0, "max_outing": float(rng.integers(8, 25)), "max_walk": float(rng.integers(0, 5 * stops))}
    terms = {name: value for name, value in offered.items() if rng.random() < 0.7} | {"handover": seed % 3}
    own, exact = terms, terms
    if rng.random() < 0.6:
        opens = int(rng.integers(0, 8 * stops))
        window = opens, opens + int(rng.integers(15, 40))
        own, exact = terms | {"break_": 6, "break_window": window}, terms | {"rest": (6, *window)}
    return replace(instance, drive_matrix=drive, park=park, depart=0.0), own | {"rule": "reroute"}, exact


@pytest.mark.parametrize("helpers", [1, 2, 3])
@pytest.mark.sampled(every=2)
def test_the_referee_confirms_every_change_that_is_kept(helpers):
    kept = 0
    for seed in range(8):
        instance, terms, _ = mixed(seed + 10 * helpers, 12, seed % 3)
        result = solve(instance, "alns", helpers=helpers, carry=3, iterations=12, debug=True, **terms)
        kept += sum(stats.improvements for stats in result.operators.values())
    assert kept > 50


@pytest.mark.parametrize("method", ["baseline", "knapsack", "randomized-expansion", "local-search", "genetic", "auto"])
@pytest.mark.sampled(every=5)
def test_every_plan_keeps_the_terms(method):
    for seed in range(12):
        instance, terms, _ = mixed(seed, 25, seed % 2)
        small = {"parameters": {"founding_steps": 2, "mutation_steps": 1}} if method == "genetic" else {}
        result = solve(instance, method, helpers=1 + seed % 3, iterations=2, **terms, **small)
        assert check(instance, result.plan).ok
        assert result.restarts[0].rank == pytest.approx((result.lateness, result.makespan), abs=1e-5)


@pytest.mark.thorough
@pytest.mark.parametrize("windows", [0, 1])
def test_auto_finds_the_optimum(windows):
    for seed in range(20):
        instance, terms, exact = mixed(seed, 2 + seed % 3, windows)
        result = solve(instance, iterations=400, parameters={"trials": 200, "rounds": 15}, **terms)
        assert (result.lateness, result.makespan) == pytest.approx(optimum(instance, **exact), abs=1e-6), seed


@pytest.mark.parametrize("helpers", [1, 2, 3])
@pytest.mark.sampled(every=3)
def test_no_bound_is_above_the_optimum(helpers):
    raised = 0
    for seed in range(20):
        instance, terms, exact = mixed(seed, 2 + seed % 2, 0)
        bound = solve(instance, "baseline", helpers=helpers, **terms).lower_bound
        if "rest" not in exact or (best := optimum(instance, helpers, **exact))[0] == 0:
            assert bound <= (best if "rest" in exact else optimum(instance, helpers, **exact))[1] + 1e-9, seed
        raised += bound > solve(replace(instance, park=None), "baseline", rule="reroute", helpers=helpers).lower_bound
    assert raised


def test_alone_parks_and_rests():
    for seed in range(12):
        instance, terms, exact = mixed(seed, 4, 0)
        instance = replace(instance, park=None)
        result = solve(instance, "lookahead", **terms)
        assert (result.alone_lateness, result.alone) == pytest.approx(optimum(instance, 0, **exact), abs=1e-6), seed


def test_a_start_with_no_break_is_given_one():
    instance = replace(tangled(1, 10), depart=0.0)
    plain = solve(instance, rule="reroute", iterations=20)
    rested = solve(instance, "baseline", rule="reroute", start=plain.plan, break_=6, break_window=(10, 40))
    assert plain.makespan + 6 <= rested.makespan + 1e-9 < instance.baseline
    assert solve(instance, "baseline", rule="reroute", start=rested.plan).makespan <= rested.makespan - 6 + 1e-9


def test_a_stop_that_is_too_far_to_walk_to_is_refused():
    drive = [[0, 5, inf], [5, 0, inf], [inf, inf, 0]]
    instance = Instance(service=[9, 3], drive=drive, walk=[[0, 50, 50], [50, 0, 4], [50, 4, 0]])
    with pytest.raises(InputError, match="within `max_walk`"):
        solve(instance, rule="reroute", max_walk=7, iterations=5)


def test_a_method_cannot_give_the_driver_a_stop_with_no_parking():
    @method()
    def drives(run, parameters):
        return Assignment(np.arange(3), np.zeros(3, int))

    instance = replace(tangled(0, 3), eligible=[1, 1, 1])
    with pytest.raises(InputError, match="the driver can never park at stop 0"):
        solve(instance, "drives", rule="reroute", park="never", plugins=[drives])


def test_a_bare_assignment_gets_its_own_break():
    @method()
    def shuffles(run, parameters):
        for _ in range(30):
            helper = run.problem.instance.eligible & (run.rng.random(12) < 0.4)
            run.consider(Assignment(run.rng.integers(12, size=12), helper.astype(int), order=run.best.order))

    won = 0
    for seed in range(12):
        instance = replace(tangled(seed, 12), depart=0.0)
        result = solve(instance, "shuffles", rule="reroute", break_=6, break_window=(20, 60), plugins=[shuffles])
        assert check(instance, result.plan).ok
        won += result.assignment.meetings is None
    assert won > 5
