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
    """Proves the optimum for one helper, and otherwise gives a strong plan and a valid bound.

    Notes:
        Under round trips an iteration is one integer program. Under drop-off the services are rounded down to a grid,
        which gives a bound and a plan, on ever finer grids until the two meet. A stretch of over 256 stops, or of over
        2^25 grid steps, is bounded and not solved. With a carry limit a second pass plans within it, with at most 16
        stops in an outing.

        Under `reroute` it is only a descent, and proves a plan only if the bound happens to meet it.
    """
    strategy_of(run).exact(run)
