"""Running costs, undo and the saved best, against the checker's replay of the plan that a state stands for."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from tests.support import tangled
from vrpwh_meta import check
from vrpwh_meta import toolkit as tk
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.rulebook import rulebook_for
from vrpwh_meta.search.state import kernels_of

EDITS = [
    lambda rule, state, stop, other, coin: rule.join(state, stop, other),
    lambda rule, state, stop, other, coin: rule.exchange(state, stop, other),
    lambda rule, state, stop, other, coin: rule.release(state, stop),
    lambda rule, state, stop, other, coin: rule.remove(state, stop),
    lambda rule, state, stop, other, coin: tk.is_eligible(state, stop) and rule.assign(state, stop, other, 1),
    lambda rule, state, stop, other, coin: rule.insert(state, stop, 0.3, 0.1),
    lambda rule, state, stop, other, coin: rule.put_beside(state, stop, other, coin),
    lambda rule, state, stop, other, coin: rule.reverse(state, stop, other),
    lambda rule, state, stop, other, coin: rule.swap_tails(state, stop, other),
    lambda rule, state, stop, other, coin: rule.split_group(state, stop, other),
    lambda rule, state, stop, other, coin: rule.merge_groups(state, stop, coin),
    lambda rule, state, stop, other, coin: rule.move_groups(state, stop, 2, other, coin),
    lambda rule, state, stop, other, coin: rule.refit_groups(state, stop, 1 + other % 3, 0.5),
    lambda rule, state, stop, other, coin: rule.reverse_groups(state, stop, other),
    lambda rule, state, stop, other, coin: rule.meet(state, stop, other - 1, coin),
    lambda rule, state, stop, other, coin: rule.inherit(state, stop, 3),
]
TERMS = [{}, {"carry": 1}, {"carry": 3, "handover": 1.5, "carry_load": 5}]


def replayed(book, assignment):
    plan = replace(book.build(assignment), makespan=None, lateness=None)
    verdict = check(book.problem.instance, plan)
    assert verdict.faults == ()
    return pytest.approx((verdict.timeline.lateness, verdict.timeline.makespan), abs=1e-6)


@pytest.mark.parametrize(("helpers", "terms", "windows"), list(itertools.product((1, 2, 3), TERMS, (0, 2))))
@pytest.mark.sampled(every=2)
def test_every_edit_costs_what_its_plan_does_and_can_be_undone(helpers, terms, windows):
    for seed in range(4):
        instance, rng = tangled(seed, 3 + 3 * seed, windows=windows), np.random.default_rng(seed)
        book = rulebook_for(Problem(instance, "reroute", helpers, **terms))
        state = book.new_state(book.baseline(), rng)
        book.introduce(state, book.construct("neighbor-expansion", bool))
        state["totals"]["reach"], rule = np.inf, kernels_of(state)
        kept = book.current(state), book.current_rank(state)
        least = kept[1]
        for _ in range(40):
            for edit in rng.choice(EDITS, 3):
                edit(rule, state, *rng.integers(len(instance), size=2).tolist(), bool(rng.integers(2)))
            assert book.current_rank(state) == replayed(book, book.current(state))
            if rng.random() < 0.3:
                rule.undo(state)
                assert np.array_equal(book.current(state).meetings, kept[0].meetings)
                assert book.current_rank(state) == kept[1]
            else:
                rule.keep(state)
                kept = book.current(state), book.current_rank(state)
                least = min(least, kept[1])
        assert least == replayed(book, book.best(state))


def test_endless_edits_without_a_costing_do_not_run_out_of_blocks():
    book = rulebook_for(Problem(replace(tangled(0, 3), eligible=None), "reroute", carry=1))
    state = book.new_state(book.baseline(), np.random.default_rng(0))
    for turn in range(6000):
        kernels_of(state).assign(state, turn % 3, (turn + 1) % 3, 1)
    assert book.current_rank(state) == replayed(book, book.current(state))
