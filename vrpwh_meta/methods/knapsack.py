"""The paper's knapsack heuristic."""

from vrpwh_meta import Assignment, Parameters, Run, method


@method(time_limit=None)
def knapsack(run: Run, parameters: Parameters) -> Assignment:
    """At each stop the helper takes the longest trip ahead that fits."""
    return run.construct("knapsack")
