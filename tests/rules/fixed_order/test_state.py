"""Incremental costs, undo and the saved best, against full rebuilds."""

import itertools

import numpy as np
import pytest

from tests.support import RULES, awkward
from vrpwh_meta import toolkit as tk
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.rulebook import rulebook_for


def state_of(instance, rule="round-trip", helpers=1, carry=None):
    book = rulebook_for(Problem(instance, rule, helpers, carry=carry))
    return book.new_state(book.baseline(), np.random.default_rng(0))


def cost_of_the_stretches_held(instance, state):
    """Under drop-off: the makespan with the state's own meeting points, from the formula alone."""
    firsts = [stop for stop in range(len(instance)) if tk.anchor_of(state, stop) == stop]
    helper, lag, total = state.slots["helper"], instance.walk - instance.drive, instance.drive.sum()
    for first, end in itertools.pairwise([*firsts, len(instance)]):
        loads = np.bincount(helper[first:end], instance.service[first:end], 2)
        ends = min(lag[0], 0) * (first == 0) + min(lag[-1], 0) * (end == len(instance))
        total += max(loads[0], loads[1:].max() + lag[first + 1 : end].sum() + ends)
    return total


@pytest.mark.parametrize(
    ("rule", "helpers", "carry", "closed"), list(itertools.product(RULES, (1, 2, 3), (None, 2), (0, 1)))
)
@pytest.mark.sampled(every=5)
def test_every_edit_is_costed_exactly_and_can_be_undone(rule, helpers, carry, closed):
    for seed in range(4):
        instance, rng = awkward(seed, 6 + 6 * seed, closed), np.random.default_rng(seed)
        book, state = (
            rulebook_for(Problem(instance, rule, helpers, carry=carry)),
            state_of(instance, rule, helpers, carry),
        )
        kept, least = (book.current(state), tk.cost(state)), tk.cost(state)
        for _ in range(150):
            stop, other = rng.integers(len(instance), size=2).tolist()
            edit = rng.choice([tk.join, tk.join, tk.exchange, lambda state, stop, _: tk.release(state, stop)])
            edit(state, stop, other)
            running, rebuilt = tk.cost(state), book.rank(book.current(state)).makespan
            assert book.fault_in(book.current(state)) is None
            assert running == pytest.approx(
                rebuilt if rule == "round-trip" else cost_of_the_stretches_held(instance, state)
            )
            assert rebuilt <= running + 1e-9
            if rng.random() < 0.3:
                tk.undo(state)
                assert (len(book.current(state).differences(kept[0])), tk.cost(state)) == (0, kept[1])
            elif rng.random() < 0.6:
                tk.keep(state)
                kept, least = (book.current(state), tk.cost(state)), min(least, running)
        assert book.rank(book.best(state)).makespan <= least + 1e-6


@pytest.mark.parametrize(("rule", "helpers"), list(itertools.product(RULES, (1, 2))))
def test_cheapest_join_predicts_the_best_of_all_joins(rule, helpers):
    for seed in range(10):
        state = state_of(awkward(seed, 9), rule, helpers, 2)
        for stop in filter(lambda stop: tk.is_free(state, stop), range(9)):
            before, changes = tk.cost(state), [0.0]
            other, predicted, _ = tk.cheapest_join(state, stop, 0.0)
            for candidate in range(9):
                tk.join(state, stop, candidate)
                changes.append(tk.cost(state) - before)
                tk.undo(state)
            assert predicted == pytest.approx(min(changes), abs=1e-9)
            if other != tk.NOWHERE:
                tk.join(state, stop, other)
                tk.keep(state)
                assert tk.cost(state) - before == pytest.approx(predicted, abs=1e-9)


def test_a_longer_stop_takes_over_as_anchor(five):
    state = state_of(five)
    tk.join(state, 2, 1)
    assert (tk.anchor_of(state, 1), tk.helper_of(state, 1), tk.cost(state)) == (2, 1, 34)


def test_the_toolkit_refuses_what_would_corrupt_the_state(five):
    state = state_of(five, "round-trip", 1, 1)
    for stop in -1, 5:
        with pytest.raises(IndexError):
            tk.join(state, 0, stop)
    tk.assign(state, 3, 2, 1)
    for stop, anchor, helper in (4, 2, 1), (4, 4, 1), (4, 0, 2):
        with pytest.raises(ValueError, match="infeasible"):
            tk.assign(state, stop, anchor, helper)
