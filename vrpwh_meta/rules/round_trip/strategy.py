"""`exact` and `auto` under round trips: set packing where that is quick, search where it is not."""

import math
from dataclasses import replace

from vrpwh_meta.rules.fixed_order.crew_bound import crew_bound
from vrpwh_meta.rules.fixed_order.cycles import PROVE_FIRST_UP_TO, cycles, seed_and_bound, solve_aside
from vrpwh_meta.rules.fixed_order.route import Route
from vrpwh_meta.rules.fixed_order.rulebook import FixedOrder
from vrpwh_meta.rules.round_trip.packing import MOST_COLUMNS, GroupSolver
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.search import polish
from vrpwh_meta.search.strategy import Strategy
from vrpwh_meta.search.wheels import AlnsParameters

# Rough costs on a current core. They only decide what is worth starting: every phase also watches the clock.
LP_SECONDS_AT_1000_STOPS = 0.03  # It grows with the power 1.5.
SECONDS_PER_COLUMN = 6e-5  # Of an integer program.

EXACT_FIRST_COLUMNS = 3000
AUTO_FIRST_COLUMNS, AUTO_MOST_COLUMNS, COLUMNS_OFF_THE_CLOCK = 1500, 40_000, 3000
RECOMBINE_EVERY, RECOMBINED_PER_STOP = 6, 5  # Cycles, and groups.


def exact(run: Run) -> None:
    """Prove the optimum for one helper. With more, start from that."""
    run.seeds()
    if run.problem.helpers > 1:
        run.prove(crew_bound(run.problem))
        single = run.side_run(replace(run.problem, helpers=1), 0.8)
        exact(single)
        run.offer(single.best)
    else:
        _prove(run, _route_of(run))
    polish(run)


def _prove(run: Run, route: Route) -> None:
    """An iteration is one integer program, each with four times the columns of the last."""
    solver = GroupSolver(run, route)
    solver.generate_columns(run.phase(0.8))
    polish(run)
    for program in run.iterations():
        room = EXACT_FIRST_COLUMNS * 4**program
        shortlist = solver.shortlist(room, run.done)
        last = room >= MOST_COLUMNS or (shortlist is not None and shortlist.complete)
        if shortlist is not None:
            solver.close_gap(shortlist, share=1.0 if last else 0.3)
        if last:
            break


def auto(run: Run, parameters: AlnsParameters) -> None:
    """The search and the programs take turns, and each feeds the other."""
    seed_and_bound(run, parameters)
    route, stops, solver = _route_of(run), run.rule.count, None
    if route.helpers > 1:
        solve_aside(run, parameters, 0.15, helpers=1)
    if LP_SECONDS_AT_1000_STOPS * (stops / 1000) ** 1.5 < 0.25 * run.seconds_left():
        solver = GroupSolver(run, route)
        if stops <= PROVE_FIRST_UP_TO:
            _try_to_prove(run, solver, AUTO_FIRST_COLUMNS, lp_share=0.08)
    for number in cycles(run, parameters, None if solver is None else solver.remember):
        if solver is not None:
            _try_to_prove(run, solver, AUTO_MOST_COLUMNS, lp_share=0.1 if stops <= PROVE_FIRST_UP_TO else 0.4)
            room = RECOMBINED_PER_STOP * stops
            if number % RECOMBINE_EVERY == RECOMBINE_EVERY - 1 and room <= _affordable_columns(run) and not run.done():
                solver.recombine(room, share=0.1)


def _try_to_prove(run: Run, solver: GroupSolver, most_columns: int, lp_share: float) -> None:
    """Advance the LP. Then solve the integer program, if all the groups that matter are few enough to afford."""
    if run.problem.helpers == 1:
        solver.generate_columns(run.phase(lp_share))
    if solver.lp_solved:
        shortlist = solver.shortlist(min(most_columns, _affordable_columns(run)), run.phase(0.1), tries=1)
        if shortlist is not None:
            solver.close_gap(shortlist, share=0.6)


def _affordable_columns(run: Run) -> int:
    seconds = run.seconds_left()
    return int(0.5 * max(0.0, seconds) / SECONDS_PER_COLUMN) if seconds < math.inf else COLUMNS_OFF_THE_CLOCK


def _route_of(run: Run) -> Route:
    assert isinstance(run.rule, FixedOrder)
    return run.rule.route


STRATEGY = Strategy(exact, auto)
