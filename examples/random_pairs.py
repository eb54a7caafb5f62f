"""A method of your own. Try: vrpwh solve --method random-pairs --plugin examples/random_pairs.py"""

from typing import Annotated

import numpy as np

from vrpwh_meta import Assignment, Parameters, Range, Run, method


class RandomPairsParameters(Parameters):
    chance: Annotated[float, Range(0.001, 0.5, log=True)] = 0.02


@method(parameters=RandomPairsParameters, time_limit=1.0)
def random_pairs(run: Run, parameters: RandomPairsParameters) -> None:
    """Sends the helper on to the next stop at random places, and keeps what shortens the day."""
    eligible = run.problem.instance.eligible
    for _ in run.iterations():
        anchor, helper = run.best
        for stop in np.flatnonzero(run.rng.random(len(anchor) - 1) < parameters.chance) + 1:
            if (
                eligible[stop]
                and np.isin(anchor, (stop - 1, stop)).sum() == 2
                and not helper[stop - 1 : stop + 1].any()
            ):
                anchor[stop], helper[stop] = stop - 1, 1
        run.offer(Assignment(anchor, helper))
