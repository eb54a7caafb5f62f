"""Late acceptance hill climbing."""

from itertools import islice
from typing import Annotated

from pydantic import Field

from vrpwh_meta import AlnsParameters, Cooling, Range, Run, Search, Wheels, method

PACING = 8  # Iterations that show how many the budget allows.
WITHOUT_A_BUDGET = 500  # Iterations.


class LateAcceptanceParameters(AlnsParameters):
    """For `late-acceptance`. Its temperatures only set the price of lateness."""

    acceptance: str = Field(default="descent", description="The rule of the first few iterations.")
    history: Annotated[float, Range(0.02, 5.0, log=True)] = Field(
        default=0.3, gt=0, description="How far back it looks, as a share of the budget's trials for each stop."
    )


@method(parameters=LateAcceptanceParameters)
def late_acceptance(run: Run, parameters: LateAcceptanceParameters) -> None:
    """Keeps a change that is no worse than the solution some trials ago. An iteration is as for `alns`."""
    seed = run.seeds(parameters.initial)[0]
    search, wheels, began = Search(run, seed), Wheels(run, parameters), run.fraction()
    for _ in islice(run.iterations(), PACING):
        wheels.step(search)
    spent = (run.fraction() or 0.0) - (began or 0.0)
    iterations = PACING * (1 - (run.fraction() or 0.0)) / spent if spent > 0 else WITHOUT_A_BUDGET
    # The time that it takes to settle is in proportion to the length of its memory, and to the number of stops.
    trials = iterations * (parameters.rounds + parameters.trials) / len(run.problem.instance)
    search.load(seed)
    search.accept_by("late-acceptance", length=round(min(1e6, max(1, parameters.history * trials))))
    for temperature in Cooling(run, parameters):
        wheels.step(search, temperature)
