"""Each rule's way to a proof."""

from pydantic import Field

from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Names, Parameters
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.strategy import strategy_of


class ExactParameters(Parameters):
    """For `exact`."""

    moves: Names = Field(default=None, description="The moves that polish a plan that is not proven.")


@method(parameters=ExactParameters, time_limit=60.0)
def exact(run: Run, parameters: ExactParameters) -> None:
    """Proves the optimum for one helper, and otherwise gives a strong plan and a valid bound."""
    strategy_of(run).exact(run)
