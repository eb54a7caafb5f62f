"""`auto` under reroute.

A cooling decides early how the neighborhoods are ordered and split, and seeds differ mostly in that. So `auto` is a
race: many short coolings from the seed, then longer ones from the best third of them, and then one from the best.
"""

import math
from collections.abc import Iterator

import numpy as np

from vrpwh_meta import AlnsParameters, Assignment, Cooling, Rank, Run, Search, Wheels

SHORTEST_COOLING = 0.15  # Iterations for each stop.
FEWEST_STOPS = 20  # A smaller route cools for as long as one of this size.
MOST_CANDIDATES = 64
BREADTH = 1.6  # There are BREADTH × √t candidates, given time for t of the shortest coolings.
CANDIDATES_WITHOUT_A_BUDGET = 8
SPREAD = 2.2  # By up to this factor a first cooling starts hotter or cooler than `start_temperature`.
REHEAT = 0.7  # Where a later one starts, as a share of that.
EARLY_END = 2.0  # Where all but the last end, against `end_temperature`.
STOPS_PER_STRIDE = 100  # A crossover looks at every stop, so on a long route it comes less often.
FEW_STOPS = 8  # Up to here a random order may well be a good one.
ORDERS_PER_STOP = 5

Candidate = tuple[Rank, Assignment]


def race(run: Run, parameters: AlnsParameters) -> None:
    """The shortest of coolings gives a good plan early, and tells how large a race there is time for."""
    seed = run.seeds(parameters.initial)[0]
    if run.done():
        return
    steps = _Steps(run, parameters)
    shortest, began = math.ceil(SHORTEST_COOLING * max(len(run.problem.instance), FEWEST_STOPS)), run.fraction()
    candidates = [steps.cool(seed, 1.0, 0.9, shortest)]
    count, iterations = CANDIDATES_WITHOUT_A_BUDGET, float(CANDIDATES_WITHOUT_A_BUDGET * shortest)
    if began is not None:
        spent = max((run.fraction() or 0.0) - began, 1e-9)
        coolings = max(0.0, 1 - began - spent) / spent
        count, iterations = int(min(MOST_CANDIDATES, coolings / 3, BREADTH * math.sqrt(coolings))), math.inf
    while not run.done():
        if count > 1:
            for share in _shares(run, count, 1 / 3):
                candidates.append(steps.cool(*_first_cooling(run, seed, share), share, iterations / count))
            best = steps.best_crossed(candidates, max(2, round(count / 3)))
            candidates = candidates[:1] + [
                steps.cool_and_cross(start, EARLY_END, share, iterations / len(best))
                for start, share in zip(best, _shares(run, len(best), 1 / 2), strict=False)
            ]
        steps.cool_and_cross(steps.best_crossed(candidates, 1)[0], 1.0, 0.9, iterations)
        # The best plan may be one that the search only passed through, so a last cooling starts from it, cold.
        cold = parameters.end_temperature / parameters.start_temperature
        candidates = [steps.cool(run.best, cold, 1.0, iterations / 9)]


def _first_cooling(run: Run, seed: Assignment, share: float) -> tuple[Assignment, float]:
    """Where a candidate starts, and how hot.

    With loops and a few stops, a better day may park at other places altogether, and each step towards it costs a
    parking. So there a candidate starts from the best of some random orders, each with a lone driver's best loops. It
    may also start much cooler, since heat trades a little lateness for a shorter day.
    """
    problem = run.problem
    stops = len(problem.instance)
    if not problem.driver_loops or stops > FEW_STOPS or problem.needs_a_helper:
        return seed, SPREAD ** run.rng.uniform(-1, 1)
    is_over = run.phase(share / 2)
    orders = (run.rng.permutation(stops) for _ in range(ORDERS_PER_STOP * stops) if not is_over())
    days = (Assignment(np.arange(stops), np.zeros(stops, int), order) for order in orders)
    return min(days, key=run.rank_of, default=seed), SPREAD ** run.rng.uniform(-4, 1)


def _shares(run: Run, count: int, of_all: float) -> Iterator[float]:
    """Each candidate's share of what is left when its turn comes, for a round that has a share of what is left now."""
    for turn in range(count):
        if not run.done():
            yield of_all / count / (1 - of_all * turn / count)


class _Steps:
    """What the race does to its candidates, on two searches that they share: one cools, and one is crossed."""

    def __init__(self, run: Run, parameters: AlnsParameters) -> None:
        self._run, self._parameters = run, parameters
        self._search, self._wheels = Search(run), Wheels(run, parameters)
        self._elite, self._crossovers = Search(run), run.operators("crossover")

    def cool(self, start: Assignment, heat: float, share: float, iterations: float) -> Candidate:
        """The best solution of one cooling, from this multiple of the start temperature."""
        for temperature in self._cooling(start, heat, EARLY_END, share, iterations):
            self._wheels.step(self._search, temperature)
        return self._search.best_rank, self._search.best

    def cool_and_cross(self, start: Assignment, end: float, share: float, iterations: float) -> Candidate:
        """Cool again, while a copy of the start takes over every part in which the search does better."""
        stride = math.ceil(len(start.anchor) / STOPS_PER_STRIDE)
        self._elite.load(start)
        for step, temperature in enumerate(self._cooling(start, REHEAT, end, share, iterations)):
            self._wheels.step(self._search, temperature)
            if step % stride == 0:
                self._cross(self._search.current)
        self._cross(self._search.best)
        winner = min(self._search, self._elite, key=lambda search: search.best_rank)
        return winner.best_rank, winner.best

    def best_crossed(self, candidates: list[Candidate], count: int) -> list[Assignment]:
        """The best candidates, each with whatever the others do better."""
        ranked, found = [assignment for _, assignment in sorted(candidates, key=lambda candidate: candidate[0])], []
        for parent in ranked[:count]:
            self._elite.load(parent)
            for donor in ranked:
                if donor is not parent and not self._run.done():
                    self._cross(donor)
            found.append(self._elite.best)
        return found

    def _cooling(self, start: Assignment, heat: float, end: float, share: float, iterations: float) -> Iterator[float]:
        hot, cold = heat * self._parameters.start_temperature, end * self._parameters.end_temperature
        schedule = self._parameters.model_copy(update={"start_temperature": hot, "end_temperature": min(hot, cold)})
        self._search.load(start)
        return Cooling(self._run, schedule).once(max(1, iterations), share)

    def _cross(self, donor: Assignment) -> None:
        for crossover in self._crossovers:
            self._elite.cross(crossover, donor)
