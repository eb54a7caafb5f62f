"""Where a search starts."""

from typing import Literal

from pydantic import Field

from vrpwh_meta.search.assignment import Assignment
from vrpwh_meta.search.parameters import Parameters
from vrpwh_meta.search.run import Run

SEEDING_SHARE = 0.3  # Of a time limit.
EXPANSION_REPAIR = "random-expansion"


class SeededParameters(Parameters):
    """For a search that starts from one solution."""

    initial: Literal["best", "baseline", "lookahead", "knapsack", "neighbor-expansion", "randomized-expansion"] = Field(
        default="best", description="The seed: a heuristic, or the best of the deterministic ones."
    )


def seeds(run: Run, initial: str = "best") -> list[Assignment]:
    """The warm start, or else the heuristics' solutions, best first. All are offered to the run."""
    if run.start is not None:
        return [run.start]
    halted = run.phase(SEEDING_SHARE)
    if initial == "randomized-expansion":
        found = [run.rule.construct_with(run.caller(EXPANSION_REPAIR), run.rng, halted)]
    else:
        names = ["lookahead", "knapsack", "neighbor-expansion"] if initial == "best" else [initial]
        found = [run.rule.construct(name, halted) for name in names]
    return sorted(found, key=run.consider)
