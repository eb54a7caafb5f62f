"""The `exact` method."""

from dataclasses import replace

import numpy as np
from pydantic import Field

from vrpwh_meta.exact.crew_bound import crew_bound
from vrpwh_meta.exact.drop_off import solve_drop_off
from vrpwh_meta.exact.round_trips import MOST_COLUMNS, GroupSolver
from vrpwh_meta.search.constructive import seeds
from vrpwh_meta.search.local_search import descend
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Names, Parameters
from vrpwh_meta.search.run import Run

FIRST_COLUMNS = 3000


class ExactParameters(Parameters):
    """For `exact`."""

    moves: Names = Field(default=None, description="The moves that polish a plan that is not proven.")


@method(parameters=ExactParameters, time_limit=60.0)
def exact(run: Run, parameters: ExactParameters) -> None:
    """Proves the optimum for one helper, and otherwise gives a strong plan and a valid bound."""
    seeds(run)
    if run.route.helpers > 1:
        run.prove(crew_bound(run.problem))
    if run.route.drop_off:
        solve_drop_off(run, run.done)
    elif run.route.helpers > 1:
        alone = run.side_run(replace(run.problem, helpers=1), 0.8)
        exact.function(alone, parameters)
        run.offer(alone.best)
    else:
        _prove_round_trips(run)
    _polish(run)


def _prove_round_trips(run: Run) -> None:
    """An iteration is one integer program, each with four times the columns of the last."""
    solver = GroupSolver(run)
    solver.generate_columns(run.phase(0.8))
    _polish(run)
    for program in run.iterations():
        room = FIRST_COLUMNS * 4**program
        shortlist = solver.shortlist(room, run.done)
        last = room >= MOST_COLUMNS or (shortlist is not None and shortlist.complete)
        if shortlist is not None:
            solver.close_gap(shortlist, share=1.0 if last else 0.3)
        if last:
            break


def _polish(run: Run) -> None:
    if not run.done() and run.callers("move"):
        everywhere = np.arange(len(run.route.stops), dtype=np.int64)
        descend(run.watched_state(run.best), run.callers("move"), everywhere, run.done)
