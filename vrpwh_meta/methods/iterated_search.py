"""Iterated local search."""

from typing import Annotated

from pydantic import Field

from vrpwh_meta import Range, Run, Search, SeededParameters, method


class IteratedSearchParameters(SeededParameters):
    """For `iterated-search`."""

    moves: tuple[str, ...] | None = Field(default=None, description="The move operators. By default, the rule's.")
    destroys: tuple[str, ...] | None = Field(default=None, description="The destroy operators. By default, the rule's.")
    repairs: tuple[str, ...] | None = Field(default=None, description="The repair operators. By default, the rule's.")
    kicks: Annotated[int, Range(1, 10)] = Field(default=3, ge=1, le=100, description="Rebuilds in a kick.")
    threshold: Annotated[float, Range(0.0, 1.0)] = Field(
        default=0.25, ge=0, description="How much worse an outcome may be, in mean service times. It falls to 0."
    )


@method(parameters=IteratedSearchParameters)
def iterated_search(run: Run, parameters: IteratedSearchParameters) -> None:
    """Iterated local search. An iteration rebuilds around one stop, descends, and goes back if that ends up worse."""
    search, rng = Search(run, run.seeds(parameters.initial)[0]), run.rng
    search.descend()
    home, rank = search.current, search.rank
    destroys, repairs = run.operators("destroy"), run.operators("repair")
    for _ in run.iterations():
        stop = int(rng.integers(len(run.problem.instance)))
        for _ in range(parameters.kicks if destroys and repairs else 0):
            search.apply(destroys[rng.integers(len(destroys))], stop)
            search.apply(repairs[rng.integers(len(repairs))])
        search.keep()
        search.descend(search.current.differences(home))
        threshold = parameters.threshold * run.scale * (1 - (run.fraction() or 0.0))
        if search.rank.key <= (rank.excess, rank.lateness, rank.cost + threshold):
            home, rank = search.current, search.rank
        else:
            search.load(home)
