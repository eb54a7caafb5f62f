"""The `alns` package with Python operators, costs kept incrementally, and annealing that follows the clock."""

import math
import time
from typing import Any

import numpy as np
from alns import ALNS
from alns.select import RouletteWheel
from alns.stop import MaxRuntime

from experiments.rivals.model import Model

MOST_REMOVED = 10


class Solution:
    """Groups as tuples by anchor, so that a copy is shallow."""

    def __init__(self, model: Model, anchors: list[int], groups: dict[int, tuple[int, ...]], cost: float) -> None:
        self.model, self.anchors, self.groups, self.cost = model, anchors, groups, cost
        self.removed: list[int] = []

    def objective(self) -> float:
        return self.cost

    def without(self, stops: list[int]) -> "Solution":
        """A copy in which the driver has these stops, and those that were served from them."""
        copy = Solution(self.model, self.anchors.copy(), self.groups.copy(), self.cost)
        copy.removed = list(dict.fromkeys(freed for stop in stops for freed in (stop, *self.groups.get(stop, ()))))
        for stop in copy.removed:
            if (anchor := copy.anchors[stop]) != stop:
                copy.regroup(anchor, tuple(member for member in copy.groups[anchor] if member != stop))
                copy.anchors[stop], copy.groups[stop] = stop, ()
                copy.cost += self.model.service[stop]
        return copy

    def regroup(self, anchor: int, members: tuple[int, ...]) -> None:
        self.cost += self.model.dwell(anchor, members) - self.model.dwell(anchor, self.groups[anchor])
        self.groups[anchor] = members


def _nearby(solution: Solution, rng: np.random.Generator, width: int) -> Solution:
    count, size = len(solution.anchors), int(rng.integers(2, MOST_REMOVED + 1))
    steps = rng.choice(width * size, size, replace=False)
    return solution.without(((int(rng.integers(count)) + steps) % count).tolist())


def remove_segment(solution: Solution, rng: np.random.Generator, **_: Any) -> Solution:
    return _nearby(solution, rng, 1)


def remove_scattered(solution: Solution, rng: np.random.Generator, **_: Any) -> Solution:
    return _nearby(solution, rng, 4)


def insert_greedily(solution: Solution, rng: np.random.Generator, **_: Any) -> Solution:
    model, groups = solution.model, solution.groups
    for stop in rng.permutation(solution.removed).tolist():
        if not groups[stop]:
            options = (
                (model.dwell(anchor, (*groups[anchor], stop)) - model.dwell(anchor, groups[anchor]), anchor)
                for anchor in model.candidates[stop]
                if anchor in groups
            )
            extra, anchor = min(options, default=(math.inf, stop))
            if extra < model.service[stop]:
                solution.regroup(anchor, (*groups[anchor], stop))
                solution.anchors[stop] = anchor
                solution.cost -= model.service[stop]
                del groups[stop]
    return solution


def solve_alns_package(model: Model, seconds: float, seed: int = 0) -> list[int]:
    """Each stop's anchor."""
    rng, began, mean = np.random.default_rng(seed), time.perf_counter(), sum(model.service) / len(model.stops)
    alone = Solution(model, list(model.stops), dict.fromkeys(model.stops, ()), model.makespan(model.stops))
    start = insert_greedily(alone.without(list(model.stops)), rng)

    def accept(rng: np.random.Generator, best: Any, current: Any, candidate: Any) -> bool:
        temperature = 0.1 * mean * 0.02 ** ((time.perf_counter() - began) / seconds)
        return bool(candidate.cost - current.cost <= temperature * rng.exponential())

    search: Any = ALNS(rng)
    search.add_destroy_operator(remove_segment)
    search.add_destroy_operator(remove_scattered)
    search.add_repair_operator(insert_greedily)
    select = RouletteWheel([10, 5, 2, 1], 0.9, num_destroy=2, num_repair=1)
    return search.iterate(start, select, accept, MaxRuntime(seconds)).best_state.anchors
