"""The paper's knapsack heuristic."""

from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.search.run import Run


@method(time_limit=None)
def knapsack(run: Run, parameters: Parameters) -> Assignment:
    """At each stop the helper takes the longest trip ahead that fits."""
    return run.rule.construct("knapsack", run.done)
