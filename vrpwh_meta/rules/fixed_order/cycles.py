"""The search that `auto` runs under a fixed order, and its smaller problems on the side."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from vrpwh_meta.rules.fixed_order.crew_bound import crew_bound
from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.cooling import Cooling
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.search import Search
from vrpwh_meta.search.strategy import strategy_of
from vrpwh_meta.search.wheels import AlnsParameters, Wheels

PROVE_FIRST_UP_TO = 500  # Stops. On a longer route a good plan comes sooner from the search.

# Cycles start short and grow, so that there is a good plan early whatever the limit.
FIRST_CYCLE, STOPS_PER_ITERATION = 15, 30  # Its iterations, or on a long route its share of the stops.
GROWTH, LONGEST_CYCLE = 1.4, 16  # Each against the one before, and the longest against the first.
STOPS_PER_STRIDE = 300  # A crossover looks at every stop, so on a long route it comes less often.
SNAPSHOTS = 20  # Solutions that are remembered from the colder half of a cycle.

Remember = Callable[[Assignment], None] | None


def seed_and_bound(run: Run, parameters: AlnsParameters) -> None:
    """Offer the heuristics' plans, and bound a problem for which no proof is near."""
    run.seeds(parameters.initial)
    if run.problem.helpers > 1 or run.rule.count > PROVE_FIRST_UP_TO:
        run.prove(crew_bound(run.problem))


def solve_aside(run: Run, parameters: AlnsParameters, share: float, **narrower: Any) -> None:
    """Give a share of the time to `auto` on narrower terms, whose plans are legal here too."""
    if not run.done():
        aside = run.side_run(replace(run.problem, **narrower), share)
        strategy_of(aside).auto(aside, parameters)
        run.offer(aside.best)


def cycles(run: Run, parameters: AlnsParameters, remember: Remember = None) -> Iterator[int]:
    """Cool in growing cycles of ALNS until the run is done, and give each cycle's number when it ends."""
    if run.done():
        return
    wheels, first = Wheels(run, parameters), max(FIRST_CYCLE, run.rule.count // STOPS_PER_ITERATION)
    for number in count():
        _cool(run, parameters, wheels, remember, round(first * min(GROWTH ** min(number, 99), LONGEST_CYCLE)))
        yield number
        if run.done():
            return


def _cool(run: Run, parameters: AlnsParameters, wheels: Wheels, remember: Remember, iterations: int) -> None:
    """One cycle of ALNS from the best plan. Wherever the search passes through something better, the plan takes it."""
    elite, search = Search(run), Search(run)
    crossovers, stride = run.operators("crossover"), math.ceil(run.rule.count / STOPS_PER_STRIDE)
    for step, temperature in enumerate(Cooling(run, parameters).once(iterations, share=0.97), start=1):
        wheels.step(search, temperature)
        if step % stride == 0:
            for crossover in crossovers:
                elite.cross(crossover, search.current)
        if remember is not None and 2 * step > iterations and step % math.ceil(iterations / 2 / SNAPSHOTS) == 0:
            remember(search.current)
    for crossover in crossovers:
        elite.cross(crossover, search.best)
    run.offer(search.best)
