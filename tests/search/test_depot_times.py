"""The toolkit's times to and from the depot, against sums that can be checked by eye."""

import numpy as np
import pytest

from vrpwh_meta import Instance
from vrpwh_meta import toolkit as tk
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.rulebook import rulebook_for


def times_of(instance, rule, function):
    book = rulebook_for(Problem(instance, rule))
    state = book.new_state(book.baseline(), np.random.default_rng(0))
    return [[function(state, stop, back) for stop in range(len(instance))] for back in (False, True)]


@pytest.mark.parametrize("rule", ["round-trip", "drop-off"])
@pytest.mark.parametrize(("closed", "walks"), [(False, [[10, 30], [60, 40]]), (True, [[10, 30], [10, 30]])])
def test_a_fixed_order_follows_the_route(rule, closed, walks):
    instance = Instance(service=[50, 50], drive=[1, 2, 4], walk=[10, 20, 40], closed=closed)
    assert times_of(instance, rule, tk.depot_drive_time) == [[1, 3], [6, 4]]
    assert times_of(instance, rule, tk.depot_walk_time) == walks


def test_a_free_order_takes_the_quickest_drive_and_ends_at_the_end_depot():
    drive = np.array([[0, 1, 9, 9], [9, 0, 2, 4], [9, 9, 0, 3], [9, 9, 9, 0]])
    instance = Instance(service=[50, 50], drive=drive, walk=10 * drive)
    assert times_of(instance, "reroute", tk.depot_drive_time) == [[1, 3], [4, 3]]
    assert times_of(instance, "reroute", tk.depot_walk_time) == [[10, 90], [40, 30]]
