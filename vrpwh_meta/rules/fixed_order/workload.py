"""The lower bound that needs no search."""

import numpy as np

from vrpwh_meta.problem.problem import Problem


def workload_bound(problem: Problem) -> float:
    """Proposition 3.1 for any crew: nobody does better than to share the services evenly.

    The day also lasts as long as the driver's own stops take, and as long as any one stop takes.
    """
    instance, helpers = problem.instance, problem.helpers
    drive = instance.drive.sum()
    # A helper who is dropped off may cover a leg on foot, which can be the quicker way.
    travel = np.minimum(instance.drive, instance.walk).sum() if problem.traits.drives_on else drive
    shared = (instance.service.sum() + drive + helpers * travel) / (helpers + 1)
    drivers_own = drive + instance.service[~instance.eligible].sum()
    return float(max(shared, drivers_own, travel + instance.service.max()))
