"""Which pairs of places are asked for together. A search runs on until it has found the last of its targets."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vrpwh_meta.problem.geography import great_circle
from vrpwh_meta.streets.region import on_a_plane
from vrpwh_meta.streets.threads import THREADS
from vrpwh_meta.support.arrays import Floats, Ints

ROWS_AT_ONCE = 100  # Few enough for Ctrl-C and the progress display to get a turn.
PAIRS_AT_ONCE = 200_000  # The engine takes 700 bytes for each.
LEAST_SEARCH = 60.0  # Seconds by truck. A search over less is no quicker.


class Block(NamedTuple):
    """Rows and columns of a matrix. If `backwards`, there is a search from each target, and else from each source."""

    sources: Ints
    targets: Ints
    backwards: bool = False


def drive_blocks(seconds: Floats) -> Iterator[Block]:
    """Every pair, given the drive to each place from a central one. Only their own searches reach the far places."""
    order = np.argsort(seconds, kind="stable")
    near, far = np.split(order, [_how_many_near(seconds[order])])
    parts = max(THREADS, len(near) ** 2 // PAIRS_AT_ONCE)
    yield from (Block(rows, near) for rows in _in_parts(near, parts))
    yield from (Block(rows, order) for rows in _in_parts(far))
    yield from (Block(near, columns, backwards=True) for columns in _in_parts(far))


def _how_many_near(seconds: Floats) -> int:
    """A search costs the square of its reach, and a far place needs two. None is far unless that halves the work."""
    work = np.maximum(seconds[np.isfinite(seconds)][::-1], LEAST_SEARCH) ** 2
    far = np.arange(len(work))
    total = (len(work) - far) * work + 2 * far * work[0]
    return len(work) - (int(np.argmin(total)) if total.min() < total[0] / 2 else 0)


def walk_blocks(points: Floats, limit: float) -> Iterator[Block]:
    """The pairs that are within a limit in a straight line, and some more, by neighborhood."""
    _, square = np.unique(on_a_plane(points, points[0]) // (limit / 2), axis=0, return_inverse=True)
    for members in (np.flatnonzero(square.ravel() == number) for number in range(square.max() + 1)):
        for rows in _in_parts(members):
            nearest = np.min([great_circle(point, points) for point in points[rows]], axis=0)
            yield Block(rows, np.flatnonzero(nearest <= limit))


def _in_parts(places: Ints, at_least: int = 1) -> list[Ints]:
    return [part for part in np.array_split(places, max(at_least, math.ceil(len(places) / ROWS_AT_ONCE))) if len(part)]
