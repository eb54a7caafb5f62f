"""The best order found with no helper and no constraints, which the helper's saving is measured from."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from vrpwh_meta.rules.reroute.rulebook import Reroute
from vrpwh_meta.rules.reroute.tours.shortest import begin_tour, kick, order_of
from vrpwh_meta.rules.reroute.tours.timed import anneal, begin_timed_tour
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.cooling import Cooling
from vrpwh_meta.search.dice import new_dice
from vrpwh_meta.search.rank import Rank
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.search import Search
from vrpwh_meta.search.stop import AnyOf, IterationLimit, TimeLimit
from vrpwh_meta.search.wheels import AlnsParameters, Wheels
from vrpwh_meta.support import clock
from vrpwh_meta.support.arrays import Ints

TOUR_SHARE, WINDOWS_SHARE, LOOPS_SHARE = 0.06, 0.08, 0.14  # Of the time left.
FULL_SIZE = 50  # Stops. Fewer need less effort for each, and ten times as many get no more off the clock.


class Stepping(NamedTuple):
    """Steps for each stop, at most under a time limit and otherwise, and steps between looks at the clock."""

    most: int
    off_the_clock: int
    per_call: int


KICKS, TRIALS = Stepping(1000, 40, 100), Stepping(100_000, 5000, 5000)
LOOP_ITERATIONS = Stepping(10, 1, 1)
# The search for a lone driver's loops. It is the same whatever the run's own method and plugins are.
LOOP_SEARCH: dict[str, Any] = {
    "moves": ("walk-over", "park-elsewhere", "park-here", "refit", "reinsert"),
    "destroys": ("strings",),
    "repairs": ("cheapest-insertion",),
}


def before_the_method(run: Run) -> None:
    """Find the tour that the seeds are built on."""
    rule = _rulebook(run)
    rule.tour = min(rule.tour, _find_alone(rule, run), key=rule.unconstrained_rank)
    rule.lone_day = rule.tour
    # Without helpers, the method itself is that search.
    if run.problem.driver_loops and run.problem.helpers and run.reports_alone and not rule.tour.helper.any():
        rule.lone_day = _with_loops(run, rule.tour)
    _note_alone(run, rule.lone_day)


def after_the_method(run: Run) -> None:
    """The search may have hit on a better order than the tour's, and that is not the helper's doing."""
    rule = _rulebook(run)
    if run.best.helper.any() and not run.problem.needs_a_helper:
        _note_alone(run, min(rule.lone_day, _without_the_helpers(rule, run), key=rule.unconstrained_rank))


def _rulebook(run: Run) -> Reroute:
    assert isinstance(run.rule, Reroute)
    return run.rule


def _note_alone(run: Run, tour: Assignment) -> None:
    rank = Rank(*run.consider(tour))
    # With stops that only a longer walk reaches there is no such day, and the baseline is the yardstick.
    run.alone = (
        rank if max(rank.makespan, rank.lateness) < _rulebook(run).ways.no_way else Rank(0.0, run.problem.baseline)
    )


def _find_alone(rule: Reroute, run: Run) -> Assignment:
    """The shortest tour, and if that is late or has to wait, the best that annealing makes of it."""
    # With nothing to do on foot, this is the whole problem.
    boost = 1 if rule.eligible.any() or rule.walkable.any() else 8
    tour = begin_tour(rule.legs, new_dice(run.rng))
    for spent in _steps(run, TOUR_SHARE * (1 if rule.timed else boost), KICKS, lambda: order_of(tour.best)):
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


def _with_loops(run: Run, start: Assignment) -> Assignment:
    """One cooling of a lone driver's day, in which the order and the loops change together."""
    parameters = AlnsParameters(**AlnsParameters.defaults(run.problem.rule) | LOOP_SEARCH)
    seconds = LOOPS_SHARE * run.seconds_left()
    stops = max(FULL_SIZE, run.rule.count)
    if seconds < math.inf:
        stop = AnyOf(TimeLimit(max(seconds, 1e-9)), IterationLimit(LOOP_ITERATIONS.most * stops))
    else:
        stop = AnyOf(IterationLimit(LOOP_ITERATIONS.off_the_clock * min(stops, 10 * FULL_SIZE)))
    lone = Run(
        replace(run.problem, helpers=0),
        seed=int(run.rng.integers(2**63)),
        stop=stop,
        operators=run.parts,
        parameters=parameters,
        start=start,
        halt=lambda _: run.halted(),
    )
    search = Search(lone)
    wheels = Wheels(lone, parameters)
    for temperature in Cooling(lone, parameters):
        wheels.step(search, temperature)
    return lone.best


def _without_the_helpers(rule: Reroute, run: Run) -> Assignment:
    """The best plan's own order, with the driver serving all that the truck can reach, after a descent."""
    order = rule.driven_order(run.best)
    descended = order_of(begin_tour(rule.legs, new_dice(run.rng), order).best)
    return min(rule.unaided(order), rule.unaided(descended), key=rule.unconstrained_rank)


def _annealed(rule: Reroute, run: Run, order: Any, share: float, heat: float) -> Assignment:
    state = rule.new_state(rule.unaided(order), run.rng)
    tour = begin_timed_tour(state, order)
    for spent in _steps(run, share, TRIALS, lambda: tour.best):
        anneal(state, tour, TRIALS.per_call, rule.scale * heat * (0.005 / heat) ** spent, 0.3 * 100**spent)
    return rule.unaided(tour.best)


def _steps(run: Run, share: float, effort: Stepping, best_order: Callable[[], Ints]) -> Iterator[float]:
    """How much of a phase is spent, before each call. A target or a limit on iterations does not cut it short.

    On the clock, the run is offered the best order at ever longer intervals, so that its history is true.
    """
    began, seconds, stops = clock.now(), share * run.seconds_left(), run.rule.count
    wanted = effort.most * stops if seconds < math.inf else effort.off_the_clock * min(stops, 10 * FULL_SIZE)
    calls = math.ceil(wanted * min(1, stops / FULL_SIZE) / effort.per_call)
    for call in range(calls):
        spent = max((call + 1) / calls, (clock.now() - began) / seconds if seconds > 0 else math.inf)
        if spent > 1 or run.halted():
            return
        if seconds < math.inf and call.bit_count() <= 1:
            run.consider(_rulebook(run).unaided(best_order()))
        yield spent
