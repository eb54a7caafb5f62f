"""The day that every saving is measured from."""

from vrpwh_meta import Parameters, Run, method


@method(time_limit=None)
def baseline(run: Run, parameters: Parameters) -> None:
    """The driver serves everything."""  # Every run starts with that plan.
