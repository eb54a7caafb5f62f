"""Descent from the best heuristic."""

from pydantic import Field

from vrpwh_meta import Run, Search, SeededParameters, method


class LocalSearchParameters(SeededParameters):
    """For `local-search`."""

    moves: tuple[str, ...] | None = Field(default=None, description="The move operators. By default, the rule's.")


@method(parameters=LocalSearchParameters, time_limit=None)
def local_search(run: Run, parameters: LocalSearchParameters) -> None:
    """Descends from the best heuristic until no move improves. An iteration starts with a pass over the route."""
    search = Search(run, run.seeds(parameters.initial)[0])
    for _ in run.iterations():
        if not search.descend():
            break
