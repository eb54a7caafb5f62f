"""Iterated local search."""

from typing import Annotated

from pydantic import Field

from vrpwh_meta import Cooling, CoolingParameters, Range, Run, Search, method


class IteratedSearchParameters(CoolingParameters):
    """For `iterated-search`."""

    moves: tuple[str, ...] | None = Field(default=None, description="The move operators. By default, the rule's.")
    destroys: tuple[str, ...] | None = Field(default=None, description="The destroy operators. By default, the rule's.")
    repairs: tuple[str, ...] | None = Field(default=None, description="The repair operators. By default, the rule's.")
    kicks: Annotated[int, Range(1, 10)] = Field(default=1, ge=1, le=100, description="Rebuilds in a kick.")


@method(parameters=IteratedSearchParameters)
def iterated_search(run: Run, parameters: IteratedSearchParameters) -> None:
    """Kicks a local optimum, descends again, and goes on from the better of the two."""
    search = Search(run, run.seeds(parameters.initial)[0])
    search.descend()
    home, rank = search.current, search.rank
    destroys, repairs = run.operators("destroy"), run.operators("repair")
    for temperature in Cooling(run, parameters):
        stop = int(run.rng.integers(len(home.anchor)))
        for _ in range(parameters.kicks):
            search.apply(destroys[run.rng.integers(len(destroys))], stop)
            search.apply(repairs[run.rng.integers(len(repairs))])
        search.keep()
        search.descend(search.current.differences(home))
        if search.rank.key < (rank.excess, rank.lateness, rank.cost + temperature * run.rng.exponential()):
            home, rank = search.current, search.rank
        else:
            search.load(home)
