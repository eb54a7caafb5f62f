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
    """Seeds, exact methods, ALNS and recombination together. Stops as soon as its plan is proven optimal.

    Notes:
        Under a fixed order it runs the exact method when it expects that to finish in time. Otherwise it runs ALNS in
        growing cycles. The best plan takes over each part in which the search passes through something better, and an
        integer program recombines the groups seen. With several helpers it starts from its own plan for one helper.
        Above 500 stops it also computes the bound by parts.

        Under `reroute` it is a race, because runs differ mostly in the order of whole neighborhoods, which they settle
        early. It makes many short coolings of ALNS, longer ones from the best third, and one from the winner. Plans
        also take over each other's better parts. An iteration is as for `alns`.
    """
    strategy_of(run).auto(run, parameters)
