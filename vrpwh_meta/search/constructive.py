"""The paper's five heuristics as methods, and as the seeds of the searches."""

from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import Field

from vrpwh_meta.heuristics import expansion, forward
from vrpwh_meta.jit import kernel
from vrpwh_meta.schedule.assignment import Assignment, all_by_driver
from vrpwh_meta.schedule.route import Route
from vrpwh_meta.search.calling import Caller
from vrpwh_meta.search.editing import remove
from vrpwh_meta.search.method import method
from vrpwh_meta.search.parameters import Kind, Names, Parameters, Range
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.state import State, current, new_state

BLOCK = 2000  # Randomized expansion takes a longer route in blocks, so that it can be stopped between them.
SEEDING_SHARE = 0.3  # Of a time limit.
EXPANSION_REPAIR = "random-expansion"

_DETERMINISTIC: dict[str, Callable[[Route, Callable[[], bool]], Assignment]] = {
    "baseline": lambda route, halted: all_by_driver(len(route.stops)),
    "lookahead": lambda route, halted: forward.lookahead(route),
    "knapsack": forward.knapsack,
    "neighbor-expansion": expansion.neighbor_expansion,
}


@method(time_limit=None)
def baseline(run: Run, parameters: Parameters) -> Assignment:
    """The driver serves everything."""
    return all_by_driver(len(run.route.stops))


@method(time_limit=None)
def lookahead(run: Run, parameters: Parameters) -> Assignment:
    """At each stop the helper takes the next stops for as long as they fit."""
    return forward.lookahead(run.route)


@method(time_limit=None)
def knapsack(run: Run, parameters: Parameters) -> Assignment:
    """At each stop the helper takes the longest trip ahead that fits."""
    return forward.knapsack(run.route, run.done)


@method(time_limit=None)
def neighbor_expansion(run: Run, parameters: Parameters) -> Assignment:
    """Fixes the trip with the least slack, either way, again and again."""
    return expansion.neighbor_expansion(run.route, run.done)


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
        run.offer(build_with(repair, run, run.done))
        if repetition + 1 == parameters.repetitions:
            break


def build_with(repair: Caller, run: Run, halted: Callable[[], bool]) -> Assignment:
    """Have a repair operator place every stop, in round trips."""
    count = len(run.route.stops)
    state = new_state(run.route._replace(drop_off=False), all_by_driver(count), run.rng)
    for start in range(0, count, BLOCK):
        _remove_block(state, start, min(count, start + BLOCK))
        repair.apply(state)
        if halted():
            break
    return current(state)


@kernel()
def _remove_block(state: State, start: int, end: int) -> None:
    for stop in range(start, end):
        remove(state, stop)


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
        found = [build_with(run.caller(EXPANSION_REPAIR), run, halted)]
    else:
        names = ["lookahead", "knapsack", "neighbor-expansion"] if initial == "best" else [initial]
        found = [_DETERMINISTIC[name](run.route, halted) for name in names]
    return sorted(found, key=run.offer)
