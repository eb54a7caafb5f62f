"""`auto` and `exact` under reroute, and the parameters that differ.

A cooling settles early how the neighborhoods are ordered and split, and seeds differ mostly in that. So `auto` is a
race: many short coolings from the seed, then longer ones from the best third of them, and then one from the best.
"""

import math
from collections.abc import Iterator
from typing import Any

from vrpwh_meta.search.accept import Allowance
from vrpwh_meta.search.assignment import Assignment, Rank
from vrpwh_meta.search.cooling import cycle
from vrpwh_meta.search.descent import polish
from vrpwh_meta.search.run import Run
from vrpwh_meta.search.seeds import seeds
from vrpwh_meta.search.wheels import WheelParameters, Wheels

ITERATIONS_PER_STOP = 0.15
_MOVES: dict[str, Any] = {"start_temperature": 0.18, "end_temperature": 0.006, "trials": 1000}
_REBUILDS = _MOVES | {"trials": 500, "rounds": 300, "exploration": 1.0}
DEFAULTS = {
    "annealing": _MOVES | {"operators": {"reinsert": {"followers": 0.8}}},  # It has no rebuilds to move more stops.
    "alns": _REBUILDS,
    "genetic": _REBUILDS | {"founding_steps": 25, "population": 6, "offspring": 4, "mutation_steps": 20},
    "auto": _REBUILDS | {"start_temperature": 0.23, "crossovers": ("better-runs",)},
}

FEWEST_STOPS = 20  # A smaller route cools for as long as one of this size.
FIELD, MOST_RUNNERS = 1.6, 64  # There are FIELD × √t runners, if there is time for t of the shortest coolings.
RUNNERS_WITHOUT_A_BUDGET = 8
SPREAD = 2.2  # By up to this factor a first cooling starts hotter or cooler than `start_temperature`.
REHEAT = 0.7  # Where a later one starts, as a share of that.
EARLY_END = 2.0  # Where all but the last end, against `end_temperature`.
STOPS_PER_STRIDE = 100  # A crossover looks at every stop, so on a long route it comes less often.

Runner = tuple[Rank, Assignment]


def exact(run: Run) -> None:
    """No proof is in reach, so this is a descent beside the bound."""
    seeds(run)
    polish(run)


def auto(run: Run, parameters: WheelParameters) -> None:
    """The shortest of coolings gives a good plan early, and tells how large a race there is time for."""
    seed = seeds(run, parameters.initial)[0]
    if run.done():
        return
    track = _Track(run, parameters)
    shortest, began = math.ceil(ITERATIONS_PER_STOP * max(run.rule.count, FEWEST_STOPS)), run.fraction()
    field = [track.open_cooling(seed, 1.0, 0.9, shortest)]
    runners, iterations = RUNNERS_WITHOUT_A_BUDGET, float(RUNNERS_WITHOUT_A_BUDGET * shortest)
    if began is not None:
        spent = max((run.fraction() or 0.0) - began, 1e-9)
        coolings = max(0.0, 1 - began - spent) / spent
        runners, iterations = int(min(MOST_RUNNERS, coolings / 3, FIELD * math.sqrt(coolings))), math.inf
    while not run.done():
        if runners > 1:
            for share in _shares(run, runners, 1 / 3):
                field.append(track.open_cooling(seed, SPREAD ** run.rng.uniform(-1, 1), share, iterations / runners))
            entrants = track.crossed(field, max(2, round(runners / 3)))
            field = field[:1] + [
                track.gleaning_cooling(entrant, EARLY_END, share, iterations / len(entrants))
                for entrant, share in zip(entrants, _shares(run, len(entrants), 1 / 2), strict=False)
            ]
        track.gleaning_cooling(track.crossed(field, 1)[0], 1.0, 0.9, iterations)
        # The best plan may be one that the search only passed through, so it gets some time in the cold.
        field = [
            track.open_cooling(run.best, parameters.end_temperature / parameters.start_temperature, 1.0, iterations / 9)
        ]


def _shares(run: Run, count: int, of_all: float) -> Iterator[float]:
    """Each runner's share of what is left when its turn comes, for a round that has a share of what is left now."""
    for turn in range(count):
        if not run.done():
            yield of_all / count / (1 - of_all * turn / count)


class _Track:
    """The states on which the runners cool in turn."""

    def __init__(self, run: Run, parameters: WheelParameters) -> None:
        self._run, self._rule, self._parameters = run, run.rule, parameters
        self._state, self._wheels = run.watched_state(run.best), Wheels(run, parameters)
        self._elite = run.rule.new_state(run.best, run.rng)

    def open_cooling(self, start: Assignment, heat: float, share: float, iterations: float) -> Runner:
        """The best solution of one cooling, from this multiple of the start temperature."""
        for allowance in self._cooling(start, heat, EARLY_END, share, iterations):
            self._wheels.step(self._state, allowance)
        return self._rule.best_rank(self._state), self._rule.best(self._state)

    def gleaning_cooling(self, start: Assignment, end: float, share: float, iterations: float) -> Runner:
        """Cool again, while a copy of the start takes over every part in which the search does better."""
        rule, stride = self._rule, math.ceil(self._rule.count / STOPS_PER_STRIDE)
        rule.load(self._elite, start)
        for step, allowance in enumerate(self._cooling(start, REHEAT, end, share, iterations)):
            self._wheels.step(self._state, allowance)
            if step % stride == 0:
                self._glean(rule.current(self._state))
        self._glean(rule.best(self._state))
        self._run.offer(rule.best(self._elite))
        winner = min(self._state, self._elite, key=rule.best_rank)
        return rule.best_rank(winner), rule.best(winner)

    def crossed(self, field: list[Runner], count: int) -> list[Assignment]:
        """The best of a field, each with whatever the others do better."""
        ranked, found = [assignment for _, assignment in sorted(field, key=lambda runner: runner[0])], []
        for parent in ranked[:count]:
            self._rule.load(self._elite, parent)
            for donor in ranked:
                if donor is not parent and not self._run.done():
                    self._glean(donor)
            found.append(self._rule.best(self._elite))
        return found

    def _cooling(
        self, start: Assignment, heat: float, end: float, share: float, iterations: float
    ) -> Iterator[Allowance]:
        hot, cold = heat * self._parameters.start_temperature, end * self._parameters.end_temperature
        schedule = self._parameters.model_copy(update={"start_temperature": hot, "end_temperature": min(hot, cold)})
        self._run.reload(start)
        return cycle(self._run, schedule, max(1, iterations), share)

    def _glean(self, donor: Assignment) -> None:
        for crossover in self._run.callers("crossover"):
            crossover.apply(self._rule, self._elite, donor)
