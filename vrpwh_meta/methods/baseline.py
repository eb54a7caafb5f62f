"""The day that every saving is measured from."""

from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.search.run import Run


@method(time_limit=None)
def baseline(run: Run, parameters: Parameters) -> Assignment:
    """The driver serves everything."""
    return run.rule.baseline()
