"""Simulated annealing over the move operators."""

from vrpwh_meta.search.cooling import cooling
from vrpwh_meta.search.method import method
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.seeds import seeds
from vrpwh_meta.search.wheels import MoveParameters, try_a_move, wheel


@method(parameters=MoveParameters)
def annealing(run: Run, parameters: MoveParameters) -> None:
    """Simulated annealing. An iteration is a batch of trials of one move."""
    state = run.watched_state(seeds(run, parameters.initial)[0])
    moves = wheel(run, "move", parameters)
    for allowance in cooling(run, parameters):
        try_a_move(state, moves, parameters.trials, allowance)
