"""The service totals that a helper can reach in a stretch, as bitsets.

Row c of `bits` holds the sums of at most c + 1 stops. With a single row and no carry limit, it holds all sums.
"""

import numpy as np
from numpy.typing import NDArray

from vrpwh_meta.jit import kernel
from vrpwh_meta.support.arrays import Ints

Bits = NDArray[np.uint64]


@kernel(inline=True)
def reset(bits: Bits) -> None:
    """Only the empty sum. Words above the total so far are never read before they are cleared."""
    for row in range(len(bits)):
        bits[row, 0] = 1


@kernel()
def include(bits: Bits, limited: bool, total: int, size: int) -> int:
    """Add a stop of `size` grid steps to sums that reach `total`. Returns the new total."""
    if size == 0:
        return total
    top, new_top = total >> 6, (total + size) >> 6
    words, up, down = size >> 6, np.uint64(size & 63), np.uint64(63 - (size & 63))
    for row in range(len(bits)):
        for word in range(top + 1, new_top + 1):
            bits[row, word] = 0
    for row in range(len(bits) - 1, -1, -1):
        if limited and row == 0:
            bits[0, words] |= np.uint64(1) << up
            continue
        source = row - 1 if limited else row
        for word in range(new_top, words, -1):
            below = bits[source, word - words - 1] >> np.uint64(1) >> down
            bits[row, word] |= bits[source, word - words] << up | below
        bits[row, words] |= bits[source, 0] << up
    return total + size


@kernel(inline=True)
def _has(bits: Bits, row: int, amount: int) -> bool:
    return bits[row, amount >> 6] >> np.uint64(amount & 63) & np.uint64(1) != 0


@kernel()
def nearest(bits: Bits, total: int, amount: int, step: int) -> int:
    """The first sum from `amount` on, going up or down. Going up, it is 0 if there is none."""
    row = len(bits) - 1
    while 0 <= amount <= total:
        if bits[row, amount >> 6] == 0:
            amount = (amount | 63) if step > 0 else (amount & ~63)
        elif _has(bits, row, amount):
            return amount
        amount += step
    return 0


@kernel()
def mark_subset(bits: Bits, limited: bool, sizes: Ints, first: int, end: int, amount: int, helper: Ints) -> None:
    """Give helper 1 some of the stops `first` to `end` - 1 whose sizes add up to a reachable amount."""
    row = len(bits) - 1
    for stop in range(first, end):
        if amount == 0:
            return
        # Recomputing the sums of the later stops takes no more time than the search did, and no memory.
        reset(bits)
        total = 0
        for later in range(stop + 1, end):
            total = include(bits, limited, total, sizes[later])
        if amount > total or not _has(bits, row, amount):
            helper[stop] = 1
            amount -= sizes[stop]
            row -= limited
