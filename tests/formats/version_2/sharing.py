"""The plugins of the studies stored beside this file, which hold a hash of it. Never edit it."""

from typing import Annotated

import numpy as np

from vrpwh_meta import Assignment, Parameters, Range, constraint, method
from vrpwh_meta import toolkit as tk


def on_foot(state):
    return sum(tk.helper_of(state, stop) > 0 for stop in range(tk.stop_count(state)))


@constraint(parameters={"least": 3})
def enough(state, params):
    return max(0.0, params[0] - on_foot(state))


@constraint(price=1.5)
def wear(state, params):
    return on_foot(state)


class SharingParameters(Parameters):
    pairs: Annotated[int, Range(0, 4)] = 0


@method(parameters=SharingParameters, time_limit=None)
def sharing(run, parameters):
    """Where equal stops lie at one point, each pair saves one service."""
    stops = len(run.problem.instance)
    anchor, helper = np.arange(stops), np.zeros(stops, int)
    for pair in range(parameters.pairs):
        anchor[2 * pair + 1], helper[2 * pair + 1] = 2 * pair, 1
    return Assignment(anchor, helper, order=np.arange(stops))
