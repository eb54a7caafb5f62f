"""A short tour for the truck alone: iterated local search, on drive times that need not be symmetric.

The tour is a ring of the stops and the depot, which is the last node. Its moves exchange two neighboring segments,
or reverse one. A kick is a double bridge among a few dozen stops.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from vrpwh_meta.jit import kernel
from vrpwh_meta.rules.reroute.data.nearness import nearest
from vrpwh_meta.rules.reroute.data.ways import Ways
from vrpwh_meta.search.dice import Dice, uniform
from vrpwh_meta.support.arrays import Floats, Ints

CANDIDATES = 8  # Successors tried for each node.
KICK_REACH = 25  # The longest of a kick's three segments.
CLEARLY = 1 - 1e-11  # A move must gain more than the rounding of its own legs, or moves could go round for ever.
PATIENCE = 200  # Legs. A reversal that loses after so many is given up.
TINY = 12  # Nodes. Fewer leave too few double bridges.
FAR_KICKS = 0.1  # The share of kicks that reach four times as far.


class Tour(NamedTuple):
    """A search in progress. `sums` holds the ring's length, and the length of `best`."""

    drive: Floats
    successors: Ints
    ring: Ints
    position: Ints
    kept: Ints
    best: Ints
    waiting: Ints  # The count, and then the nodes to look at.
    queued: Ints
    sums: Floats
    dice: Dice


class RingLegs(NamedTuple):
    """The drive times between the nodes, and each node's nearest."""

    drive: Floats
    successors: Ints


def ring_legs(ways: Ways, parking: Floats) -> RingLegs:
    """The depot is left as the start and entered as the end. A leg that takes any time ends with parking."""
    drive, depot = ways.drive, len(ways.drop)
    if ways.home != depot or not ways.drivable.all():
        drive = drive[np.ix_(np.append(ways.pick_up, depot), np.append(ways.drop, ways.home))]
    successors = nearest(drive, CANDIDATES)
    if parking.any() and np.count_nonzero(drive == 0) > len(drive):  # Otherwise all tours park alike.
        drive = drive + (drive > 0) * np.append(parking, 0.0)
    return RingLegs(drive, successors)


def begin_tour(legs: RingLegs, dice: Dice, order: Ints | None = None) -> Tour:
    """An order, or the better of the listed one and the nearest-neighbor tour, improved until no move helps."""
    drive, size = legs.drive, len(legs.drive)
    rings = [np.append(order, size - 1)] if order is not None else [np.arange(size), _nearest_neighbor(drive)]
    lengths = [float(drive[ring, np.roll(ring, -1)].sum()) for ring in rings]
    ring = rings[int(np.argmin(lengths))]
    spare: list[Any] = [np.argsort(ring), ring.copy(), ring.copy(), np.zeros(size + 1, np.int64), 0 * ring]
    tour = Tour(*legs, ring, *spare, np.full(2, min(lengths)), dice)  # type: ignore[call-arg]
    kick(tour, 0, 0.0)
    return tour


def order_of(ring: Ints) -> Ints:
    """The stops of a ring, from the depot on."""
    return np.roll(ring, -int(ring.argmax()))[1:]


def _nearest_neighbor(drive: Floats) -> Ints:
    ring, taken = [len(drive) - 1], np.zeros(len(drive))
    for _ in range(len(drive) - 1):
        taken[ring[-1]] = np.inf
        ring.append(int((drive[ring[-1]] + taken).argmin()))
    return np.array(ring, np.int64)


@kernel()
def kick(tour: Tour, kicks: int, temperature: float) -> None:
    """Kick and descend so many times, at a temperature in mean legs. With no kicks, descend from every node."""
    size = len(tour.ring)
    for node in range(0 if kicks else size):
        _wake(tour, node)
    for _ in range(max(1, kicks)):
        change = (0.0 if not kicks else _double_bridge(tour) if size >= TINY else _scramble(tour)) - _descend(tour)
        if change <= -temperature * math.log(1 - uniform(tour.dice)) * tour.sums[1] / size:
            tour.sums[0] += change
            for index in range(size):
                tour.kept[index] = tour.ring[index]
            if tour.sums[0] < tour.sums[1] * CLEARLY:
                tour.sums[0] = _length(tour, 0, size)  # A huge leg that came and went leaves a trace in a running sum.
            if tour.sums[0] < tour.sums[1] * CLEARLY:
                tour.sums[1] = tour.sums[0]
                for index in range(size):
                    tour.best[index] = tour.ring[index]
        else:
            for index in range(size):
                tour.ring[index] = tour.kept[index]
                tour.position[tour.kept[index]] = index


@kernel(inline=True)
def _wake(tour: Tour, node: int) -> None:
    if not tour.queued[node]:
        tour.queued[node] = 1
        tour.waiting[0] += 1
        tour.waiting[tour.waiting[0]] = node


@kernel(inline=True)
def _at(tour: Tour, index: int) -> int:
    """For an index that is less than a lap off either end."""
    size = len(tour.ring)
    return tour.ring[index - size if index >= size else index]


@kernel(inline=True)
def _ahead(tour: Tour, start: int, node: int) -> int:
    steps = tour.position[node] - start
    return steps + len(tour.ring) if steps < 0 else steps


@kernel(inline=True)
def _descend(tour: Tour) -> float:
    gain = 0.0
    while tour.waiting[0]:
        node = tour.waiting[tour.waiting[0]]
        tour.waiting[0] -= 1
        tour.queued[node] = 0
        gain += _improve_at(tour, node)
    return gain


@kernel(inline=True)
def _improve_at(tour: Tour, node: int) -> float:
    """Give a node a nearer successor, by the first move that gains. Returns the gain."""
    drive, size, start = tour.drive, len(tour.ring), tour.position[node]
    old = _at(tour, start + 1)
    for rank in range(tour.successors.shape[1]):
        new = tour.successors[node, rank]
        gain = drive[node, old] - drive[node, new]
        if gain <= 0:
            break
        middle = _ahead(tour, start, new)
        cut, beyond = _at(tour, start + middle - 1), _at(tour, start + middle + 1)
        for other_rank in range(tour.successors.shape[1]):
            onward = tour.successors[cut, other_rank]
            open_gain = gain + drive[cut, new] - drive[cut, onward]
            if open_gain <= 0:
                break
            end = _ahead(tour, start, onward) or size
            closer = _at(tour, start + end - 1)
            removed = drive[node, old] + drive[cut, new] + drive[closer, onward]
            added = drive[node, new] + drive[cut, onward] + drive[closer, old]
            if end > middle and added < removed * CLEARLY:
                _exchange(tour, start + 1, middle - 1, end - middle)
                return removed - added
        removed, added = drive[node, old] + drive[new, beyond], drive[node, new] + drive[old, beyond]
        if added < removed:
            for index in range(start + 1, start + middle):
                removed += drive[_at(tour, index), _at(tour, index + 1)]
                added += drive[_at(tour, index + 1), _at(tour, index)]
                if added > removed and index > start + PATIENCE:
                    break
            if added < removed * CLEARLY:
                _reverse(tour, start + 1, middle)
                return removed - added
    return 0.0


@kernel()
def _reverse(tour: Tour, first: int, count: int) -> None:
    size = len(tour.ring)
    low, high = first % size, (first + count - 1) % size
    for index in (low - 1, low, high, high + 1):
        _wake(tour, _at(tour, index))
    for _ in range(count // 2):
        tour.ring[low], tour.ring[high] = tour.ring[high], tour.ring[low]
        tour.position[tour.ring[low]], tour.position[tour.ring[high]] = low, high
        low, high = low + 1 if low + 1 < size else 0, high - 1 if high else size - 1


@kernel()
def _exchange(tour: Tour, first: int, count: int, other_count: int) -> None:
    """Exchange two neighboring segments. On a ring any two of the three will do, so the longest stays put."""
    rest = len(tour.ring) - count - other_count
    if count > max(other_count, rest):
        first, count, other_count = first + count, other_count, rest
    elif other_count > rest:
        first, count, other_count = first + count + other_count, rest, count
    _reverse(tour, first, count)
    _reverse(tour, first + count, other_count)
    _reverse(tour, first, count + other_count)


@kernel(inline=True)
def _double_bridge(tour: Tour) -> float:
    """Put three neighboring segments in the opposite order. Returns the change in length."""
    size = len(tour.ring)
    first = int(uniform(tour.dice) * size)
    reach = min(KICK_REACH * (4 if uniform(tour.dice) < FAR_KICKS else 1), (size - 1) // 3)
    counts = (
        1 + int(uniform(tour.dice) * reach),
        1 + int(uniform(tour.dice) * reach),
        1 + int(uniform(tour.dice) * reach),
    )
    before, length = _length(tour, first, counts[0] + counts[1] + counts[2] + 1), 0
    for count in counts:
        _reverse(tour, first + 1 + length, count)
        length += count
    _reverse(tour, first + 1, length)
    return _length(tour, first, length + 1) - before


@kernel(inline=True)
def _scramble(tour: Tour) -> float:
    size = len(tour.ring)
    before = _length(tour, 0, size)
    for _ in range(3):
        _reverse(tour, int(uniform(tour.dice) * size), 1 + int(uniform(tour.dice) * size))
    return _length(tour, 0, size) - before


@kernel(inline=True)
def _length(tour: Tour, first: int, legs: int) -> float:
    length = 0.0
    for index in range(first, first + legs):
        length += tour.drive[_at(tour, index), _at(tour, index + 1)]
    return length
