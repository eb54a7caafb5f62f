"""The driver's loops in the search: against the referee's replay, and against the exact optimum."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from tests.brute_force_reroute import optimum
from tests.reports.plans import three
from tests.rules.reroute.test_crew_terms import mixed
from tests.rules.reroute.test_state import EDITS, replayed
from tests.support import tangled
from vrpwh_meta import Assignment, InputError, check, method, solve
from vrpwh_meta import toolkit as tk
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.rulebook import rulebook_for
from vrpwh_meta.search.state import kernels_of

pytestmark = pytest.mark.filterwarnings("ignore::vrpwh_meta.errors.VrpwhWarning")

LOOP_EDITS = [
    lambda rule, state, stop, other, coin: rule.join_loop(state, stop, other, coin),
    lambda rule, state, stop, other, coin: rule.start_loop(state, stop, other - coin),
    lambda rule, state, stop, other, coin: rule.leave_loop(state, stop),
]
DEPART = 8 * 3600.0


def case(seed, stops):
    """An instance with windows and loads, and terms with parking, limits and a break, by turns."""
    rng = np.random.default_rng([seed, stops, 1])
    park = rng.choice([np.nan, np.nan, np.nan, 1.0, 15.0, math.inf], stops) if seed % 3 == 0 else None
    instance = replace(tangled(seed, stops, windows=seed % 3 and 2 - seed % 2), park=park, depart=DEPART)
    terms = {"park": float(rng.choice([2, 6, 12])), "handover": float(rng.choice([0, 1.5]))}
    for name, values in ("carry", [1, 2, 3]), ("carry_load", [4, 6]), ("max_outing", [25, 40]), ("max_walk", [20, 40]):
        terms |= {name: rng.choice(values).item()} if rng.random() < 0.5 else {}
    if rng.random() < 0.5:
        opens = float(rng.integers(5, 8 * stops))
        terms |= {"break_": 6.0, "break_window": (DEPART + opens, DEPART + opens + 12)}
    return instance, terms


def exact(instance, helpers, terms, loops=True):
    own = {name: value for name, value in terms.items() if not name.startswith("break")}
    rest = (terms["break_"], *(end - DEPART for end in terms["break_window"])) if "break_" in terms else None
    return optimum(instance, helpers, rest=rest, loops=loops, **own)


def outcomes(helpers, seeds, most_stops, iterations=400):
    """For each case that has a plan: whether the search reaches the optimum, and whether that takes a loop."""
    for seed in seeds:
        instance, terms = case(seed, most_stops - seed % 4)
        best = exact(instance, helpers, terms)
        if best[1] < math.inf:
            how = {"iterations": iterations, "parameters": {"trials": 200, "rounds": 15}}
            result = solve(instance, rule="reroute", helpers=helpers, driver_loops=True, **terms, **how)
            assert result.lower_bound <= best[1] + 1e-9, seed
            assert (round(result.lateness, 6), result.makespan + 1e-6) >= (round(best[0], 6), best[1]), seed
            yield (result.lateness, result.makespan) == pytest.approx(best, abs=1e-6), bool(result.plan.loops)


def test_the_exact_search_on_a_day_that_can_be_checked_by_eye():
    assert optimum(three(), 0, park=20) == (0, 111)
    assert optimum(three(), 0, park=20, loops=True) == (0, 10 + 20 + 4 + 8 + 9 + 10)
    assert optimum(three(), 0, carry=1, park=20, loops=True) == (0, 65)


@pytest.mark.parametrize("helpers", [0, 1])
def test_auto_finds_the_optimum_of_a_few_stops(helpers):
    reached, looped = zip(*outcomes(helpers, range(12), 4), strict=True)
    assert all(reached)
    assert any(looped)


@pytest.mark.parametrize(("seed", "stops"), [(2229, 5), (2154, 3)])
def test_the_break_can_fall_between_a_loop_and_the_calls_own_stop(seed, stops):
    instance, terms = case(seed, stops)
    result = solve(instance, rule="reroute", helpers=0, driver_loops=True, iterations=100, **terms)
    assert (result.lateness, result.makespan) == pytest.approx(exact(instance, 0, terms))
    rest = result.timeline.break_.call
    before, after = result.plan.truck[rest : rest + 2]
    assert (before.at, before.serve, after.serve) == (after.at, False, True)
    others = itertools.pairwise(result.plan.truck[:rest] + result.plan.truck[rest + 1 :])
    assert not any(one.at == other.at and other.serve for one, other in others)


@pytest.mark.thorough
@pytest.mark.parametrize(("helpers", "most_stops", "least"), [(0, 6, 0.98), (1, 4, 0.9)])
def test_auto_nearly_always_finds_the_optimum(helpers, most_stops, least):
    reached, looped = np.mean(list(outcomes(helpers, range(100, 125), most_stops, 1500)), axis=0)
    assert reached >= least
    assert looped > 0.3


@pytest.mark.parametrize("helpers", [0, 1, 2])
@pytest.mark.thorough
def test_every_edit_costs_what_its_plan_does_and_can_be_undone(helpers):
    legal = 0
    for seed in range(12):
        instance, terms = case(seed, 4 + seed)
        terms |= {"carry_load": 6, "max_outing": 60, "max_walk": None if seed % 2 else 200}
        book = rulebook_for(Problem(instance, "reroute", helpers, driver_loops=True, **terms))
        rng = np.random.default_rng(seed)
        state = book.new_state(book.baseline(), rng)
        book.introduce(state, book.unaided(rng.permutation(len(instance))))
        state["totals"]["reach"] = np.inf
        rule = kernels_of(state)
        kept = book.current(state), book.current_rank(state)
        for _ in range(40):
            for edit in rng.choice(EDITS + 4 * LOOP_EDITS, 3):
                edit(rule, state, *rng.integers(len(instance), size=2).tolist(), bool(rng.integers(2)))
            rank = book.current_rank(state)
            if book.is_legal(state):
                assert rank == replayed(book, book.current(state)), seed
                legal += 1
            if rng.random() < 0.3 or not book.is_legal(state):
                rule.undo(state)
                assert np.array_equal(book.current(state).meetings, kept[0].meetings)
                assert book.current_rank(state) == kept[1]
            else:
                rule.keep(state)
                kept = book.current(state), book.current_rank(state)
    assert legal > 300


@pytest.mark.parametrize("helpers", [0, 1, 2])
def test_the_referee_confirms_every_change_that_is_kept_where_stops_share_a_spot(helpers):
    looped = 0
    for seed in range(4):
        instance, terms, _ = mixed(seed + 10 * helpers, 12, seed % 3)
        terms |= {"helpers": helpers, "driver_loops": True, "carry": 2, "max_outing": 60, "max_walk": 100}
        looped += len(solve(instance, "alns", iterations=12, debug=True, **terms).plan.loops)
    assert looped


def test_two_parts_of_a_loop_that_close_up_stay_within_the_carry():
    book = rulebook_for(Problem(tangled(0, 4), "reroute", 0, carry=2, driver_loops=True))
    state = book.new_state(book.baseline(), np.random.default_rng(0))
    assert tk.put_beside(state, 0, 3, True)
    assert tk.join_loop(state, 1, 0, True)
    assert tk.join_loop(state, 2, 1, True)
    assert tk.put_beside(state, 0, 1, True)
    assert tk.join_loop(state, 3, 2, True)
    assert [loop.serve for loop in book.build(book.current(state)).loops] == [("2", "3"), ("4",)]


def best_for_the_order(instance, carry, park):
    """Every way to cut the listed order into calls and loops."""
    drive = rulebook_for(Problem(instance, "reroute")).ways.drive
    places = [*range(1, len(instance) + 1), 0]
    walk = instance.travel.walk[np.ix_(places, places)]
    count = len(instance)

    def rest(done, here):
        if done == count:
            return drive[here, count]
        found = []
        for base in range(count + 1):
            comes = drive[here, base] + park * (base < count and (drive[here, base] > 0 or not done))
            found += [comes + rest(done + 1, base)] if base == done else []
            for end in range(done + 1, min(count, done + carry) + 1):
                loop = sum(walk[way] for way in itertools.pairwise([base, *range(done, end), base]))
                found.append(comes + loop + rest(end, base))
        return min(found)

    return rest(0, count) + instance.service.sum()


def test_the_builder_gives_a_lone_driver_the_best_loops_for_an_order():
    for seed in 0, 1, 2, 4, 5, 6:
        instance = tangled(seed, 4)
        plan = solve(instance, "baseline", rule="reroute", helpers=0, driver_loops=True, carry=2, park=8).plan
        assert plan.makespan == pytest.approx(best_for_the_order(instance, 2, 8)), seed


def planned(assignment, **terms):
    book = rulebook_for(Problem(three(), "reroute", **{"driver_loops": True, "park": 20} | terms))
    copy = book.own_copy(assignment, book.baseline)
    return book.fault_in(copy) or book.build(copy)


def test_an_assignment_says_where_the_truck_stands():
    lone = Assignment([0, 1, 2], [0, 0, 0], [0, 1, 2], parked_at=[0, 0, 0])
    assert [loop[1:3] for loop in planned(lone).outings] == [("a", ("b", "c"))]
    assert [loop.serve for loop in planned(lone, carry=1).outings] == [("b",), ("c",)]
    assert [loop.serve for loop in planned(lone, max_outing=16).outings] == [("b",), ("c",)]
    assert planned(lone._replace(parked_at=[0, 1, 2])).outings == ()
    assert planned(lone._replace(parked_at=[tk.NOWHERE, 1, 2])).loops[0][1:3] == (None, ("a",))
    crew = planned(lone._replace(anchor=[0, 1, 0], helper=[0, 0, 1]))
    assert [(outing.helper, outing.serve) for outing in crew.outings] == [(1, ("c",)), (0, ("b",))]
    assert "do not allow driver_loops" in planned(lone, driver_loops=False)
    assert "more than the driver can carry" in planned(lone, max_outing=4)
    assert "parked_at must have a stop" in planned(lone._replace(parked_at=[0, 3, 0]))


def test_a_released_plugin_sees_a_stop_on_a_loop_as_the_drivers():
    book = rulebook_for(Problem(three(), "reroute", driver_loops=True, park=20))
    assignment = book.with_meetings(
        Assignment(np.arange(3), np.zeros(3, int), np.arange(3), parked_at=np.zeros(3, int))
    )
    assert [part.tolist() for part in (*assignment, assignment.parked_at)] == [[0, 1, 2], [0, 0, 0], [0, 0, 0]]
    state = book.new_state(assignment, np.random.default_rng(0))
    assert (tk.helper_of(state, 1), tk.is_free(state, 1), tk.anchor_of(state, 1)) == (0, True, 1)
    assert tk.outing_of(state, 1) == tk.next_outing(state, tk.NOWHERE) == tk.NOWHERE
    assert (tk.loop_of(state, 2), tk.next_in_loop(state, 1), tk.parked_at(state, 2)) == (1, 2, 0)
    assert (tk.loop_of(state, 0), tk.next_in_loop(state, 2), tk.parked_at(state, 0)) == (tk.NOWHERE, tk.NOWHERE, 0)


def test_without_the_term_the_loop_edits_decline_and_their_operators_stay_out():
    book = rulebook_for(Problem(three(), "reroute", park=20))
    state = book.new_state(book.baseline(), np.random.default_rng(0))
    assert not (tk.join_loop(state, 1, 0, True) or tk.start_loop(state, 1, 0) or tk.leave_loop(state, 1))
    for loops in False, True:
        result = solve(three(), rule="reroute", park=20, driver_loops=loops, iterations=30)
        assert ("walk-over" in result.operators) == ("walk-over" in result.plan.run["operators"]) == loops


def test_the_helper_is_compared_with_a_driver_who_walks():
    for seed in 1, 2, 7:
        instance, terms = case(seed, 4)
        result = solve(instance, "lookahead", rule="reroute", driver_loops=True, **terms)
        best = exact(instance, 0, terms)
        assert (result.alone_lateness, result.alone) == pytest.approx(best, abs=1e-6), seed
        assert best < exact(instance, 0, terms, loops=False), seed


def test_there_is_a_day_alone_if_loops_reach_the_stops_with_no_parking():
    instance = three(park=[np.nan, math.inf, np.nan])
    assert solve(instance, rule="reroute", iterations=20).alone is None
    assert solve(instance, rule="reroute", driver_loops=True, iterations=20).alone == 10 + 4 + 9 + 2 + 4 + 10
    with pytest.raises(InputError, match="no plan was found that serves every stop within"):
        solve(instance, rule="reroute", helpers=0, driver_loops=True, max_walk=3, iterations=20)


@pytest.mark.parametrize("helpers", [0, 1])
@pytest.mark.sampled(every=2)
def test_a_plan_with_loops_is_held_exactly_as_a_start(helpers):
    @method(time_limit=None)
    def nothing(run, parameters):
        assert run.rank_of(run.start) == pytest.approx((start.lateness, start.makespan))

    for seed in range(1, 7):
        instance, terms = case(seed, 8)
        terms |= {"rule": "reroute", "helpers": helpers, "driver_loops": True, "max_walk": None, "max_outing": None}
        start = solve(instance, iterations=10, **terms).plan
        assert check(instance, solve(instance, "nothing", plugins=[nothing], start=start, **terms).plan)
