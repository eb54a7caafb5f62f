"""The paper's randomized expansion."""

from typing import Annotated, Any

from pydantic import Field

from vrpwh_meta import Parameters, Range, Run, method

EXPANSION_REPAIR = "random-expansion"


class RandomizedExpansionParameters(Parameters):
    """The two repetition counts of the paper's section 4.5.2."""

    samples: Annotated[int, Range(1, 100, log=True)] = Field(
        default=10, ge=1, le=1000, description="Random trips drawn per stop."
    )
    repetitions: Annotated[int, Range(1, 10_000, log=True, iterations=True)] = Field(
        default=50, ge=1, description="Plans built. The best is kept."
    )
    repair: str = Field(default=EXPANSION_REPAIR, description="The repair operator that builds them.")

    def chosen_operators(self) -> dict[Any, tuple[str, ...] | None]:
        return {"repair": (self.repair,)}

    def operator_values(self, name: str) -> dict[str, float]:
        samples: dict[str, float] = {"samples": self.samples} if name == EXPANSION_REPAIR else {}
        return samples | super().operator_values(name)


@method(parameters=RandomizedExpansionParameters, time_limit=None)
def randomized_expansion(run: Run, parameters: RandomizedExpansionParameters) -> None:
    """Neighbor expansion over random trips, repeated. An iteration is one repetition.

    Notes:
        It takes the best of `samples` random trips for each stop, and makes `repetitions` plans. A long route is taken
        in blocks of 2,000 stops. Any search can use it as a repair operator, with `--set repairs=random-expansion`.

        Under `reroute` its trips walk straight from stop to stop. A trip fits if the helper is back before the driver
        has served the anchor and some of the next stops.
    """
    for repetition in run.iterations():
        run.consider(run.construct_with(parameters.repair))
        if repetition + 1 == parameters.repetitions:
            break
