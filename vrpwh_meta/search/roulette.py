"""Adaptive choice among operators."""

import random
from collections.abc import Sequence
from itertools import count

import numpy as np


class Roulette:
    """Draws operators in proportion to their recent success. It never looks at the clock, so runs repeat.

    Each operator goes once before the wheel turns, and `floor` of the draws stay evenly spread.
    """

    def __init__(self, names: Sequence[str], rng: np.random.Generator, reaction: float, floor: float) -> None:
        self.weights = dict.fromkeys(names, 0.0)
        self._names, self._reaction, self._floor = names, reaction, floor
        self._random = random.Random(int(rng.integers(2**63)))
        self._turns = count()

    def draw(self) -> str:
        """The next operator to use."""
        if (turn := next(self._turns)) < len(self._names):
            return self._names[turn]
        weights = list(self.weights.values())
        even = self._random.random() < self._floor or not any(weights)
        return self._random.choices(self._names, None if even else weights)[0]

    def reward(self, name: str, success: float) -> None:
        """Move an operator's weight toward the share of its last batch that improved."""
        self.weights[name] += self._reaction * (success - self.weights[name])
