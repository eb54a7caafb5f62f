"""Simulated annealing over the move operators."""

from typing import Annotated

from pydantic import Field

from vrpwh_meta.search.accept import Allowance
from vrpwh_meta.search.constructive import seeds
from vrpwh_meta.search.cooling import CoolingParameters, cooling
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Names, Range
from vrpwh_meta.search.roulette import Roulette
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.state import State


class AnnealingParameters(CoolingParameters):
    """For `annealing`."""

    moves: Names = Field(default=None, description="The move operators. By default, all.")
    trials: Annotated[int, Range(500, 10_000, log=True)] = Field(
        default=3000, ge=1, le=100_000, description="Moves tried in an iteration."
    )
    reaction: Annotated[float, Range(0.01, 0.5, log=True)] = Field(
        default=0.1, ge=0, le=1, description="How fast the operators' weights adapt. 0 keeps them equal."
    )
    exploration: Annotated[float, Range(0.05, 1.0)] = Field(
        default=0.3, ge=0, le=1, description="The share of draws that ignore the weights."
    )


@method(parameters=AnnealingParameters)
def annealing(run: Run, parameters: AnnealingParameters) -> None:
    """Simulated annealing. An iteration is a batch of trials of one move."""
    state = run.watched_state(seeds(run, parameters.initial)[0])
    moves = Roulette(run.callers("move"), run.rng, parameters.reaction, parameters.exploration)
    for allowance in cooling(run, parameters):
        try_a_move(state, moves, parameters.trials, allowance)


def try_a_move(state: State, moves: Roulette, trials: int, allowance: Allowance) -> None:
    """Draw a move, if there is any, and give it a batch of trials."""
    if moves.weights:
        move = moves.draw()
        moves.reward(move, move.try_moves(state, trials, allowance))
