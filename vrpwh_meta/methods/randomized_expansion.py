"""The paper's randomized expansion."""

from typing import Annotated

from pydantic import Field

from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Kind, Names, Parameters, Range
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.seeds import EXPANSION_REPAIR


class RandomizedExpansionParameters(Parameters):
    """The two repetition counts of the paper's section 4.5.2."""

    samples: Annotated[int, Range(1, 100, log=True)] = Field(
        default=10, ge=1, le=1000, description="Random trips drawn per stop."
    )
    repetitions: Annotated[int, Range(1, 10_000, log=True)] = Field(
        default=50, ge=1, description="Plans built. The best is kept."
    )
    repair: str = Field(default=EXPANSION_REPAIR, description="The repair operator that builds them.")

    def chosen_operators(self) -> dict[Kind, Names]:
        return {"repair": (self.repair,)}

    def operator_values(self, name: str) -> dict[str, float]:
        samples: dict[str, float] = {"samples": self.samples} if name == EXPANSION_REPAIR else {}
        return samples | super().operator_values(name)


@method(parameters=RandomizedExpansionParameters, time_limit=None)
def randomized_expansion(run: Run, parameters: RandomizedExpansionParameters) -> None:
    """Neighbor expansion over random trips, repeated. An iteration is one repetition."""
    (repair,) = run.callers("repair")
    for repetition in run.iterations():
        run.offer(run.rule.construct_with(repair, run.rng, run.done))
        if repetition + 1 == parameters.repetitions:
            break
