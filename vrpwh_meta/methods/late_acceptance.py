"""Late acceptance hill climbing."""

from typing import Annotated

from pydantic import Field

from vrpwh_meta import Range, RebuildParameters, Run, Search, Wheels, method

PACING = 8  # Iterations that show how many the budget allows.
WITHOUT_A_BUDGET = 500  # Iterations.
HEAT = 0.08  # In units of the scale. The rule needs none, but only a warm search may pass through late plans.


class LateAcceptanceParameters(RebuildParameters):
    """For `late-acceptance`."""

    history: Annotated[float, Range(0.05, 5.0, log=True)] = Field(
        default=0.7, gt=0, description="How many trials it looks back, as a share of the budget's trials for each stop."
    )


@method(parameters=LateAcceptanceParameters)
def late_acceptance(run: Run, parameters: LateAcceptanceParameters) -> None:
    """Keeps a change that is no worse than the solution some trials ago. An iteration is as for `alns`.

    Notes:
        It times its first 8 iterations, and then starts again with as long a memory as the budget allows. With no
        budget it plans for 500 iterations.
    """
    seed = run.seeds(parameters.initial)[0]
    search, wheels, began = Search(run, seed), Wheels(run, parameters), run.fraction() or 0.0
    for iteration in run.iterations():
        if iteration == PACING:
            spent = run.fraction() or 0.0
            left = PACING * (1 - spent) / (spent - began) if spent > began else WITHOUT_A_BUDGET
            # The trials that it needs to settle are in proportion to its memory's length, and to the number of stops.
            per_stop = left * (parameters.rounds + parameters.trials) / len(run.problem.instance)
            search.load(seed)
            search.accept_by("late-acceptance", length=round(min(1e6, max(1, parameters.history * per_stop))))
        wheels.step(search, 0.0 if iteration < PACING else HEAT * run.scale)
