"""The paper's neighbor expansion."""

from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.search.run import Run


@method(time_limit=None)
def neighbor_expansion(run: Run, parameters: Parameters) -> Assignment:
    """Fixes the trip with the least slack, either way, again and again."""
    return run.rule.construct("neighbor-expansion", run.done)
