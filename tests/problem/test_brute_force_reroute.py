"""The brute force and the checker were written apart from each other, and each is held against the other."""

import csv
import random
import re

import numpy as np
import pytest

from tests.brute_force_reroute import optimal_plan, optimum
from tests.reports.plans import any_plan, tangled, three
from tests.support import SHARED, needs_reference
from vrpwh_meta import Instance, check


def test_optima_that_can_be_seen_by_eye():
    assert optimum(three(), helpers=0) == (0, 51)
    assert optimum(three()) == (0, 30)
    assert optimum(three(load=[1, 3, 1]), carry_load=2) == (0, 42)
    # By way of a the truck is at b at 3. It comes back to a through the depot.
    slow = [[0, 1, 50, 50], [1, 0, 2, 3], [1, 9, 0, 9], [1, 9, 9, 0]]
    assert optimum(three(drive=slow, windows=[[], [(0, 1)], []]), helpers=0) == (2, 22)


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_is_a_legal_plan_and_no_other_is_better(seed):
    helpers = 1 + seed // 8
    instance, dice = tangled(seed, 4 if helpers == 1 else 3), random.Random(seed)
    terms = {"helpers": helpers, "carry": dice.choice([None, 1, 2]), "handover": dice.choice([0, 3])}
    terms["carry_load"] = dice.choice([None, 3])
    best = optimal_plan(instance, **terms)
    assert check(instance, best).faults == ()
    timelines = list(filter(None, (check(instance, any_plan(instance, dice, **terms)).timeline for _ in range(300))))
    assert min((timeline.lateness, timeline.makespan) for timeline in timelines) >= (best.lateness, best.makespan)


@needs_reference
@pytest.mark.parametrize("number", range(3))
def test_the_proven_optima_of_the_drone_benchmark(number):
    rows = csv.DictReader((SHARED / "tspd" / "optima.csv").read_text().splitlines())
    row = [row for row in rows if row["instance"].endswith("-n6")][number]
    text = (SHARED / "tspd" / "small" / f"{row['instance']}.txt").read_text()
    truck, drone, _, *rest = re.sub(r"/\*.*?\*/", "", text).split()
    points = np.array(rest).reshape(-1, 3)[:, :2].astype(float)
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    instance = Instance(service=[0] * 5, drive=float(truck) * lengths, walk=float(drone) * lengths)
    assert optimum(instance, carry=1) == pytest.approx((0, float(row["optimum"])))
