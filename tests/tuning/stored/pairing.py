"""The method of the studies beside this file. They hold a hash of its text, so it must stay as it is."""

from typing import Annotated, Literal

from vrpwh_meta import Parameters, Range, method


class PairingParameters(Parameters):
    pairs: Annotated[int, Range(0, 3)] = 0
    bonus: Literal[0, 1] = 0


@method(parameters=PairingParameters, time_limit=None)
def pairing(run, parameters):
    anchor, helper = run.best
    for pair in range(parameters.pairs + parameters.bonus):
        anchor[2 * pair + 1] = 2 * pair
        helper[2 * pair + 1] = 1
    return anchor, helper
