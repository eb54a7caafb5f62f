"""Tabu search as a plugin method: vrpwh solve --plugin examples/tabu_search.py --method tabu-search"""

from typing import Annotated

import numpy as np
from pydantic import Field

from vrpwh_meta import Range, Run, Search, SeededParameters, method


class TabuParameters(SeededParameters):
    """`vrpwh tune` searches the ranges."""

    moves: tuple[str, ...] | None = Field(default=None, description="The move operators. By default, the rule's.")
    candidates: Annotated[int, Range(10, 1000, log=True)] = Field(default=150, ge=1, description="Moves weighed.")
    tenure: Annotated[int, Range(1, 50)] = Field(default=5, ge=0, description="Iterations that a stop stays tabu.")


@method(parameters=TabuParameters)
def tabu_search(run: Run, parameters: TabuParameters) -> None:
    """Makes the best of some random moves, even if that is worse, and then leaves its stops alone for a while."""
    search, moves = Search(run, run.seeds(parameters.initial)[0]), run.operators("move")
    search.descend()
    tabu_until = np.zeros(len(run.problem.instance))
    for iteration in run.iterations():
        present, present_rank, chosen = search.current, search.rank, None
        for move in run.rng.choice(moves, parameters.candidates):
            search.apply(move)
            rank = search.rank
            if abs(rank.cost - present_rank.cost) > 1e-6 * run.scale and (chosen is None or rank < chosen[0]):
                candidate = search.current
                changed = candidate.differences(present)
                if rank < run.rank or (tabu_until[changed] <= iteration).all():  # A new best overrides the tabu.
                    chosen = rank, candidate, changed
            search.undo()
        if chosen is not None:
            search.load(chosen[1])
            tabu_until[chosen[2]] = iteration + 1 + parameters.tenure
