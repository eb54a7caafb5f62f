"""`exact` and `auto` under drop-off: a shortest path, and a search where that is no proof."""

from vrpwh_meta.rules.drop_off.shortest_path import solve_drop_off
from vrpwh_meta.rules.fixed_order.crew_bound import crew_bound
from vrpwh_meta.rules.fixed_order.cycles import cycles, seed_and_bound, solve_aside
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.search import polish
from vrpwh_meta.search.strategy import Strategy
from vrpwh_meta.search.wheels import AlnsParameters


def exact(run: Run) -> None:
    """Prove the optimum for one helper, and polish the plan for more."""
    run.seeds()
    if run.problem.helpers > 1:
        run.prove(crew_bound(run.problem))
    solve_drop_off(run, run.done)
    polish(run)


def auto(run: Run, parameters: AlnsParameters) -> None:
    """The shortest path first, and then the search."""
    seed_and_bound(run, parameters)
    solve_drop_off(run, run.phase(0.6))
    # If that was no proof, round trips may do better: across the depot, interleaved, or past the longest stretch.
    solve_aside(run, parameters, 0.1, rule="round-trip")
    for _ in cycles(run, parameters):
        pass


STRATEGY = Strategy(exact, auto)
