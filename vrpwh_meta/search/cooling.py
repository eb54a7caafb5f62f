"""The cooling schedule that annealing and ALNS share."""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field, InstanceOf, model_validator

from vrpwh_meta.problem.rules import FREE_RULE
from vrpwh_meta.search.accept import AcceptanceRule
from vrpwh_meta.search.parameters import Range, SeededParameters, require_class
from vrpwh_meta.search.run import Run

CYCLE = 500  # Iterations from hot to cold, over and over, when the stopping rule sets no budget.


class CoolingParameters(SeededParameters):
    """Temperatures are in mean service times, so the unit of time does not matter."""

    defaults_under = {FREE_RULE: {"start_temperature": 0.18, "end_temperature": 0.006}}

    start_temperature: Annotated[float, Range(0.02, 0.5, log=True)] = Field(
        default=0.15, gt=0, description="In mean service times."
    )
    end_temperature: Annotated[float, Range(0.0005, 0.02, log=True)] = Field(
        default=0.005, gt=0, description="In mean service times."
    )
    acceptance: str | InstanceOf[AcceptanceRule] = Field(
        default="metropolis", description="metropolis, threshold, descent, or a rule that `vrpwh list` shows."
    )

    def chosen_acceptance(self) -> str | AcceptanceRule:
        return self.acceptance

    @model_validator(mode="after")
    def _cools(self) -> "CoolingParameters":
        if self.end_temperature > self.start_temperature:
            raise ValueError("end_temperature must not be above start_temperature")
        return self


class Cooling:
    """A falling temperature, in the instance's unit of time. Looping over it counts the run's iterations.

    It cools once over what is left of the budget, or with no budget, every 500 iterations.

    Notes:
        Under a fixed order it cools geometrically, and temperatures are in mean service times. On a route that is long
        for its budget, it starts cooler.

        Under `reroute` it cools in a straight line. The unit is a mean service time, or five drives to a near stop if
        that is longer. Longer outings make for larger steps between plans, so the unit is multiplied by sqrt(carry /
        3), with the carry taken as at most 16.
    """

    def __init__(self, run: Run, parameters: CoolingParameters) -> None:
        require_class(parameters, CoolingParameters, "Cooling")
        self._run, self._hot, self._cold = run, parameters.start_temperature, parameters.end_temperature

    def __iter__(self) -> Iterator[float]:
        while not self._run.done():
            yield from self.once(CYCLE if self._run.fraction() is None else math.inf)

    def once(self, iterations: float = math.inf, share: float = 1.0) -> Iterator[float]:
        """Cool within so many iterations, and within a share of the budget that is left."""
        run = self._run
        began = run.fraction() or 0.0
        budget = share * (1 - began)
        for count, _ in enumerate(run.iterations(), start=1):
            spent = ((run.fraction() or 0.0) - began) / budget if budget > 0 else 1.0
            cooled = min(1.0, max(spent, count / iterations))
            yield self.at(cooled, count / cooled if cooled > 0 and count > 1 else 0.0)
            if cooled == 1:
                return

    def at(self, cooled: float, iterations: float = math.inf) -> float:
        """The temperature when a share of a cooling is done. One with few iterations for its route starts cooler."""
        rule = self._run.rule
        # Heat would undo the seed, and leave no time to recover.
        heat = min(1.0, iterations / (rule.iterations_per_stop * rule.count))
        return rule.scale * rule.temperature(max(self._cold, heat * self._hot), self._cold, cooled)
