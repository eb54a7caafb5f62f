import itertools

import numpy as np
import pytest

from tests.support import awkward
from vrpwh_meta import Assignment, Outing, Plan, check
from vrpwh_meta.problem.problem import Problem
from vrpwh_meta.search.rulebook import rulebook_for


def build(problem, assignment):
    return rulebook_for(problem).build(assignment)


def random_assignment(instance, helpers, carry, rng):
    count = len(instance)
    anchor, helper = np.arange(count), np.zeros(count, np.int64)
    anchors = np.flatnonzero(~instance.eligible | (rng.random(count) < 0.3) | (anchor == rng.integers(count)))
    for stop in np.setdiff1d(anchor, anchors):
        trip = rng.choice(anchors), rng.integers(1, helpers + 1)
        if np.count_nonzero((anchor == trip[0]) & (helper == trip[1])) < (carry or count):
            anchor[stop], helper[stop] = trip
    return Assignment(anchor, helper)


@pytest.mark.parametrize(("helpers", "carry"), list(itertools.product((1, 2, 3), (None, 1, 2))))
def test_any_assignment_becomes_a_legal_plan_and_drop_off_is_never_worse(helpers, carry):
    for seed in range(60):
        instance = awkward(seed, 1 + seed % 14)
        assignment = random_assignment(instance, helpers, carry, np.random.default_rng(seed))
        parked, moving = (
            build(Problem(instance, rule, helpers, carry=carry), assignment) for rule in ("round-trip", "drop-off")
        )
        assert check(instance, parked).faults == check(instance, moving).faults == ()
        assert moving.makespan <= parked.makespan + 1e-9


@pytest.mark.parametrize("seed", range(30))
def test_drop_off_meeting_points_are_the_best_of_all_cuts(seed):
    instance = awkward(seed, 6)
    helper = (np.random.default_rng(seed).random(6) < 0.5) * instance.eligible.astype(np.int64)
    names = [None, *instance.ids, None]

    def replayed(cuts):
        edges = [0, *(point for point in range(1, 8) if cuts[point - 1]), 8]
        stretches = [
            (first, end - 1, [p for p in range(first, end) if 1 <= p <= 6]) for first, end in itertools.pairwise(edges)
        ]
        outings = [
            Outing(1, names[a], tuple(names[p] for p in inside if helper[p - 1]), names[b])
            for a, b, inside in stretches
        ]
        driver = tuple(np.array(instance.ids)[helper == 0])
        plan = Plan(rule="drop-off", driver=driver, outings=tuple(outing for outing in outings if outing.serve))
        return check(instance, plan).timeline.makespan

    built = build(Problem(instance, "drop-off"), Assignment(np.arange(6), helper))
    assert built.makespan == pytest.approx(min(map(replayed, itertools.product((0, 1), repeat=7))))
