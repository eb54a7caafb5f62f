"""The default method: whatever each rule knows to work best."""

from pydantic import Field

from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Names
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.strategy import strategy_of
from vrpwh_meta.search.wheels import AlnsParameters


class AutoParameters(AlnsParameters):
    """For `auto`, whose search is ALNS."""

    defaults_under = {"reroute": {"start_temperature": 0.23, "crossovers": ("better-runs",)}}

    crossovers: Names = Field(default=("best-groups",), description="What passes the search's finds to the best plan.")


@method(parameters=AutoParameters)
def auto(run: Run, parameters: AutoParameters) -> None:
    """Seeds, exact methods, ALNS and recombination together. Stops as soon as its plan is proven optimal."""
    strategy_of(run).auto(run, parameters)
