"""Adaptive choice among operators."""

import random
from collections.abc import Sequence
from itertools import count

import numpy as np

from vrpwh_meta.search.calling import Caller


class Roulette:
    """Draws operators in proportion to their recent success. It never looks at the clock, so runs repeat.

    Each operator goes once before the wheel turns, and `floor` of the draws stay evenly spread.
    """

    def __init__(self, callers: Sequence[Caller], rng: np.random.Generator, reaction: float, floor: float) -> None:
        self.weights = dict.fromkeys(callers, 0.0)
        self._callers, self._reaction, self._floor = callers, reaction, floor
        self._random = random.Random(int(rng.integers(2**63)))
        self._turns = count()

    def draw(self) -> Caller:
        """The next operator to use."""
        if (turn := next(self._turns)) < len(self._callers):
            return self._callers[turn]
        weights = list(self.weights.values())
        even = self._random.random() < self._floor or not any(weights)
        return self._random.choices(self._callers, None if even else weights)[0]

    def reward(self, caller: Caller, success: float) -> None:
        """Move an operator's weight toward the share of its last batch that improved."""
        self.weights[caller] += self._reaction * (success - self.weights[caller])
