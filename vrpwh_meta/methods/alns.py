"""Adaptive large neighborhood search."""

from vrpwh_meta import AlnsParameters, Cooling, Run, Search, Wheels, method


@method(parameters=AlnsParameters)
def alns(run: Run, parameters: AlnsParameters) -> None:
    """Adaptive large neighborhood search. An iteration is a batch of rebuilds, then a batch of moves."""
    search, wheels = Search(run, run.seeds(parameters.initial)[0]), Wheels(run, parameters)
    for temperature in Cooling(run, parameters):
        wheels.step(search, temperature)
