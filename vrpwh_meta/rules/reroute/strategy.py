"""`auto` and `exact` under reroute, and the parameters that differ.

One cooling settles early how the neighborhoods are ordered and split, and seeds differ mostly in that. So `auto` is a
race: many short coolings, then a few longer ones from the best of them, and then one.
"""

import math
from itertools import cycle
from typing import Any

from vrpwh_meta.search import cooling
from vrpwh_meta.search.assignment import Assignment, Rank
from vrpwh_meta.search.descent import polish
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.seeds import seeds
from vrpwh_meta.search.wheels import WheelParameters, Wheels

ITERATIONS_PER_STOP = 0.15
_MOVES: dict[str, Any] = {"start_temperature": 0.2, "end_temperature": 0.007}
_REBUILDS = _MOVES | {"trials": 1000, "rounds": 300}
DEFAULTS = {
    "annealing": _MOVES,
    "alns": _REBUILDS,
    "genetic": _REBUILDS
    | {"founding_steps": 25, "population": 8, "offspring": 6, "mutation_steps": 15, "start_temperature": 0.15},
    "auto": _REBUILDS | {"crossovers": ("better-runs",)},
}

MOST_RUNNERS, SURVIVING = 64, 1 / 3
FIELD = 1.7  # Runners in the first round, over the square root of how many of the shortest coolings there is time for.
ENDLESS_FIELD = 8  # Runners, and the iterations of a round over the shortest cooling's, when there is no budget.
SPREAD = 2.2  # By up to this factor a first cooling starts hotter or cooler than `start_temperature`.
REHEAT = 0.7  # Where later ones start, as a share of that.
EARLY_END = 2.5  # Where all but the last end, against `end_temperature`.
ROUNDS = 3


def exact(run: Run) -> None:
    """No proof is in reach, so this is a descent beside the bound."""
    seeds(run)
    polish(run)


def auto(run: Run, parameters: WheelParameters) -> None:
    """A first cooling gives a good plan early, and tells how large a race there is time for."""
    seed = seeds(run, parameters.initial)[0]
    track, shortest = _Track(run, parameters), math.ceil(ITERATIONS_PER_STOP * max(run.rule.count, 20))
    began = run.fraction()
    field = [track.cool(seed, 1.0, EARLY_END, 0.9, shortest)]
    if began is None:
        runners, iterations = ENDLESS_FIELD, ENDLESS_FIELD * shortest
    else:
        spent = (run.fraction() or 1.0) - began
        coolings = (1 - began - spent) / spent if spent > 0 else math.inf
        runners, iterations = int(min(MOST_RUNNERS, coolings / ROUNDS, FIELD * math.sqrt(max(0, coolings)))), math.inf
    while not run.done():
        for to_go in range(ROUNDS if runners > 1 else 1, 0, -1):
            first = to_go == ROUNDS
            size = 1 if to_go == 1 else runners if first else max(2, round(len(field) * SURVIVING))
            entrants = cycle([seed]) if first else iter(track.crossed(field, size))
            field = field if first else []
            for left in range(size, 0, -1):
                if not run.done():
                    heat = SPREAD ** run.rng.uniform(-1, 1) if first else REHEAT
                    share = left / size / (to_go - 1 + left / size) / left
                    field.append(
                        track.cool(next(entrants), heat, EARLY_END if to_go > 1 else 1.0, share, iterations / size)
                    )


class _Track:
    """The one state on which all the runners cool in turn."""

    def __init__(self, run: Run, parameters: WheelParameters) -> None:
        self._run, self._rule, self._parameters = run, run.rule, parameters
        self._state, self._wheels = run.watched_state(run.best), Wheels(run, parameters)

    def cool(
        self, start: Assignment, heat: float, end: float, share: float, iterations: float
    ) -> tuple[Rank, Assignment]:
        """The best solution of one cooling, between these multiples of the two temperatures."""
        hot, cold = heat * self._parameters.start_temperature, end * self._parameters.end_temperature
        schedule = self._parameters.model_copy(update={"start_temperature": hot, "end_temperature": min(hot, cold)})
        self._run.reload(start)
        for allowance in cooling.cycle(self._run, schedule, max(1, iterations), share):
            self._wheels.step(self._state, allowance)
        return self._best()

    def crossed(self, field: list[tuple[Rank, Assignment]], size: int) -> list[Assignment]:
        """The best of a field, each with whatever the others do better."""
        ranked = [assignment for _, assignment in sorted(field, key=lambda runner: runner[0])]
        found = []
        for parent, _ in zip(cycle(ranked), range(size)):
            self._run.reload(parent)
            for donor in ranked:
                for crossover in self._run.callers("crossover"):
                    if donor is not parent and not self._run.done():
                        crossover.apply(self._rule, self._state, donor)
            found.append(self._best()[1])
        return found

    def _best(self) -> tuple[Rank, Assignment]:
        return self._rule.best_rank(self._state), self._rule.best(self._state)
