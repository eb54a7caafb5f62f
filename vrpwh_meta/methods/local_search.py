"""Descent from the best heuristic."""

from pydantic import Field

from vrpwh_meta.search.descent import descend
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Names
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.seeds import SeededParameters, seeds


class LocalSearchParameters(SeededParameters):
    """For `local-search`."""

    moves: Names = Field(default=None, description="The move operators. By default, the rule's.")


@method(parameters=LocalSearchParameters, time_limit=None)
def local_search(run: Run, parameters: LocalSearchParameters) -> None:
    """Descends from the best heuristic until no move improves. An iteration starts with a pass over the route."""
    state = run.watched_state(seeds(run, parameters.initial)[0])
    for _ in run.iterations():
        if not descend(run, state, run.callers("move")):
            break
