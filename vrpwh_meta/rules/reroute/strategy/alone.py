"""The best order found with no helper and no constraints, which the helper's saving is measured from."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from vrpwh_meta.rules.reroute.rulebook import Reroute
from vrpwh_meta.rules.reroute.tours.shortest import begin_tour, kick, order_of
from vrpwh_meta.rules.reroute.tours.timed import anneal, begin_timed_tour
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.run import Run
from vrpwh_meta.support import clock
from vrpwh_meta.support.dice import new_dice

TOUR_SHARE, WINDOWS_SHARE = 0.06, 0.08  # Of the time left.
FULL_SIZE = 50  # Stops. Fewer need less effort for each, and ten times as many get no more off the clock.


class Effort(NamedTuple):
    """Steps for each stop, at most under a time limit and otherwise, and steps between looks at the clock."""

    most: int
    off_the_clock: int
    per_call: int


KICKS, TRIALS = Effort(1000, 40, 100), Effort(100_000, 5000, 5000)


def before_the_method(run: Run) -> None:
    """Find the tour that the seeds are built on."""
    rule = _rulebook(run)
    rule.tour = min(rule.tour, _find_alone(rule, run), key=rule.unconstrained_rank)
    _note_alone(run, rule.tour)


def after_the_method(run: Run) -> None:
    """The search may have hit on a better order than the tour's, and that is not the helper's doing."""
    rule = _rulebook(run)
    if run.best.helper.any() and not run.problem.needs_a_helper:
        _note_alone(run, min(rule.tour, _without_the_helpers(rule, run), key=rule.unconstrained_rank))


def _rulebook(run: Run) -> Reroute:
    assert isinstance(run.rule, Reroute)
    return run.rule


def _note_alone(run: Run, tour: Assignment) -> None:
    rank = Rank(*run.consider(tour))
    # With stops that only a longer walk reaches there is no such day, and the baseline is the yardstick.
    run.alone = rank if rank.makespan < _rulebook(run).ways.no_way else Rank(0.0, run.problem.baseline)


def _find_alone(rule: Reroute, run: Run) -> Assignment:
    """The shortest tour, and if that is late or has to wait, the best that annealing makes of it."""
    # With nothing for a helper to do, this is the whole problem.
    boost = 1 if rule.eligible.any() else 8
    tour = begin_tour(rule.legs, new_dice(run.rng))
    for spent in _steps(run, TOUR_SHARE * (1 if rule.timed else boost), KICKS):
        kick(tour, KICKS.per_call, 0.7 * 0.07**spent)
    shortest = rule.unaided(order_of(tour.best))
    if not rule.timed or rule.punctual(shortest):
        return shortest
    closes = [own[-1][1] if own else math.inf for own in rule.problem.instance.windows or [()] * rule.count]
    by_deadline = order_of(tour.best)[np.argsort(np.array(closes)[order_of(tour.best)], kind="stable")]
    share = boost * WINDOWS_SHARE
    found = [shortest, _annealed(rule, run, order_of(tour.best), share / 2, 0.05)]
    start = by_deadline if rule.rank(found[-1]).lateness else found[-1].order
    found.append(_annealed(rule, run, start, share / 2, 0.3 if start is by_deadline else 0.1))
    return min(found, key=rule.unconstrained_rank)


def _without_the_helpers(rule: Reroute, run: Run) -> Assignment:
    """The best plan's own order, with the driver serving all that the truck can reach, after a descent."""
    order = rule.driven_order(run.best)
    descended = order_of(begin_tour(rule.legs, new_dice(run.rng), order).best)
    return min(rule.unaided(order), rule.unaided(descended), key=rule.unconstrained_rank)


def _annealed(rule: Reroute, run: Run, order: Any, share: float, heat: float) -> Assignment:
    state = rule.new_state(rule.unaided(order), run.rng)
    tour = begin_timed_tour(state, order)
    for spent in _steps(run, share, TRIALS):
        anneal(state, tour, TRIALS.per_call, rule.scale * heat * (0.005 / heat) ** spent, 0.3 * 100**spent)
    return rule.unaided(tour.best)


def _steps(run: Run, share: float, effort: Effort) -> Iterator[float]:
    """How much of a phase is spent, before each call. A target or a limit on iterations does not cut it short."""
    began, seconds, stops = clock.now(), share * run.seconds_left(), run.rule.count
    wanted = effort.most * stops if seconds < math.inf else effort.off_the_clock * min(stops, 10 * FULL_SIZE)
    calls = math.ceil(wanted * min(1, stops / FULL_SIZE) / effort.per_call)
    for call in range(calls):
        spent = max((call + 1) / calls, (clock.now() - began) / seconds if seconds > 0 else math.inf)
        if spent > 1 or run.halted():
            return
        yield spent
