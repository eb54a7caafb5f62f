"""The paper's neighbor expansion."""

from vrpwh_meta import Assignment, Parameters, Run, method


@method(time_limit=None)
def neighbor_expansion(run: Run, parameters: Parameters) -> Assignment:
    """Fixes the trip with the least slack, either way, again and again."""
    return run.construct("neighbor-expansion")
