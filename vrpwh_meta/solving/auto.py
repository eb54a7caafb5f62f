"""The default method: exact where that is quick, search where it is not, and each feeding the other."""

import math
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING, Any

from pydantic import Field

from vrpwh_meta.exact.drop_off import solve_drop_off
from vrpwh_meta.search import state as states
from vrpwh_meta.search.alns import AlnsParameters, Wheels
from vrpwh_meta.search.constructive import seeds
from vrpwh_meta.search.cooling import cycle
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Names
from vrpwh_meta.search.run import Run

if TYPE_CHECKING:
    from vrpwh_meta.exact.round_trips import GroupSolver

# Rough costs on a current core. They only decide what is worth starting: every phase also watches the clock.
LP_SECONDS_PER_STOP = 1e-4
PROGRAM_SECONDS_PER_COLUMN = 1e-4
COLUMNS_PER_STOP = 3  # The fewest that make an integer program worth while.
COLUMNS_OFF_THE_CLOCK = 2000
FIRST_COLUMNS = 1500
SNAPSHOTS = 20  # Solutions whose groups are kept from one cooling cycle.


class AutoParameters(AlnsParameters):
    """For `auto`, whose search is ALNS."""

    crossovers: Names = Field(
        default=("best-groups",), description="What recombines each cycle's result with the best plan."
    )


@method(parameters=AutoParameters)
def auto(run: Run, parameters: AutoParameters) -> None:
    """Seeds, exact methods, ALNS and recombination together. Stops as soon as its plan is proven optimal."""
    seeds(run, parameters.initial)
    solver = None
    if run.route.drop_off:
        _begin_drop_off(run, parameters)
    else:
        solver = _begin_round_trips(run, parameters)
    if run.done():
        return
    wheels = Wheels(run, parameters)
    for doublings in count():
        iterations = max(30, len(run.route.stops) // 20) * 2 ** min(doublings, 4)
        _cool_and_recombine(run, parameters, wheels, solver, iterations)
        if solver is not None and not run.done():
            _close_gap(run, solver, math.inf, share=min(0.25, 0.03 * 2**doublings))
        if run.done():
            return


def _begin_drop_off(run: Run, parameters: AutoParameters) -> None:
    solve_drop_off(run, run.phase(0.6))
    if not run.done() and (run.problem.instance.closed or run.problem.carry or run.route.helpers > 1):
        # Here the stretches are not the whole story, and round trips may do better.
        _solve_aside(run, parameters, 0.1, rule="round-trip")


def _begin_round_trips(run: Run, parameters: AutoParameters) -> "GroupSolver | None":
    if run.route.helpers > 1:
        _solve_aside(run, parameters, 0.15, helpers=1)
    if run.done() or LP_SECONDS_PER_STOP * len(run.route.stops) > 0.3 * run.seconds_left():
        return None
    from vrpwh_meta.exact.round_trips import GroupSolver

    solver = GroupSolver(run)
    if run.route.helpers == 1:
        solver.generate_columns(run.phase(0.3))
        if not run.done():
            _close_gap(run, solver, FIRST_COLUMNS, share=0.02)
    return solver


def _solve_aside(run: Run, parameters: AutoParameters, share: float, **narrower: Any) -> None:
    aside = run.side_run(replace(run.problem, **narrower), share)
    auto.function(aside, parameters)
    run.offer(aside.best)


def _cool_and_recombine(
    run: Run, parameters: AutoParameters, wheels: Wheels, solver: "GroupSolver | None", iterations: int
) -> None:
    incumbent = run.best
    state = run.watched_state(incumbent)
    for step, allowance in enumerate(cycle(run, parameters, iterations, share=0.9 if solver else 0.97), start=1):
        wheels.step(state, allowance)
        if solver is not None and step % (iterations // SNAPSHOTS) == 0:
            solver.remember(states.current(state))
    for crossover in run.callers("crossover"):
        crossover.apply(state, incumbent)


def _close_gap(run: Run, solver: "GroupSolver", most: float, share: float) -> None:
    seconds = run.seconds_left()
    affordable = 0.6 * seconds / PROGRAM_SECONDS_PER_COLUMN if seconds < math.inf else COLUMNS_OFF_THE_CLOCK
    columns = int(min(most, affordable, 40_000))
    if columns >= min(most, COLUMNS_PER_STOP * len(run.route.stops)):
        solver.close_gap(columns, share=share, proof_share=0.6)
