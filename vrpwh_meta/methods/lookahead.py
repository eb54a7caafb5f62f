"""The paper's look-ahead heuristic."""

from vrpwh_meta import Assignment, Parameters, Run, method


@method(time_limit=None)
def lookahead(run: Run, parameters: Parameters) -> Assignment:
    """At each stop the helper takes the next stops for as long as they fit."""
    return run.construct("lookahead")
