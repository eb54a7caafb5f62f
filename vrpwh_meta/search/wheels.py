"""The adaptive choice of operators that every search but descent runs on."""

from typing import Annotated

from pydantic import Field

from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.search.cooling import CoolingParameters
from vrpwh_meta.search.parameters import Kind, Names, Range, SeededParameters, require_class
from vrpwh_meta.search.roulette import Roulette
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.search import Search


class MoveParameters(SeededParameters):
    """For a search that draws moves."""

    defaults_under = {FREE_RULE: {"trials": 1000}}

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


class RebuildParameters(MoveParameters):
    """For a search that also destroys and repairs."""

    defaults_under = {FREE_RULE: {"trials": 500, "rounds": 300, "exploration": 0.6}}

    destroys: Names = Field(default=None, description="The destroy operators. By default, the rule's.")
    repairs: Names = Field(default=None, description="The repair operators. By default, the rule's.")
    rounds: Annotated[int, Range(20, 1000, log=True)] = Field(
        default=150, ge=1, le=10_000, description="Destroy-and-repair rounds in an iteration."
    )


class AlnsParameters(RebuildParameters, CoolingParameters):
    """For a search that does both while it cools."""


class Wheels:
    """A roulette wheel for each kind of operator that the parameters choose, with adaptive weights."""

    def __init__(self, run: Run, parameters: MoveParameters) -> None:
        require_class(parameters, MoveParameters, "Wheels")

        def wheel(kind: Kind) -> Roulette:
            return Roulette(run.operators(kind), run.rng, parameters.reaction, parameters.exploration)

        self._rounds = parameters.rounds if isinstance(parameters, RebuildParameters) else 0
        if self._rounds:
            self._destroys, self._repairs = wheel("destroy"), wheel("repair")
        self._moves, self._trials = wheel("move"), parameters.trials

    def step(self, search: Search, temperature: float = 0.0) -> None:
        """One iteration of ALNS: a batch of rebuilds with one pair of operators, then a batch of one move."""
        if self._rounds and self._destroys.weights and self._repairs.weights:
            destroy, repair = self._destroys.draw(), self._repairs.draw()
            success = search.try_rebuilds(destroy, repair, self._rounds, temperature)
            self._destroys.reward(destroy, success)
            self._repairs.reward(repair, success)
        if self._moves.weights:
            move = self._moves.draw()
            self._moves.reward(move, search.try_moves(move, self._trials, temperature))
