"""The best order that can be found with no helper, which the helper's saving is measured from."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from vrpwh_meta.rules.reroute.timed_tours import anneal, begin_timed_tour
from vrpwh_meta.rules.reroute.tours import begin_tour, kick, order_of
from vrpwh_meta.rules.reroute.ways import Ways
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.run import Run
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import Floats
from vrpwh_meta.support.dice import new_dice

if TYPE_CHECKING:
    from vrpwh_meta.rules.reroute.rulebook import Reroute

TOUR_SHARE, WINDOWS_SHARE = 0.06, 0.08  # Of the time left.
KICKS_PER_CALL, TRIALS_PER_CALL = 100, 5000
# Per stop, on the clock and off it. A tiny instance needs fewer, in proportion to its size.
MOST_KICKS, KICKS_OFF_THE_CLOCK = 1000, 40
MOST_TRIALS, TRIALS_OFF_THE_CLOCK = 100_000, 5000
FULL_SIZE = 50


def find_alone(rule: Reroute, run: Run) -> Assignment:
    """The shortest tour, and if that is late or has to wait, the best that annealing makes of it."""
    # With nothing for a helper to do, this is the whole problem.
    boost = 1 if rule.eligible.any() else 8
    tour = begin_tour(_ring_times(rule.ways), new_dice(run.rng))
    for _ in _steps(
        run, boost * TOUR_SHARE / (boost if rule.timed else 1), MOST_KICKS, KICKS_OFF_THE_CLOCK, KICKS_PER_CALL
    ):
        kick(tour, KICKS_PER_CALL)
    shortest = rule.unaided(order_of(tour))
    if not rule.timed or rule.punctual(shortest):
        return shortest
    closes = [own[-1][1] if own else math.inf for own in rule.problem.instance.windows or ()]
    by_deadline = order_of(tour)[np.argsort(np.array(closes)[order_of(tour)], kind="stable")]
    share = boost * WINDOWS_SHARE
    found = [shortest, _annealed(rule, run, order_of(tour), share / 2, 0.05)]
    start = by_deadline if rule.rank(found[-1]).lateness else found[-1].order
    found.append(_annealed(rule, run, start, share / 2, 0.3 if start is by_deadline else 0.1))
    return min(found, key=rule.rank)


def _annealed(rule: Reroute, run: Run, order: Any, share: float, heat: float) -> Assignment:
    state = rule.new_state(rule.unaided(order), run.rng)
    tour = begin_timed_tour(state, order)
    for spent in _steps(run, share, MOST_TRIALS, TRIALS_OFF_THE_CLOCK, TRIALS_PER_CALL):
        anneal(state, tour, TRIALS_PER_CALL, rule.scale * heat * (0.005 / heat) ** spent, 0.3 * 100**spent)
    return rule.unaided(tour.best)


def _steps(run: Run, share: float, most: int, off_the_clock: int, per_call: int) -> Iterator[float]:
    """How much of a phase is spent, before each call. A target or a limit on iterations does not cut it short."""
    began, seconds, stops = clock.now(), share * run.seconds_left(), run.rule.count
    calls = math.ceil((most if seconds < math.inf else off_the_clock) * stops * min(1, stops / FULL_SIZE) / per_call)
    for call in range(calls):
        spent = max((call + 1) / calls, (clock.now() - began) / seconds if seconds > 0 else math.inf)
        if spent > 1 or run.halted():
            return
        yield spent


def _ring_times(ways: Ways) -> Floats:
    """The stops and then the depot, which is left as the start and entered as the end."""
    depot = len(ways.drop)
    return ways.drive[np.ix_(np.append(ways.pick_up, depot), np.append(ways.drop, ways.home))]
