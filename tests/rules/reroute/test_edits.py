"""Edits that look for something, on routes that can be checked by eye."""

import numpy as np
import pytest

from vrpwh_meta import Instance
from vrpwh_meta import toolkit as tk
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.rules.reroute.costs.balancing import rebalance
from vrpwh_meta.search.rulebook import rulebook_for
from vrpwh_meta.search.state import kernels_of


def driven(drive, service=None, **terms):
    """A state in which the driver serves every stop in the listed order. Walks take no time."""
    service = np.zeros(len(drive) - 1) if service is None else service
    book = rulebook_for(Problem(Instance(service=service, drive=drive, walk=0 * drive), "reroute", **terms))
    state = book.new_state(book.baseline(), np.random.default_rng(0))
    state["totals"]["reach"] = np.inf
    return book, state


@pytest.mark.parametrize("seed", range(10))
def test_a_refit_with_no_noise_finds_the_best_place(seed):
    points = np.random.default_rng(seed).uniform(0, 10, (9, 2))
    drive = np.linalg.norm(points[:, None] - points, axis=2)
    _, state = driven(drive)
    stop = seed % 8
    tk.refit_groups(state, stop, 1, 0.0)
    others = [place for place in range(1, 9) if place != stop + 1]
    tours = ([0, *others[:gap], stop + 1, *others[gap:], 0] for gap in range(8))
    assert tk.cost(state) == pytest.approx(min(drive[tour[:-1], tour[1:]].sum() for tour in tours))


def test_a_driver_who_would_wait_serves_the_stops_beside_the_group():
    book, state = driven(1 - np.eye(7), service=[10, 10, 10, 10, 10, 50], carry=1)
    kernels_of(state).assign(state, 5, 2, 1)
    assert tk.cost(state) == 74
    rebalance(state)
    assert book.build(book.current(state)).makespan == tk.cost(state) == 5 * 10 + 6  # Nothing but the driver's work.


def test_the_state_lends_numba_its_own_memory():
    _, state = driven(1 - np.eye(3))
    assert np.shares_memory(np.asarray(state.data), state["lists"])
    assert state.data.nbytes == state.nbytes


def test_a_stop_with_no_neighbor_in_the_plan_can_go_to_a_helper():
    instance = Instance(service=[1, 1], drive=50 * (1 - np.eye(3)), walk=1 - np.eye(3))
    book = rulebook_for(Problem(instance, "reroute"))
    state = book.new_state(book.baseline(), np.random.default_rng(0))
    tk.remove(state, 1)
    assert tk.cheapest_join(state, 0, 0.0) == (tk.NOWHERE, 0, 0)  # There is no group to join.
    for stop in 0, 1:
        tk.insert(state, stop, 0.0, 0.1)
    assert tk.cost(state) == 5
