"""Simulated annealing over the move operators."""

from vrpwh_meta import Cooling, CoolingParameters, MoveParameters, Run, Search, Wheels, method


class AnnealingParameters(MoveParameters, CoolingParameters):
    """For `annealing`. It has no rebuilds, so under a free order its reinsertions take more stops."""

    defaults_under = {"reroute": {"operators": {"reinsert": {"followers": 0.8}}}}


@method(parameters=AnnealingParameters)
def annealing(run: Run, parameters: AnnealingParameters) -> None:
    """Simulated annealing. An iteration is a batch of trials of one move."""
    search, wheels = Search(run, run.seeds(parameters.initial)[0]), Wheels(run, parameters)
    for temperature in Cooling(run, parameters):
        wheels.step(search, temperature)
