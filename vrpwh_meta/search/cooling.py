"""The cooling schedule that annealing and ALNS share."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, InstanceOf, model_validator

from vrpwh_meta.search.accept import ACCEPTANCE_RULES, AcceptanceRule, Allowance
from vrpwh_meta.search.parameters import Range
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.seeds import SeededParameters

CYCLE = 500  # Iterations from hot to cold, over and over, when the stopping rule sets no budget.


class CoolingParameters(SeededParameters):
    """Temperatures are in mean service times, so the unit of time does not matter."""

    start_temperature: Annotated[float, Range(0.02, 0.5, log=True)] = Field(
        default=0.15, gt=0, description="In mean service times."
    )
    end_temperature: Annotated[float, Range(0.0005, 0.02, log=True)] = Field(
        default=0.005, gt=0, description="In mean service times."
    )
    acceptance: Literal["metropolis", "threshold", "descent"] | InstanceOf[AcceptanceRule] = Field(
        default="metropolis", description="metropolis, threshold or descent. From Python, any rule."
    )

    @model_validator(mode="after")
    def _cools(self) -> "CoolingParameters":
        if self.end_temperature > self.start_temperature:
            raise ValueError("end_temperature must not be above start_temperature")
        return self


def cooling(run: Run, parameters: CoolingParameters) -> Iterator[Allowance]:
    """The run's iterations, each with its allowance. A cooling takes what is left of the budget."""
    while not run.done():
        yield from cycle(run, parameters, CYCLE if run.fraction() is None else math.inf)


def cycle(run: Run, parameters: CoolingParameters, iterations: float, share: float = 1.0) -> Iterator[Allowance]:
    """Cool once, within so many iterations and within a share of the budget that is left."""
    began = run.fraction() or 0.0
    budget, needed = share * (1 - began), run.rule.iterations_per_stop * run.rule.count
    for count, _ in enumerate(run.iterations(), start=1):
        spent = ((run.fraction() or 0.0) - began) / budget if budget > 0 else 1.0
        cooled = min(1.0, max(spent, count / iterations))
        # On a route too long for its budget, heat would undo the seed and leave no time to recover.
        expected = count / cooled if cooled > 0 and count > 1 else 0.0
        yield allowance_at(run, parameters, cooled, min(1.0, expected / needed))
        if cooled == 1:
            return


def allowance_at(run: Run, parameters: CoolingParameters, cooled: float, heat: float = 1.0) -> Allowance:
    """The allowance when this much of the cooling is done, from this share of the start temperature."""
    rule = parameters.acceptance
    hottest = max(parameters.end_temperature, heat * parameters.start_temperature)
    temperature = run.rule.scale * run.rule.temperature(hottest, parameters.end_temperature, cooled)
    return Allowance(*map(float, (ACCEPTANCE_RULES[rule] if isinstance(rule, str) else rule)(temperature)))
