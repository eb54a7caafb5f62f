"""Adaptive large neighborhood search."""

from typing import Annotated

from pydantic import Field

from vrpwh_meta.search.accept import Allowance
from vrpwh_meta.search.annealing import AnnealingParameters, try_a_move
from vrpwh_meta.search.constructive import seeds
from vrpwh_meta.search.cooling import cooling
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Kind, Names, Range
from vrpwh_meta.search.roulette import Roulette
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.state import State


class AlnsParameters(AnnealingParameters):
    """For `alns`."""

    destroys: Names = Field(default=None, description="The destroy operators. By default, all.")
    repairs: Names = Field(default=None, description="The repair operators. By default, all.")
    rounds: Annotated[int, Range(20, 1000, log=True)] = Field(
        default=150, ge=1, le=10_000, description="Destroy-and-repair rounds in an iteration."
    )


@method(parameters=AlnsParameters)
def alns(run: Run, parameters: AlnsParameters) -> None:
    """Adaptive large neighborhood search. An iteration is a batch of rebuilds, then a batch of moves."""
    state = run.watched_state(seeds(run, parameters.initial)[0])
    wheels = Wheels(run, parameters)
    for allowance in cooling(run, parameters):
        wheels.step(state, allowance)


class Wheels:
    """The adaptive weights of a run's operators, and the iteration that uses them."""

    def __init__(self, run: Run, parameters: AlnsParameters) -> None:
        def wheel(kind: Kind) -> Roulette:
            return Roulette(run.callers(kind), run.rng, parameters.reaction, parameters.exploration)

        self._destroys, self._repairs, self._moves = wheel("destroy"), wheel("repair"), wheel("move")
        self._parameters = parameters

    def step(self, state: State, allowance: Allowance) -> None:
        """Rebuild with one pair of operators, then polish with one move."""
        if self._destroys.weights and self._repairs.weights:
            destroy, repair = self._destroys.draw(), self._repairs.draw()
            success = destroy.try_rebuilds(state, repair, self._parameters.rounds, allowance)
            self._destroys.reward(destroy, success)
            self._repairs.reward(repair, success)
        try_a_move(state, self._moves, self._parameters.trials, allowance)
