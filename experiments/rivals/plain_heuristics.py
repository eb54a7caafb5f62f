"""The paper's heuristics in plain Python, straight from their definitions. The tests use them as an oracle too."""

import random
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations

from experiments.rivals.model import Model

Choose = Callable[[Model, int, list[int]], Sequence[int]]


def _fits(model: Model, anchor: int, members: Iterable[int]) -> bool:
    return model.trip(anchor, members) <= model.service[anchor] + 1e-9


def _neighbors(model: Model, anchor: int, stops: Iterable[int]) -> list[int]:
    return [stop for stop in stops if stop != anchor and model.eligible[stop] and _fits(model, anchor, [stop])]


def _longest(model: Model, anchor: int, neighbors: list[int]) -> Sequence[int]:
    fitting: list[Sequence[int]] = []
    for size in range(1, len(neighbors) + 1):
        found = [subset for subset in combinations(neighbors, size) if _fits(model, anchor, subset)]
        if not found:
            break  # No larger subset fits either.
        fitting += found
    return max(fitting, key=partial(model.trip, anchor), default=())


def knapsack(model: Model) -> list[int]:
    """Each stop's anchor. The model must be open, since this heuristic never crosses the depot."""
    anchors = list(model.stops)
    for anchor in model.stops:
        if anchors[anchor] == anchor:
            later = [stop for stop in model.stops[anchor + 1 :] if anchors[stop] == stop]
            for stop in _longest(model, anchor, _neighbors(model, anchor, later)):
                anchors[stop] = anchor
    return anchors


def neighbor_expansion(model: Model, choose: Choose = _longest) -> list[int]:
    """Each stop's anchor."""
    anchors, remaining = list(model.stops), list(model.stops)
    while True:
        trips = {a: choose(model, a, near) for a in remaining if (near := _neighbors(model, a, remaining))}
        if not trips:
            return anchors
        anchor = min(trips, key=lambda a: round(model.service[a] - model.trip(a, trips[a]), 9))
        for stop in anchor, *trips[anchor]:
            anchors[stop] = anchor
            remaining.remove(stop)


def randomized_expansion(model: Model, samples: int, repetitions: int) -> list[int]:
    """Each stop's anchor."""
    chance = random.Random(0)

    def sample(anchor: int, neighbors: list[int]) -> list[int]:
        trip: list[int] = []
        for stop in chance.sample(neighbors, len(neighbors)):
            if _fits(model, anchor, [*trip, stop]):
                trip.append(stop)
        return trip

    def best_sample(model: Model, anchor: int, neighbors: list[int]) -> Sequence[int]:
        return max((sample(anchor, neighbors) for _ in range(samples)), key=partial(model.trip, anchor))

    return min((neighbor_expansion(model, best_sample) for _ in range(repetitions)), key=model.makespan)
