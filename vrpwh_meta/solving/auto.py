"""The default method: exact where that is quick, search where it is not, and each feeding the other."""

import math
from dataclasses import replace
from itertools import count
from typing import Any

from pydantic import Field

from vrpwh_meta.exact.crew_bound import crew_bound
from vrpwh_meta.exact.drop_off import solve_drop_off
from vrpwh_meta.exact.round_trips import GroupSolver
from vrpwh_meta.search import state as states
from vrpwh_meta.search.alns import AlnsParameters, Wheels
from vrpwh_meta.search.constructive import seeds
from vrpwh_meta.search.cooling import cycle
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Names
from vrpwh_meta.search.run import Run

# Rough costs on a current core. They only decide what is worth starting: every phase also watches the clock.
LP_SECONDS_AT_1000_STOPS = 0.03  # It grows with the power 1.5.
SECONDS_PER_COLUMN = 6e-5  # Of an integer program.

PROVE_FIRST_UP_TO = 500  # Stops. On a longer route a good plan comes sooner from the search.
FIRST_COLUMNS, MOST_COLUMNS, COLUMNS_OFF_THE_CLOCK = 1500, 40_000, 3000

# Cycles start short and grow, so that there is a good plan early whatever the limit.
FIRST_CYCLE, STOPS_PER_ITERATION = 15, 30  # Its iterations, or on a long route its share of the stops.
GROWTH, LONGEST_CYCLE = 1.4, 16  # Each against the one before, and the longest against the first.
STOPS_PER_STRIDE = 300  # A crossover looks at every stop, so on a long route it comes less often.

SNAPSHOTS = 20  # Solutions whose groups are kept from the colder half of a cycle.
RECOMBINE_EVERY, RECOMBINED_PER_STOP = 6, 5  # Cycles, and groups.


class AutoParameters(AlnsParameters):
    """For `auto`, whose search is ALNS."""

    crossovers: Names = Field(default=("best-groups",), description="What passes the search's finds to the best plan.")


@method(parameters=AutoParameters)
def auto(run: Run, parameters: AutoParameters) -> None:
    """Seeds, exact methods, ALNS and recombination together. Stops as soon as its plan is proven optimal."""
    seeds(run, parameters.initial)
    stops, problem = len(run.route.stops), run.problem
    solver = None
    if problem.helpers > 1 or stops > PROVE_FIRST_UP_TO:
        run.prove(crew_bound(problem))
    if run.route.drop_off:
        solve_drop_off(run, run.phase(0.6))
        # If that was no proof, round trips may do better: across the depot, interleaved, or past the longest stretch.
        _solve_aside(run, parameters, 0.1, rule="round-trip")
    else:
        if problem.helpers > 1:
            _solve_aside(run, parameters, 0.15, helpers=1)
        if LP_SECONDS_AT_1000_STOPS * (stops / 1000) ** 1.5 < 0.25 * run.seconds_left():
            solver = GroupSolver(run)
            if stops <= PROVE_FIRST_UP_TO:
                _try_to_prove(run, solver, FIRST_COLUMNS, lp_share=0.08)
    if run.done():
        return
    wheels = Wheels(run, parameters)
    for cycles in count():
        length = max(FIRST_CYCLE, stops // STOPS_PER_ITERATION) * min(GROWTH ** min(cycles, 99), LONGEST_CYCLE)
        _cool(run, parameters, wheels, solver, round(length))
        if solver is not None:
            _try_to_prove(run, solver, MOST_COLUMNS, lp_share=0.1 if stops <= PROVE_FIRST_UP_TO else 0.4)
            room = RECOMBINED_PER_STOP * stops
            if cycles % RECOMBINE_EVERY == RECOMBINE_EVERY - 1 and room <= _affordable_columns(run) and not run.done():
                solver.recombine(room, share=0.1)
        if run.done():
            return


def _solve_aside(run: Run, parameters: AutoParameters, share: float, **narrower: Any) -> None:
    if not run.done():
        aside = run.side_run(replace(run.problem, **narrower), share)
        auto.function(aside, parameters)
        run.offer(aside.best)


def _cool(run: Run, parameters: AutoParameters, wheels: Wheels, solver: GroupSolver | None, iterations: int) -> None:
    """One cycle of ALNS from the best plan. Wherever the search passes through something better, the plan takes it."""
    elite, state = run.watched_state(run.best), states.new_state(run.route, run.best, run.rng)
    crossovers, stride = run.callers("crossover"), math.ceil(len(run.route.stops) / STOPS_PER_STRIDE)
    for step, allowance in enumerate(cycle(run, parameters, iterations, share=0.97), start=1):
        wheels.step(state, allowance)
        if step % stride == 0:
            for crossover in crossovers:
                crossover.apply(elite, states.current(state))
        if solver is not None and 2 * step > iterations and step % math.ceil(iterations / 2 / SNAPSHOTS) == 0:
            solver.remember(states.current(state))
    for crossover in crossovers:
        crossover.apply(elite, states.best(state))
    run.offer(states.best(state))


def _try_to_prove(run: Run, solver: GroupSolver, most_columns: int, lp_share: float) -> None:
    """Advance the LP. Then solve the integer program, if all the groups that matter are few enough to afford."""
    if run.route.helpers == 1:
        solver.generate_columns(run.phase(lp_share))
    if solver.lp_solved:
        shortlist = solver.shortlist(min(most_columns, _affordable_columns(run)), run.phase(0.1), tries=1)
        if shortlist is not None:
            solver.close_gap(shortlist, share=0.6)


def _affordable_columns(run: Run) -> int:
    seconds = run.seconds_left()
    return int(0.5 * max(0.0, seconds) / SECONDS_PER_COLUMN) if seconds < math.inf else COLUMNS_OFF_THE_CLOCK
