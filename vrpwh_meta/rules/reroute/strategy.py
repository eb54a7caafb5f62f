"""`auto` and `exact` under reroute, and the parameters that differ."""

from typing import Any

from vrpwh_meta.search.cooling import cooling
from vrpwh_meta.search.descent import polish
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.seeds import seeds
from vrpwh_meta.search.wheels import WheelParameters, Wheels

ITERATIONS_PER_STOP = 1.0
DEFAULTS: dict[str, dict[str, Any]] = {"auto": {"crossovers": ("better-runs",)}}


def exact(run: Run) -> None:
    """No proof is in reach, so this is a descent beside the bound."""
    seeds(run)
    polish(run)


def auto(run: Run, parameters: WheelParameters) -> None:
    """ALNS."""
    state, wheels = run.watched_state(seeds(run, parameters.initial)[0]), Wheels(run, parameters)
    for allowance in cooling(run, parameters):
        wheels.step(state, allowance)
