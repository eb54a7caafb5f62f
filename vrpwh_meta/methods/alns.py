"""Adaptive large neighborhood search."""

from vrpwh_meta.search.cooling import cooling
from vrpwh_meta.search.method import method
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.seeds import seeds
from vrpwh_meta.search.wheels import WheelParameters, Wheels


@method(parameters=WheelParameters)
def alns(run: Run, parameters: WheelParameters) -> None:
    """Adaptive large neighborhood search. An iteration is a batch of rebuilds, then a batch of moves."""
    state = run.watched_state(seeds(run, parameters.initial)[0])
    wheels = Wheels(run, parameters)
    for allowance in cooling(run, parameters):
        wheels.step(state, allowance)
