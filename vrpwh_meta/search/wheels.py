"""The adaptive choice of operators that every search but descent runs on."""

from typing import Annotated

from pydantic import Field

from vrpwh_meta.search.accept import Allowance
from vrpwh_meta.search.cooling import CoolingParameters
from vrpwh_meta.search.parameters import Kind, Names, Range
from vrpwh_meta.search.roulette import Roulette
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.state import State


class MoveParameters(CoolingParameters):
    """For a search that draws moves."""

    moves: Names = Field(default=None, description="The move operators. By default, the rule's.")
    trials: Annotated[int, Range(500, 10_000, log=True)] = Field(
        default=3000, ge=1, le=100_000, description="Moves tried in an iteration."
    )
    reaction: Annotated[float, Range(0.01, 0.5, log=True)] = Field(
        default=0.1, ge=0, le=1, description="How fast the operators' weights adapt. 0 keeps them equal."
    )
    exploration: Annotated[float, Range(0.05, 1.0)] = Field(
        default=0.3, ge=0, le=1, description="The share of draws that ignore the weights."
    )


class WheelParameters(MoveParameters):
    """For a search that also destroys and repairs."""

    destroys: Names = Field(default=None, description="The destroy operators. By default, the rule's.")
    repairs: Names = Field(default=None, description="The repair operators. By default, the rule's.")
    rounds: Annotated[int, Range(20, 1000, log=True)] = Field(
        default=150, ge=1, le=10_000, description="Destroy-and-repair rounds in an iteration."
    )


def wheel(run: Run, kind: Kind, parameters: MoveParameters) -> Roulette:
    """The chosen operators of a kind, with adaptive weights."""
    return Roulette(run.callers(kind), run.rng, parameters.reaction, parameters.exploration)


def try_a_move(state: State, moves: Roulette, trials: int, allowance: Allowance) -> None:
    """Draw a move, if there is any, and give it a batch of trials."""
    if moves.weights:
        move = moves.draw()
        moves.reward(move, move.try_moves(state, trials, allowance))


class Wheels:
    """The adaptive weights of a run's operators, and the iteration that uses them."""

    def __init__(self, run: Run, parameters: WheelParameters) -> None:
        self._destroys, self._repairs = wheel(run, "destroy", parameters), wheel(run, "repair", parameters)
        self._moves, self._parameters = wheel(run, "move", parameters), parameters

    def step(self, state: State, allowance: Allowance) -> None:
        """Rebuild with one pair of operators, then polish with one move."""
        if self._destroys.weights and self._repairs.weights:
            destroy, repair = self._destroys.draw(), self._repairs.draw()
            success = destroy.try_rebuilds(state, repair, self._parameters.rounds, allowance)
            self._destroys.reward(destroy, success)
            self._repairs.reward(repair, success)
        try_a_move(state, self._moves, self._parameters.trials, allowance)
