"""The paper's look-ahead heuristic."""

from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.search.run import Run


@method(time_limit=None)
def lookahead(run: Run, parameters: Parameters) -> Assignment:
    """At each stop the helper takes the next stops for as long as they fit."""
    return run.rule.construct("lookahead", run.done)
