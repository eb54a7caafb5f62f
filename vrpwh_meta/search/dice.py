"""Random numbers for kernels (SplitMix64). A run owns its dice, so it never touches a global generator."""

from typing import Any

import numpy as np

from vrpwh_meta.jit import kernel

Dice = Any  # A numpy record, which reaches a kernel as one pointer.


def new_dice(rng: np.random.Generator) -> Dice:
    """Dice seeded from a numpy generator."""
    return np.array([(rng.integers(2**63),)], dtype=[("word", np.uint64)])[0]


@kernel(inline=True)
def uniform(dice: Dice) -> float:
    """A number in [0, 1)."""
    dice.word += np.uint64(0x9E3779B97F4A7C15)
    word = dice.word
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((word ^ (word >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
